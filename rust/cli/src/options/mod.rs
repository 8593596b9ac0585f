//! What the program and the Python package are both asked to do, up to where they show the results.

mod capacity;
mod replay;
mod run;
mod sweep;

use vndn_world::{Error, Result, RunResult};

pub use self::capacity::{Capacities, CapacityOptions};
pub use self::replay::{ReplayOptions, Replays};
pub use self::run::RunOptions;
pub use self::sweep::SweepOptions;
use vndn_study::plan::Plan;
use vndn_study::runs::verdict;

/// What has come of a plan.
pub struct Made {
    pub plan: Plan,
    /// For each of its runs.
    pub results: Vec<Option<RunResult>>,
    /// The errors of the runs that were `tried` this time.
    pub failures: Vec<Error>,
    pub tried: usize,
    /// Whether the table and the report were written. The results hold either way.
    pub published: Result<()>,
    /// What Slurm is doing.
    pub notice: Option<String>,
}

impl Made {
    pub fn verdict(&self) -> Result<()> {
        self.published.clone().and(verdict(&self.failures, self.tried))
    }
}
