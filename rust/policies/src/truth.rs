//! What no real node knows, and a policy is told only if it declares so.

use std::fmt::Debug;

use vndn_core::{ContentId, Name, Time};

/// The demand of a run, or of a log.
pub trait Truth: Debug + Send + Sync {
    /// A number in proportion to the content's requests at `now`.
    fn popularity(&self, content: ContentId, now: Time) -> f64;

    /// The place of `now` in the order of requests.
    fn turn(&self, now: Time) -> u64;

    /// The turn of the next request for `name`, or `u64::MAX`. Only available under
    /// `Needs::FUTURE`.
    fn next_turn(&self, name: Name, now: Time) -> u64;
}

/// The demand for a site that is in no run: Zipf's law, and no request to come.
#[derive(Debug)]
pub struct Untold;

impl Truth for Untold {
    fn popularity(&self, content: ContentId, _: Time) -> f64 {
        1.0 / f64::from(content.0.max(1))
    }

    fn turn(&self, _: Time) -> u64 {
        0
    }

    fn next_turn(&self, _: Name, _: Time) -> u64 {
        u64::MAX
    }
}
