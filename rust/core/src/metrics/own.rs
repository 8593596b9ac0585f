//! The metrics that applications declare.

use super::mean::Mean;

/// A figure of an application's own. Results call it `APPLICATION.NAME`.
///
/// A name that ends in `_s`, `_m` or `_bytes` gives a plot its unit, and one that ends in `_ratio`
/// keeps the plot between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metric {
    name: &'static str,
    is_sum: bool,
}

impl Metric {
    /// A metric that is the mean of the values that all nodes record. It has no value if none is
    /// recorded.
    pub const fn mean(name: &'static str) -> Self {
        Self { name, is_sum: false }
    }

    /// A metric that is the sum of the values that all nodes record.
    pub const fn sum(name: &'static str) -> Self {
        Self { name, is_sum: true }
    }

    /// The metric's name in [`Host::record`](crate::application::Host::record).
    pub fn name(self) -> &'static str {
        self.name
    }

    pub(super) fn value(self, samples: Mean) -> Option<f64> {
        if self.is_sum { Some(samples.sum) } else { samples.get() }
    }
}
