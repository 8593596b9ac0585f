//! Sorts a study's runs into panels, each with a line for every policy along one varied key.

use std::collections::HashMap;

use vndn_scenario::RunResult;

use super::statistics::Estimate;
use crate::study::Plan;

const POLICY: &str = "cache.policy";

/// The runs of one point, by seed.
#[derive(Default)]
pub struct Cell<'a> {
    pub results: &'a [Option<RunResult>],
    /// For each seed, the value of each metric.
    values: Vec<Vec<Option<f64>>>,
}

impl Cell<'_> {
    fn samples(&self, metric: usize) -> impl Iterator<Item = Option<f64>> {
        self.values.iter().map(move |run| run.get(metric).copied().flatten())
    }

    pub fn estimate(&self, metric: usize) -> Option<Estimate> {
        Estimate::of(self.samples(metric).flatten())
    }

    /// Seed by seed, since both saw the same traffic and requests.
    pub fn minus(&self, other: &Self, metric: usize) -> Option<Estimate> {
        Estimate::of(
            self.samples(metric).zip(other.samples(metric)).filter_map(|(a, b)| Some(a? - b?)),
        )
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

pub struct Panel<'a> {
    /// The values of the keys that are on neither axis.
    pub caption: String,
    /// By series, then by step.
    pub cells: Vec<Vec<Cell<'a>>>,
}

/// A key and its values. An axis that no key is left for has one value.
pub struct Axis {
    pub key: String,
    pub labels: Vec<String>,
}

pub struct Panels<'a> {
    pub series: Axis,
    pub steps: Axis,
    pub panels: Vec<Panel<'a>>,
}

impl<'a> Panels<'a> {
    pub fn new(plan: &Plan, results: &'a [Option<RunResult>]) -> Self {
        let mut places: Vec<HashMap<&str, usize>> = vec![HashMap::new(); plan.keys.len()];
        for point in &plan.points {
            for (places, label) in places.iter_mut().zip(&point.labels) {
                let next = places.len();
                places.entry(label).or_insert(next);
            }
        }
        let is_numeric =
            |key: &usize| places[*key].keys().all(|label| label.parse::<f64>().is_ok());
        let all = || 0..plan.keys.len();
        let series =
            all().find(|&key| plan.keys[key] == POLICY).or(all().find(|key| !is_numeric(key)));
        let others = || all().filter(|&key| Some(key) != series && places[key].len() > 1);
        let step = others().find(is_numeric).or(others().next());
        let axis = |key: Option<usize>, lone: &str| {
            let Some(key) = key else {
                return Axis { key: String::new(), labels: vec![lone.to_owned()] };
            };
            let mut labels: Vec<&str> = places[key].keys().copied().collect();
            labels.sort_by_key(|label| places[key][label]);
            Axis {
                key: plan.keys[key].clone(),
                labels: labels.into_iter().map(str::to_owned).collect(),
            }
        };
        let policy = results.iter().flatten().next().map_or("", |result| &result.policy);
        let mut sorted =
            Self { series: axis(series, policy), steps: axis(step, ""), panels: Vec::new() };
        let mut by_caption = HashMap::new();
        for (point, results) in plan.points.iter().zip(results.chunks(plan.seeds.clone().count())) {
            let rest = all().filter(|&key| ![series, step].contains(&Some(key)));
            let caption = rest
                .map(|key| format!("{} = {}", plan.keys[key], point.labels[key]))
                .collect::<Vec<_>>()
                .join(", ");
            let panel = *by_caption.entry(caption.clone()).or_insert_with(|| {
                let row = |_| sorted.steps.labels.iter().map(|_| Cell::default()).collect();
                sorted
                    .panels
                    .push(Panel { caption, cells: sorted.series.labels.iter().map(row).collect() });
                sorted.panels.len() - 1
            });
            let place =
                |key: Option<usize>| key.map_or(0, |key| places[key][point.labels[key].as_str()]);
            let numbers = |result: &Option<RunResult>| {
                result.iter().flat_map(RunResult::values).map(|(_, value)| value).collect()
            };
            sorted.panels[panel].cells[place(series)][place(step)] =
                Cell { results, values: results.iter().map(numbers).collect() };
        }
        sorted
    }
}
