//! From a scenario file to a world that an engine can run. Not a stable interface: programs use
//! the `vndn` command, and schemes the `vndn` crate.
#![allow(missing_docs)]

mod buildings;
mod demand;
mod job;
pub mod mobility;
mod outcome;
pub mod python;
mod registry;
pub mod replay;
pub mod scheme_log;
pub mod settings;
#[warn(missing_docs)]
pub mod testing;
pub mod topology;
pub mod wire;
mod world;

pub use job::Job;
pub use outcome::{Outcome, RadioTotals, RunResult, Snapshots, named_values};
pub use registry::Registry;
pub use settings::{Scenario, Schemes};
pub use vndn_inputs::{Error, Result, catch_panic, end_run, unknown};
pub use world::{
    Bounds, Layout, Network, POSITION_PERIOD, RECEPTION_STEP_M, Scheduled, Transmission, World,
    kind_of, prefix_of,
};
