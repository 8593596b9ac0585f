//! What `vndn run` prints: each scheme's means, and its differences from the first.

use vndn_report::{Cell, Change, Estimate, Footnote, Marks, TRIPS_FINISHED, Unequal, metric_names};
use vndn_study::{Plan, Point};
use vndn_world::RunResult;

use crate::output::{table, wrap};

pub struct Comparison<'a> {
    /// The first result of each that has one, and all its runs.
    schemes: Vec<(&'a RunResult, Cell<'a>)>,
    seeds: usize,
    names_strategies: bool,
}

impl<'a> Comparison<'a> {
    /// `results` has an entry for each scheme and seed.
    pub fn new(results: &'a [Option<RunResult>], seeds: usize, names_strategies: bool) -> Self {
        let scheme =
            |runs: &'a [Option<RunResult>]| Some((runs.iter().flatten().next()?, Cell::new(runs)));
        Self {
            schemes: results.chunks(seeds).filter_map(scheme).collect(),
            seeds,
            names_strategies,
        }
    }

    /// A row for each metric and a column for each scheme.
    pub fn means(&self) -> String {
        let (table, footnote) = self.means_of(self.metric_names());
        with_note(table, &footnote)
    }

    pub fn means_of(&self, metrics: Vec<String>) -> (String, Footnote) {
        let (mut rows, mut footnote) = (self.header(&self.schemes), Footnote::default());
        for metric in metrics.iter().filter(|it| self.cells().any(|cell| cell.mean(it).is_some())) {
            let marks = Marks::among(self.cells(), metric);
            let text = |cell: &Cell| match cell.estimate(metric) {
                Some(it) if it.runs == self.seeds => footnote.mean(it.to_string(), &marks, cell),
                Some(it) => footnote.mean(format!("{it} (n = {})", it.runs), &marks, cell),
                None => "-".to_owned(),
            };
            rows.push([metric.clone()].into_iter().chain(self.cells().map(text)).collect());
        }
        (table(rows), footnote)
    }

    /// `None` with a single scheme.
    pub fn differences(&self) -> Option<String> {
        let ((first, reference), others) =
            self.schemes.split_first().filter(|it| !it.1.is_empty())?;
        let (mut rows, mut footnote) = (self.header(others), Footnote::default());
        let names = self.metric_names();
        let is_compared =
            |metric: &&String| self.cells().any(|cell| cell.describe(metric).is_headline);
        for metric in names.iter().filter(is_compared) {
            let text = |(_, cell): &(_, Cell)| {
                let change = cell.against(reference, metric);
                let change =
                    change.filter(|it| !it.test.is_nothing() || metric == TRIPS_FINISHED)?;
                Some(footnote.change(verdict(change), [cell, reference], metric))
            };
            let texts: Vec<Option<String>> = others.iter().map(text).collect();
            if texts.iter().any(Option::is_some) {
                let texts = texts.into_iter().map(|it| it.unwrap_or("-".into()));
                rows.push([metric.into()].into_iter().chain(texts).collect());
            }
        }
        let RunResult { policy, strategy, .. } = first;
        let under =
            if self.names_strategies { format!(" under {strategy}") } else { String::new() };
        let table = with_note(table(rows), &footnote);
        Some(format!("Against {policy}{under}, paired by seed\n\n{table}"))
    }

    fn cells(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.schemes.iter().map(|(_, cell)| cell)
    }

    fn metric_names(&self) -> Vec<String> {
        metric_names(self.cells().flat_map(|cell| cell.results).flatten())
    }

    fn header(&self, schemes: &[(&RunResult, Cell)]) -> Vec<Vec<String>> {
        let row = |title: &str, name: fn(&RunResult) -> &String| {
            let names = schemes.iter().map(|(first, _)| name(first).clone());
            [title.to_owned()].into_iter().chain(names).collect()
        };
        let strategies = self.names_strategies.then(|| row("strategy", |it| &it.strategy));
        [row("metric", |it| &it.policy)].into_iter().chain(strategies).collect()
    }
}

fn with_note(table: String, footnote: &Footnote) -> String {
    match footnote.text() {
        Some(note) => format!("{table}\n\n{}", wrap(&note)),
        None => table,
    }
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
        Some(_) if gap.is_nothing() => "the same".into(),
        Some(_) if gap.is_beyond_noise() => format!("{size}, {}", gap.sign()),
        Some(_) => match gap.seeds_to_decide() {
            Some(seeds) => format!("{size}, undecided: about {seeds} seeds"),
            None => format!("{size}, undecided: over {} seeds", Estimate::MOST_SEEDS),
        },
    }
}
