//! Metrics and scenario keys as a paper would name them.

use std::sync::LazyLock;

use itertools::{Itertools, chain};
use vndn_config::Schema;
use vndn_world::Description;
use vndn_world::settings::schema;
use vndn_world::{Registry, RunResult, metrics};

/// A key that has declared no label has its own last words, and a unit where they tell one.
pub fn in_words(name: &str) -> String {
    static SCHEMA: LazyLock<Schema> = LazyLock::new(|| schema(&Registry::built_in()));
    if let Some(label) = SCHEMA.find(name).and_then(|key| key.label) {
        return label.to_owned();
    }
    let last = name.rsplit('.').next().unwrap_or(name);
    let ends_in = |ends: &[&str]| ends.iter().any(|end| last.ends_with(end));
    let times = [
        "period", "timeout", "lifetime", "delay", "defer", "jitter", "horizon", "life", "fade",
        "slot", "warmup",
    ];
    let (words, unit) = match last.rsplit_once('_') {
        Some((words, "db")) => (words, " (dB)"),
        Some((words, "dbm")) => (words, " (dBm)"),
        Some((words, "mbps")) => (words, " (Mbit/s)"),
        _ if ends_in(&times) => (last, " (s)"),
        _ if ends_in(&["range", "radius", "locality"]) => (last, " (m)"),
        _ if ends_in(&["capacity"]) => (last, " (chunks)"),
        _ => (last, ""),
    };
    let mut letters = words.chars().map(|it| if it == '_' { ' ' } else { it });
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    chain!(first, letters, unit.chars()).collect()
}

/// What was declared of a metric of these runs. For a scheme's own, results of release 3 have only
/// the name.
pub fn describe<'a>(
    metric: &str,
    runs: impl IntoIterator<Item = &'a RunResult, IntoIter: Clone>,
) -> Description {
    let runs = runs.into_iter();
    let is_it = |known: &&Description| known.name == metric;
    let stored = || runs.clone().flat_map(|run| &run.descriptions).find(is_it).cloned();
    let has = |other: &str| runs.clone().any(|run| run.metrics.get(other).is_some());
    let built_in = metrics::built_in().iter().find(is_it).cloned();
    built_in.or_else(stored).unwrap_or_else(|| Description::by_name(metric, has))
}

/// The metrics that any of these runs lists, in the order in which they are stored, and then the
/// built-in ones that an earlier release has lacked.
pub fn metric_names<'a>(runs: impl IntoIterator<Item = &'a RunResult>) -> Vec<String> {
    let stored = runs.into_iter().flat_map(|run| run.metrics.iter()).map(|(name, _)| name);
    let all = stored.chain(metrics::built_in().iter().map(|known| &*known.name));
    all.unique().map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_declared_or_follows_from_the_name() {
        assert_eq!(in_words("workload.rate"), "Request rate (1/s)");
        assert_eq!(in_words("consistency.poll_period"), "Poll period (s)");
        assert_eq!(in_words("radio.noise_figure_db"), "Noise figure (dB)");
        assert_eq!(describe("cluster_size_mean", []).title(), "Cluster size (vehicles)");
        assert_eq!(describe("awareness.age_mean_s", []).title(), "awareness: age mean (s)");
    }
}
