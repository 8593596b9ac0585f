use crate::base::Time;

/// Which part of a run counts.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// The end of the warm-up. Earlier events are left out.
    pub warmup: Time,
    /// When the run ends.
    pub end: Time,
    /// `workload.deadline`.
    pub deadline: Option<Time>,
}

/// All of a run whose end is not known, as in a user's ndnSIM scenario.
impl Default for Measurement {
    fn default() -> Self {
        Self { warmup: Time::ZERO, end: Time::MAX, deadline: None }
    }
}

impl Measurement {
    /// Whether something that began at `started` and has `allowed` to end lies wholly in this part.
    pub fn covers(&self, started: Time, allowed: Time) -> bool {
        started >= self.warmup && started + allowed <= self.end
    }

    /// Whether a request that began at `started` has a deadline within this part.
    pub(super) fn is_due(&self, started: Time) -> bool {
        self.deadline.is_some_and(|deadline| self.covers(started, deadline))
    }
}
