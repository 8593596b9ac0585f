//! Policies and applications that are written in Python. Nothing here links Python: a class lives in
//! a [`Host`], which is a child process, or the package itself where the run is inside it.
//! Not a stable interface.
#![allow(missing_docs)]

mod adapter;
mod application;
pub mod application_calls;
pub mod calls;
mod class;
mod links;
mod loader;
pub mod process;

pub use self::adapter::{admission, eviction};
pub use self::application::application;
pub use self::class::{Class, Host, Instance, Kind, Records};
pub use self::loader::Loader;
