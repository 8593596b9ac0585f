//! The papers' claims as data, the runs that test them, and the page that marks them.

mod experiments;
mod mark;
mod page;
mod paper;
mod samples;
mod verdict;

pub use experiments::{Options, run_experiments};
pub use mark::Mark;
pub use page::page;
pub use paper::Paper;
pub use samples::Samples;
pub use verdict::Verdict;
