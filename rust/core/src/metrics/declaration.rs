//! The declaration of a metric, from which tables, plots, marks and the manual follow.

use serde::{Deserialize, Serialize};

use crate::base::Capabilities;

/// A metric whose name starts so leaves failures out, unless it is declared otherwise.
const OVER_SUCCESSES: [&str; 4] = ["delay", "age", "hops", "stale"];
/// The first of these that a scheme has is its share of successes.
const SUCCESSES: [&str; 4] = ["completion_ratio", "answered_ratio", "reach_ratio", "on_time_ratio"];

/// More is better of a metric whose name ends in one of those, or of these.
const GAINS: [&str; 3] = ["hit_ratio", "served_ratio", "delivered"];

/// How the recorded values become one figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Mean,
    Sum,
    Count,
    PerRequest,
}

/// A figure of a run. Results call one of a scheme's own `SCHEME.NAME`.
///
/// A name that ends in `_s`, `_m`, `_g` or `_bytes` gives a plot its unit, and one that ends in
/// `_ratio` keeps the plot between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metric {
    name: &'static str,
    pub(super) kind: Kind,
    label: Option<&'static str>,
    unit: Option<&'static str>,
    meaning: &'static str,
    is_best_high: bool,
    over: Option<&'static str>,
    may_exceed_1: bool,
    is_headline: bool,
    is_unprefixed: bool,
    pub(super) is_for_groups: bool,
    pub(super) requires: Capabilities,
}

impl Metric {
    /// A metric that is the mean of the values that all nodes record. It has no value if none is
    /// recorded.
    pub const fn mean(name: &'static str) -> Self {
        Self {
            name,
            kind: Kind::Mean,
            label: None,
            unit: None,
            meaning: "",
            is_best_high: false,
            over: None,
            may_exceed_1: false,
            is_headline: false,
            is_unprefixed: false,
            is_for_groups: true,
            requires: Capabilities::empty(),
        }
    }

    /// A metric that is the sum of the values that all nodes record.
    pub const fn sum(name: &'static str) -> Self {
        Self { kind: Kind::Sum, ..Self::mean(name) }
    }

    /// A sum that results give as a whole number.
    pub const fn count(name: &'static str) -> Self {
        Self { kind: Kind::Count, ..Self::mean(name) }
    }

    /// A sum that is divided by the workload's requests, up to 1.
    pub const fn per_request(name: &'static str) -> Self {
        Self { kind: Kind::PerRequest, ..Self::mean(name) }
    }

