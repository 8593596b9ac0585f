//! `results.csv` and `groups.csv`.

use itertools::chain;
use serde::Serialize;
use vndn_study::{Plan, Point};
use vndn_text::inert;
use vndn_world::RunResult;

use crate::words::metric_names;

/// A whole CSV file. A row is a list or a tuple, in which those within are spread out.
pub fn to_csv<'a>(
    header: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item: Serialize>,
) -> Vec<u8> {
    let mut file = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    file.write_record(header.into_iter().map(inert)).expect("it is written to memory");
    rows.into_iter().for_each(|row| file.serialize(row).expect("it has a cell for each column"));
    file.into_inner().expect("it is written to memory")
}

pub fn table(plan: &Plan, results: &[Option<RunResult>]) -> Vec<u8> {
    let metrics = &metric_names(results.iter().flatten());
    let rows = made(plan, results).map(|(point, result)| row(point, result, metrics));
    to_csv(header(plan, metrics), rows)
}

/// The same columns after two more, with a row for each group of each run.
pub fn table_of_groups(plan: &Plan, results: &[Option<RunResult>]) -> Vec<u8> {
    let metrics = &metric_names(results.iter().flatten());
    let rows = made(plan, results).flat_map(|(point, result)| {
        result.groups.iter().filter_map(|(name, group)| {
            Some((inert(name), group.nodes, row(point, &result.of_group(name)?, metrics)))
        })
    });
    to_csv(chain(["group", "nodes"], header(plan, metrics)), rows)
}

fn made<'a>(
    plan: &'a Plan,
    results: &'a [Option<RunResult>],
) -> impl Iterator<Item = (&'a Point, &'a RunResult)> {
    plan.runs()
        .zip(results)
        .filter_map(|(run, result)| Some((&plan.points[run.point], result.as_ref()?)))
}

fn header<'a>(plan: &'a Plan, metrics: &'a [String]) -> impl Iterator<Item = &'a str> {
    let [keys, metrics] = [&plan.keys[..], metrics].map(|names| names.iter().map(String::as_str));
    chain!(keys, ["engine", "policy", "strategy", "seed"], metrics)
}

fn row(point: &Point, result: &RunResult, metrics: &[String]) -> Vec<String> {
    let labels = point.labels.iter().chain([&result.engine, &result.policy, &result.strategy]);
    let values = metrics.iter().map(|metric| number(result.metrics.get(metric)));
    chain!(labels.map(|label| inert(label)), [result.seed.to_string()], values).collect()
}

/// The cell of a number, which is empty if there is none.
pub fn number(value: Option<f64>) -> String {
    value.map(|it| it.to_string()).unwrap_or_default()
}
