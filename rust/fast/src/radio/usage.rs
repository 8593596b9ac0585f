//! How long the radios have been busy, and sending.

use std::ops::Range;

use vndn_core::Time;
use vndn_world::RadioTotals;

pub struct Usage {
    measured: Range<Time>,
    busy_nodes: i64,
    /// The times at which nodes turned idle, less those at which they turned busy.
    balance_ns: i128,
    airtime_ns: i128,
}

impl Usage {
    pub fn new(measured: Range<Time>) -> Self {
        Self { measured, busy_nodes: 0, balance_ns: 0, airtime_ns: 0 }
    }

    pub fn transmission(&mut self, start: Time, end: Time) {
        if self.measured.contains(&start) {
            self.airtime_ns += i128::from((end - start).nanos());
        }
    }

    /// This many more nodes are busy from now on.
    #[inline]
    pub fn change(&mut self, now: Time, nodes: i64) {
        self.busy_nodes += nodes;
        self.balance_ns -= i128::from(nodes) * self.clipped(now);
    }

    pub fn totals(&self, now: Time) -> RadioTotals {
        let busy_ns = self.balance_ns + i128::from(self.busy_nodes) * self.clipped(now);
        RadioTotals { busy_s: busy_ns as f64 / 1e9, airtime_s: self.airtime_ns as f64 / 1e9 }
    }

    fn clipped(&self, time: Time) -> i128 {
        time.min(self.measured.end).max(self.measured.start).nanos().into()
    }
}
