//! From a scenario file to a world that an engine can run. Not a stable interface: programs use
//! the `vndn` command, and schemes the `vndn` crate.
//!
//! | Module | Holds |
//! |---|---|
//! | `registry` | the schemes that a program knows |
//! | `settings` | presets, and the way from files and flags to a checked [`Scenario`] |
//! | `scenario`, `nodes` | that scenario, and the keys that belong to no other crate |
//! | `schemes` | its choice from the registry, and whether the run provides what they require |
//! | `run` | building a [`World`], its schedule, and what engines ask of it |
//! | `observers` | logs, snapshots and receptions, which watch a run and change nothing |
//! | `bounds` | what the channel allows any strategy |
#![allow(missing_docs)]

mod bounds;
mod description;
mod job;
pub mod metrics;
mod nodes;
mod observers;
mod outcome;
mod registry;
pub mod replay;
mod run;
mod scenario;
pub mod scheme_log;
pub mod schemes;
pub mod settings;

pub use vndn_inputs::{Error, Result, catch_panic, end_run, unknown};

pub use self::bounds::Bounds;
pub use self::description::Description;
pub use self::job::Job;
pub use self::observers::RECEPTION_STEP_M;
pub use self::outcome::{Fate, Outcome, RadioTotals, RunResult, Snapshots};
pub use self::registry::Registry;
pub use self::run::{
    Layout, Network, POSITION_PERIOD, Scheduled, Transmission, World, kind_of, prefix_of,
};
pub use self::scenario::Scenario;
pub use self::schemes::Schemes;
