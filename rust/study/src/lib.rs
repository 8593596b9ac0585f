//! Many runs: what they are, which engine makes them, and where their results are kept.
//! Not a stable interface: programs use the `vndn` command, and schemes the `vndn` crate.
#![allow(missing_docs)]

pub mod batch;
pub mod capacity;
pub mod dante_curves;
pub mod engine;
pub mod file;
pub mod folder;
mod ledger;
pub mod load_curve;
pub mod plan;
pub mod replay_job;
pub mod runs;
mod search;
pub mod slurm;
pub mod watch;
mod worker;

pub use engine::{Engine, EngineName};
pub use file::Study;
pub use folder::Folder;
pub use plan::{POLICY, Plan, Point, Run, STRATEGY};
pub use watch::Watch;
pub use worker::serve_as_worker;