    /// Plots and papers' tables call the metric so. The unit is added.
    pub const fn label(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    /// Sets the unit, where the name does not end in it.
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// `vndn metrics` gives this definition.
    pub const fn means(self, meaning: &'static str) -> Self {
        Self { meaning, ..self }
    }

    /// A ranking puts the highest value first.
    pub const fn higher_is_better(self) -> Self {
        Self { is_best_high: true, ..self }
    }

    /// The metric covers only successes, and the metric `share` is their share. Tables and plots
    /// mark it wherever that share differs.
    pub const fn over(self, share: &'static str) -> Self {
        Self { over: Some(share), ..self }
    }

    /// The metric has no upper bound, though its name ends in `_ratio`.
    pub const fn may_exceed_1(self) -> Self {
        Self { may_exceed_1: true, ..self }
    }

    /// `vndn run` compares schemes by this metric, as it does by all that have a prefix.
    pub const fn headline(self) -> Self {
        Self { is_headline: true, ..self }
    }

    /// Results call the metric by its name alone, and list it in every run of the program.
    pub const fn unprefixed(self) -> Self {
        Self { is_unprefixed: true, ..self }
    }

    /// A group has no value of this metric.
    pub const fn whole_network(self) -> Self {
        Self { is_for_groups: false, ..self }
    }

    /// A run on a wired topology has no value of this metric.
    pub const fn on_roads(self) -> Self {
        Self { requires: Capabilities::RADIO, ..self }
    }

    /// The name under which the metric is recorded.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether the metric is [`unprefixed`](Self::unprefixed).
    pub fn is_unprefixed(self) -> bool {
        self.is_unprefixed
    }

    /// The name that results have. `prefix` is the scheme's name, or empty.
    pub fn name_under(self, prefix: &str) -> String {
        self.sibling(prefix, self.name)
    }

    fn sibling(self, prefix: &str, name: &str) -> String {
        let is_bare = prefix.is_empty() || self.is_unprefixed;
        if is_bare { name.into() } else { format!("{prefix}.{name}") }
    }

    /// Describes the metrics of one scheme, or those of the engine if `prefix` is empty.
    pub fn describe_all(prefix: &str, metrics: &[Self]) -> Vec<Description> {
        let has = |name: &str| metrics.iter().any(|it| it.name_under(prefix) == name);
        let describe = |metric: &Self| {
            let usual = Description::by_name(&metric.name_under(prefix), has);
            Description {
                label: metric.label.map_or(usual.label, str::to_owned),
                unit: metric.unit.map(str::to_owned).or(usual.unit),
                meaning: metric.meaning.to_owned(),
                is_best_high: metric.is_best_high || usual.is_best_high,
                over: metric.over.map(|share| metric.sibling(prefix, share)).or(usual.over),
                is_share: usual.is_share && !metric.may_exceed_1,
                is_headline: metric.is_headline || usual.is_headline,
                name: usual.name,
            }
        };
        metrics.iter().map(describe).collect()
    }
}

/// What reports need to know of a metric. It is stored with the results, since the program that
/// makes a report may not have the scheme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    /// The name that results have.
    pub name: String,
    /// [`Metric::label`].
    pub label: String,
    /// [`Metric::unit`].
    pub unit: Option<String>,
    /// [`Metric::means`].
    pub meaning: String,
    /// [`Metric::higher_is_better`].
    pub is_best_high: bool,
    /// [`Metric::over`], by the name that results have.
    pub over: Option<String>,
    /// Whether the metric lies between 0 and 1.
    pub is_share: bool,
    /// [`Metric::headline`].
    pub is_headline: bool,
}

impl Description {
    /// What a metric's name alone says. `has` tells which other metrics there are.
    pub fn by_name(name: &str, has: impl Fn(&str) -> bool) -> Self {
        let (scheme, own) = name.rsplit_once('.').map_or((None, name), |it| (Some(it.0), it.1));
        let (words, unit) = match own.rsplit_once('_') {
            Some((words, unit @ ("s" | "m" | "g" | "bytes"))) => (words, Some(unit.to_owned())),
            _ => (own, None),
        };
        let words = words.replace('_', " ");
        let leaves_failures_out = OVER_SUCCESSES.iter().any(|start| own.starts_with(start));
        let share = |scheme| SUCCESSES.iter().map(|it| format!("{scheme}.{it}")).find(|it| has(it));
        Self {
            name: name.to_owned(),
            label: scheme.map_or(words.clone(), |scheme| format!("{scheme}: {words}")),
            unit,
            meaning: String::new(),
            is_best_high: SUCCESSES.iter().chain(&GAINS).any(|end| own.ends_with(end)),
            over: scheme.filter(|_| leaves_failures_out).and_then(share),
            is_share: own.ends_with("_ratio"),
            is_headline: scheme.is_some(),
        }
    }

    /// The label with its unit.
    pub fn title(&self) -> String {
        self.unit.as_ref().map_or(self.label.clone(), |unit| format!("{} ({unit})", self.label))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_the_defaults_and_a_declaration_overrides_them() {
        let metrics = [
            Metric::mean("delay_s"),
            Metric::mean("reach_ratio"),
            Metric::sum("saved").label("Saved").unit("J").higher_is_better().over("reach_ratio"),
        ];
        let [delay, reach, saved] = &Metric::describe_all("mine", &metrics)[..] else { panic!() };
        assert_eq!((delay.title(), delay.is_best_high), ("mine: delay (s)".into(), false));
        assert_eq!((saved.title(), saved.is_best_high), ("Saved (J)".into(), true));
        assert!(reach.is_share && reach.is_best_high && reach.over.is_none());
        assert!([delay, saved].iter().all(|it| it.over.as_deref() == Some("mine.reach_ratio")));
    }
}
