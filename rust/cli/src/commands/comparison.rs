//! What `vndn run` prints: each scheme's means, and its differences from the first.

use std::collections::HashMap;

use vndn_scenario::RunResult;
use vndn_study::report::{Change, Estimate, Unequal};
use vndn_study::{Plan, Point};

use crate::output::table;

/// Those that are compared in pairs, where they have a value.
const COMPARED: [&str; 10] = [
    "on_time_ratio",
    "completion_ratio",
    "delay_mean_s",
    "delay_median_s",
    "hit_ratio",
    "reuse_ratio",
    "stale_ratio",
    "hops_mean",
    "airtime_s",
    "link_load",
];

pub struct Comparison<'a> {
    /// The runs of each.
    schemes: Vec<&'a [RunResult]>,
    names_strategies: bool,
}

impl<'a> Comparison<'a> {
    pub fn new(results: &'a [RunResult], names_strategies: bool) -> Self {
        let schemes = results.chunk_by(|a, b| (&a.policy, &a.strategy) == (&b.policy, &b.strategy));
        Self { schemes: schemes.collect(), names_strategies }
    }

    /// A row for each metric and a column for each scheme.
    pub fn means(&self, seeds: u64) -> String {
        self.means_of(self.metric_names(), seeds)
    }

    pub fn means_of(&self, metrics: Vec<String>, seeds: u64) -> String {
        let mut rows = self.header(&self.schemes);
        let by_name = |run: &RunResult| run.values().into_iter().collect::<HashMap<_, _>>();
        let values: Vec<Vec<_>> =
            self.schemes.iter().map(|runs| runs.iter().map(by_name).collect()).collect();
        for metric in metrics {
            let estimate = |runs: &Vec<HashMap<_, _>>| {
                Estimate::of(runs.iter().filter_map(|run| *run.get(&metric)?))
            };
            let estimates: Vec<_> = values.iter().map(estimate).collect();
            let cell = |estimate: &Option<Estimate>| match estimate {
                Some(it) if it.runs as u64 == seeds => it.to_string(),
                Some(it) => format!("{it} (n = {})", it.runs),
                None => "-".to_owned(),
            };
            if estimates.iter().any(Option::is_some) {
                rows.push([metric].into_iter().chain(estimates.iter().map(cell)).collect());
            }
        }
        table(rows)
    }

    /// `None` with a single scheme.
    pub fn differences(&self) -> Option<String> {
        let (first, others) = self.schemes.split_first().filter(|it| !it.1.is_empty())?;
        let (mut rows, mut is_flagged) = (self.header(others), false);
        let names = self.metric_names();
        let of_applications = names.iter().map(String::as_str).filter(|it| it.contains('.'));
        for metric in COMPARED.into_iter().chain(of_applications) {
            let mut cell = |runs: &&[RunResult]| {
                let change = paired(runs, first, metric).filter(|it| !it.test.is_nothing())?;
                let is_biased = metric.starts_with("delay_")
                    && !metric.contains('.')
                    && paired(runs, first, "completion_ratio")
                        .is_some_and(|it| it.test.is_beyond_noise() || it.test.mean.abs() > 0.05);
                is_flagged |= is_biased;
                Some(verdict(change) + if is_biased { " *" } else { "" })
            };
            let cells: Vec<Option<String>> = others.iter().map(&mut cell).collect();
            if cells.iter().any(Option::is_some) {
                rows.push(
                    [metric.into()]
                        .into_iter()
                        .chain(cells.into_iter().map(|it| it.unwrap_or("-".into())))
                        .collect(),
                );
            }
        }
        let RunResult { policy, strategy, .. } = &first[0];
        let under =
            if self.names_strategies { format!(" under {strategy}") } else { String::new() };
        let note = if is_flagged {
            "\n\n* Completion differs too, and only completed requests have a delay."
        } else {
            ""
        };
        Some(format!("Against {policy}{under}, paired by seed\n\n{}{note}", table(rows)))
    }

    fn metric_names(&self) -> Vec<String> {
        RunResult::metric_names(self.schemes.iter().copied().flatten())
    }

    fn header(&self, schemes: &[&[RunResult]]) -> Vec<Vec<String>> {
        let row = |title: &str, name: fn(&RunResult) -> &String| {
            [title.to_owned()]
                .into_iter()
                .chain(schemes.iter().map(|runs| name(&runs[0]).clone()))
                .collect()
        };
        let strategies = self.names_strategies.then(|| row("strategy", |it| &it.strategy));
        [row("metric", |it| &it.policy)].into_iter().chain(strategies).collect()
    }
}

/// Over the seeds at which both have a value.
fn paired(runs: &[RunResult], reference: &[RunResult], metric: &str) -> Option<Change> {
    let value = |run: &RunResult| run.value(metric);
    let pair = |run: &RunResult| {
        let index = reference.binary_search_by_key(&run.seed, |it| it.seed).ok()?;
        value(run).zip(value(&reference[index]))
    };
    Change::of(runs.iter().filter_map(pair))
}

/// A row for each key that is not the same under all schemes. `None` if there is none.
pub fn unequal_settings(plan: &Plan, labels_of: fn(&Point) -> &[String]) -> Option<String> {
    let Unequal { schemes, rows } =
        Some(Unequal::labelled(plan, labels_of)).filter(|it| !it.rows.is_empty())?;
    let rows = [("key".to_owned(), schemes)].into_iter().chain(rows);
    let rows = rows.map(|(key, values)| [vec![key], values].concat());
    Some(format!("Settings that differ\n\n{}", table(rows)))
}

fn verdict(change: Change) -> String {
    let (gap, size) = (change.test, change.in_percent(1));
    match gap.half_width {
        None => size,
        Some(_) if gap.is_beyond_noise() => format!("{size}, {}", gap.sign()),
        Some(_) => match gap.seeds_to_decide() {
            Some(seeds) => format!("{size}, undecided: about {seeds} seeds"),
            None => format!("{size}, undecided: over {} seeds", Estimate::MOST_SEEDS),
        },
    }
}
