//! What watches a run for the user. Each is an [`Observer`](crate::run::Observer), which a
//! [`Job`](crate::Job) adds.

mod packet_log;
mod receptions;
mod run_log;
mod snapshots;

pub use self::receptions::{RECEPTION_STEP_M, Receptions};
pub use self::run_log::RunLog;
pub use self::snapshots::SnapshotTaker;
