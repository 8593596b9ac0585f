//! Sorts a study's runs into panels, each with a line for every policy and strategy along one varied key.

use std::collections::HashSet;

use itertools::Itertools;
use vndn_study::{POLICY, Plan, Point, STRATEGY};
use vndn_world::Description;
use vndn_world::RunResult;

use crate::change::Change;
use crate::ordered::{IndexMap, IndexSet};
use crate::statistics::Estimate;
use crate::words::describe;

/// The runs of one point, by seed.
#[derive(Default)]
pub struct Cell<'a> {
    pub results: &'a [Option<RunResult>],
}

impl<'a> Cell<'a> {
    pub fn new(results: &'a [Option<RunResult>]) -> Self {
        Self { results }
    }

    pub fn describe(&self, metric: &str) -> Description {
        describe(metric, self.results.iter().flatten())
    }

    fn samples(&self, metric: &str) -> impl Iterator<Item = Option<f64>> {
        self.results.iter().map(move |run| run.as_ref()?.metrics.get(metric))
    }

    pub fn mean(&self, metric: &str) -> Option<f64> {
        let samples: Vec<f64> = self.samples(metric).flatten().collect();
        (!samples.is_empty()).then(|| samples.iter().sum::<f64>() / samples.len() as f64)
    }

    pub fn estimate(&self, metric: &str) -> Option<Estimate> {
        Estimate::of(self.samples(metric).flatten())
    }

    /// Pairs them seed by seed, since both saw the same traffic and requests.
    fn pairs(&self, other: &Self, metric: &str) -> impl Iterator<Item = (f64, f64)> {
        self.samples(metric).zip(other.samples(metric)).filter_map(|(a, b)| a.zip(b))
    }

    pub fn minus(&self, other: &Self, metric: &str) -> Option<Estimate> {
        Estimate::of(self.pairs(other, metric).map(|(a, b)| a - b))
    }

    pub fn against(&self, other: &Self, metric: &str) -> Option<Change> {
        Change::of(self.pairs(other, metric))
    }

    /// The mean over the runs of each entry of a distribution.
    pub fn distribution(&self, of: impl Fn(&RunResult) -> &Vec<f64>) -> Vec<f64> {
        let all: Vec<&Vec<f64>> =
            self.results.iter().flatten().map(of).filter(|it| !it.is_empty()).collect();
        let mean =
            |index| all.iter().filter_map(|it| it.get(index)).sum::<f64>() / all.len() as f64;
        (0..all.iter().map(|it| it.len()).max().unwrap_or(0)).map(mean).collect()
    }
}

/// The same runs with a group's metrics in place of their own.
pub fn of_group(results: &[Option<RunResult>], name: &str) -> Vec<Option<RunResult>> {
    results.iter().map(|result| result.as_ref()?.of_group(name)).collect()
}

pub struct Panel<'a> {
    /// The values of the keys that are on neither axis.
    pub caption: String,
    /// The cells by series, and then by step.
    pub cells: Vec<Vec<Cell<'a>>>,
}

impl<'a> Panel<'a> {
    pub fn all(&self) -> impl Iterator<Item = &Cell<'a>> + Clone {
        self.cells.iter().flatten()
    }

    pub fn runs(&self) -> impl Iterator<Item = &'a RunResult> + Clone {
        self.all().flat_map(|cell| cell.results).flatten()
    }
}

/// Keys and their values.
pub struct Axis {
    pub key: String,
    pub labels: Vec<String>,
}

impl Axis {
    /// The axis, with each point's place on it. Without keys, its one value is called `lone`.
    fn new(plan: &Plan, keys: &[usize], lone: &str) -> (Self, Vec<usize>) {
        let pick = |all: &[String]| keys.iter().map(|&key| &*all[key]).join(", ");
        let label = |it: &Point| if keys.is_empty() { lone.to_owned() } else { pick(it.shown()) };
        let mut labels = IndexSet::default();
        let places = plan.points.iter().map(|it| labels.insert_full(label(it)).0).collect();
        (Self { key: pick(&plan.keys), labels: Vec::from_iter(labels) }, places)
    }
}

pub struct Panels<'a> {
    pub series: Axis,
    pub steps: Axis,
    pub panels: Vec<Panel<'a>>,
}

impl<'a> Panels<'a> {
    pub fn new(plan: &Plan, results: &'a [Option<RunResult>]) -> Self {
        let values = |key: usize| plan.points.iter().map(|point| &*point.labels[key]).collect();
        let values: Vec<HashSet<&str>> = (0..plan.keys.len()).map(values).collect();
        let is_numeric = |key: &usize| values[*key].iter().all(|it| it.parse::<f64>().is_ok());
        let all = || 0..plan.keys.len();
        let varies = |key: &usize| values[*key].len() > 1;
        let schemes = || all().filter(|&key| [POLICY, STRATEGY].contains(&&*plan.keys[key]));
        let mut series: Vec<usize> = schemes().filter(varies).collect();
        if series.is_empty() {
            series.extend(schemes().next().or(all().find(|key| !is_numeric(key))));
        }
        // Of two numbers that vary, the first gets a line for each of its values.
        let has_numbers_as_lines = series.is_empty() && all().filter(varies).count() > 1;
        series.extend(all().find(varies).filter(|_| has_numbers_as_lines));
        let others = || all().filter(|key| !series.contains(key) && varies(key));
        let step = Vec::from_iter(others().find(is_numeric).or(others().next()));
        let policy = results.iter().flatten().next().map_or("", |result| &result.policy);
        let (mut series_axis, series_places) = Axis::new(plan, &series, policy);
        if has_numbers_as_lines {
            let name = series_axis.key.rsplit('.').next().unwrap_or_default();
            series_axis.labels.iter_mut().for_each(|it| *it = format!("{name} = {it}"));
        }
        let (step_axis, step_places) = Axis::new(plan, &step, "");
        let empty_row = |_| step_axis.labels.iter().map(|_| Cell::default()).collect_vec();
        let empty = || series_axis.labels.iter().map(empty_row).collect_vec();
        let mut panels = IndexMap::default();
        let by_point = plan.points.iter().zip(results.chunks(plan.seed_count()));
        for (index, (point, results)) in by_point.enumerate() {
            let rest = all().filter(|key| !series.contains(key) && !step.contains(key));
            let caption =
                rest.map(|key| format!("{} = {}", plan.keys[key], point.shown()[key])).join(", ");
            let cells = panels.entry(caption).or_insert_with(empty);
            cells[series_places[index]][step_places[index]] = Cell::new(results);
        }
        let panels = panels.into_iter().map(|(caption, cells)| Panel { caption, cells }).collect();
        Self { series: series_axis, steps: step_axis, panels }
    }
}
