//! What users ask for, and when, whatever the schemes do. Not a stable interface.
#![allow(missing_docs)]

mod asker;
pub mod content;
mod logged;
mod model;
pub mod replay;
mod requests;
mod shot_noise;
mod spec;
pub mod workload;
mod zipf;

pub use self::asker::Asker;
pub use self::model::Demand;
pub use self::requests::Requests;
pub use self::spec::Spec;
