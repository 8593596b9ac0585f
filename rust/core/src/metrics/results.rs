//! The figures of one run.

use hashlink::LinkedHashMap;
use serde::{Deserialize, Serialize};

use super::declaration::{Kind, Metric};
use crate::base::Capabilities;
use crate::base::Time;

/// A metric, and how its value follows from the counters `T`. `None` means nothing to measure.
pub type Figure<T> = (Metric, fn(&T) -> Option<f64>);

impl Metric {
    /// Makes a figure whose value follows from the engine's counters by this function.
    #[doc(hidden)]
    pub const fn value<T>(self, value: fn(&T) -> Option<f64>) -> Figure<T> {
        (self, value)
    }
}

/// The metrics of these figures.
pub fn declared_in<T>(figures: &[Figure<T>]) -> Vec<Metric> {
    figures.iter().map(|(metric, _)| *metric).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Number {
    Whole(u64),
    Real(f64),
}

/// Each metric's value by its name, in the order of their declarations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Metrics(LinkedHashMap<String, Option<Number>>);

impl Metrics {
    /// The value of a metric, unless the run had nothing to measure.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied().flatten().map(|number| match number {
            Number::Whole(count) => count as f64,
            Number::Real(value) => value,
        })
    }

    /// The value of a count that every run has.
    ///
    /// # Panics
    /// If it has no value.
    pub fn count(&self, name: &str) -> u64 {
        self.get(name).unwrap_or_else(|| panic!("the run has no count `{name}`")) as u64
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.0.keys().map(|name| (name.as_str(), self.get(name)))
    }

    /// Sets the value of a metric that has no prefix.
    pub fn set(&mut self, metric: Metric, value: Option<f64>) {
        self.set_as(metric.name().to_owned(), metric, value);
    }

    /// Sets the value of each figure, from these counters.
    pub fn add<T>(&mut self, figures: &[Figure<T>], counters: &T) {
        figures.iter().for_each(|(metric, value)| self.set(*metric, value(counters)));
    }

    /// Takes the value of this metric away.
    pub fn unset(&mut self, name: &str) {
        self.0.get_mut(name).map(Option::take);
    }

    /// Takes away the values of those metrics that mean nothing in a run with these capabilities.
    pub fn keep_meaningful(&mut self, declared: &[Metric], provided: Capabilities) {
        let meaningless = declared.iter().filter(|metric| !provided.contains(metric.requires));
        meaningless.for_each(|metric| self.unset(metric.name()));
    }

    pub(super) fn set_as(&mut self, name: String, metric: Metric, value: Option<f64>) {
        let is_whole = metric.kind == Kind::Count;
        let number =
            |value| if is_whole { Number::Whole(value as u64) } else { Number::Real(value) };
        self.0.replace(name, value.map(number));
    }
}

/// How the hops, the delays and the ages are spread.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Distributions {
    /// The share of delivered chunks that came over 0, 1, 2 … hops.
    pub hops: Vec<f64>,
    /// The 0th, 2nd, 4th … 100th percentile of the delay.
    pub delay_s: Vec<f64>,
    /// The same percentiles of the age of delivered chunks.
    pub age_s: Vec<f64>,
    /// Under `vndn channel`, for each step of distance: the broadcasts that a node could have
    /// received, and those that it has.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub receptions: Vec<[u64; 2]>,
}

pub(super) fn percentiles_s(sorted: &[Time]) -> Vec<f64> {
    const STEPS: usize = 50;
    let Some(last) = sorted.len().checked_sub(1) else { return Vec::new() };
    (0..=STEPS).map(|step| sorted[step * last / STEPS].secs()).collect()
}
