//! A metric as tables, plots and marks present it.

use serde::{Deserialize, Serialize};
use vndn_core::Metric;

/// A metric whose name starts so leaves failures out, unless it is declared otherwise.
const OVER_SUCCESSES: [&str; 4] = ["delay", "age", "hops", "stale"];
/// The first of these that a scheme has is its share of successes.
const SUCCESSES: [&str; 4] = ["completion_ratio", "answered_ratio", "reach_ratio", "on_time_ratio"];

/// More is better of a metric whose name ends in one of those, or of these.
const GAINS: [&str; 3] = ["hit_ratio", "served_ratio", "delivered"];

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
    /// Describes the metrics of one scheme, or those of the engine if `prefix` is empty.
    pub fn of_all(prefix: &str, metrics: &[Metric]) -> Vec<Self> {
        let has = |name: &str| metrics.iter().any(|it| it.name_under(prefix) == name);
        let describe = |metric: &Metric| {
            let usual = Self::by_name(&metric.name_under(prefix), has);
            Self {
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
        let [delay, reach, saved] = &Description::of_all("mine", &metrics)[..] else { panic!() };
        assert_eq!((delay.title(), delay.is_best_high), ("mine: delay (s)".into(), false));
        assert_eq!((saved.title(), saved.is_best_high), ("Saved (J)".into(), true));
        assert!(reach.is_share && reach.is_best_high && reach.over.is_none());
        assert!([delay, saved].iter().all(|it| it.over.as_deref() == Some("mine.reach_ratio")));
    }
}
