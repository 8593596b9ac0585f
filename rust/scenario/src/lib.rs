//! From a scenario file to a world that an engine can run. Not a stable interface: programs use
//! the `vndn` command, and policies use `vndn-core` and `vndn-policies`.
#![allow(missing_docs)]

mod error;
pub mod files;
pub mod input;
mod job;
pub mod mobility;
pub mod replay;
mod schemes;
mod script;
pub mod settings;
pub mod topology;
mod world;

pub use error::{Error, Result, catch_panic, unknown};
pub use job::{Job, RunResult};
pub use schemes::Schemes;
pub use script::Cue;
pub use settings::Scenario;
pub use world::{Layout, Network, World};
