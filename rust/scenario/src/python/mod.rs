//! Policies and applications that are written in Python. Nothing here links Python: a class lives in a [`Host`],
//! which is a child process, or the package itself where the run is inside it.

mod adapter;
mod application;
pub mod application_calls;
pub mod calls;
mod class;
mod links;
mod loader;
pub mod process;
mod reference;

pub(crate) use adapter::{admission, eviction};
pub(crate) use application::application;
pub use class::{Class, Host, Instance, Kind};
pub(crate) use loader::Loader;
pub use reference::shorten;
pub(crate) use reference::{is_reference, locate, split};
