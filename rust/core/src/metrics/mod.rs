//! What a run measures, as `docs/metrics.md` defines it, and the catalog that is its ground truth.

mod catalog;
mod clusters;
mod mean;
mod own;
mod recorder;
mod results;
mod shuffle;
mod tally;

pub use self::catalog::*;
pub use self::own::Metric;
pub use self::recorder::Recorder;
pub use self::results::{Distributions, Metrics};
pub use self::tally::{Ending, Failure, Finished, Measurement, Receiver};
