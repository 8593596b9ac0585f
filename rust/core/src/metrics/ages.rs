//! Observes the Age of Information of the copies that stores hold.

use super::declaration::Metric;
use super::mean::Mean;
use super::results::Figure;
use crate::base::Time;

pub const FIGURES: &[Figure<Ages>] = &[
    Metric::mean("store_age_mean_s")
        .label("Age of held copies")
        .means("the age of the copies in stores, as a mean over all copies and the time held")
        .value(|it| (it.time > 0).then(|| it.squares as f64 / it.time as f64 / 2e9)),
    Metric::mean("store_age_peak_mean_s")
        .label("Peak age of held copies")
        .means("the age of a copy just before it is renewed, evicted or dropped, or expires")
        .value(|it| it.peak_s.get()),
];

/// Where a copy's time in the count begins or ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    Begins,
    /// The copy is renewed, or leaves the store.
    Ends,
    /// The copy stays, but its node leaves the road or the run ends. That is no peak.
    IsCutOff,
}

/// A copy that is held from age a to age b adds (b² − a²) / 2 to the area under the age. Each edge
/// can therefore be added alone. Whole nanoseconds make the edges of an empty span cancel exactly.
#[derive(Debug, Default)]
pub struct Ages {
    squares: i128,
    time: i128,
    peak_s: Mean,
}

impl Ages {
    pub fn add(&mut self, edge: Edge, age: Time) {
        let (sign, nanos) = (if edge == Edge::Begins { -1 } else { 1 }, i128::from(age.nanos()));
        self.squares += sign * nanos * nanos;
        self.time += sign * nanos;
        if edge == Edge::Ends {
            self.peak_s.add(age.secs());
        }
    }
}
