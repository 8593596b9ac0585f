//! One table of all policies of a study, each against the first, in Markdown.

use std::collections::HashMap;

use vndn_scenario::{Error, Result, RunResult, unknown};

use super::panels::Cell;
use super::unequal::Unequal;
use crate::plan::{POLICY, Plan, STRATEGY};

struct Row<'a> {
    policy: &'a str,
    /// If it is not the column's.
    strategy: Option<&'a str>,
    is_after_description: bool,
    /// By column: the relative difference, and the cell's text.
    cells: HashMap<usize, (f64, String)>,
}

/// The first of `metrics` is compared in pairs, and orders the rows. The others are given as means.
pub fn ranking(plan: &Plan, results: &[Option<RunResult>], metrics: &[String]) -> Result<String> {
    let names = RunResult::metric_names(results.iter().flatten());
    if let Some(stray) = metrics.iter().find(|it| !names.contains(it)) {
        return Err(Error::Input(unknown("metric", stray, names.iter().map(String::as_str))));
    }
    let place = |key: &str| plan.keys.iter().position(|it| it == key);
    let policy = place(POLICY).ok_or_else(|| {
        Error::Input(format!("a ranking needs results in which `{POLICY}` varies"))
    })?;
    let cells: Vec<Cell> = results.chunks(plan.seeds.clone().count()).map(Cell::new).collect();
    let points = || plan.points.iter().zip(&cells);
    let first = &plan.points[0].labels[policy];
    let references: Vec<_> = points().filter(|(point, _)| point.labels[policy] == *first).collect();
    let mut rows: Vec<Row> = Vec::new();
    for (point, cell) in points() {
        let column_but_for = |free: Option<usize>| {
            let is_alike = |key: usize, other: &[String]| {
                key == policy || Some(key) == free || point.labels[key] == other[key]
            };
            references
                .iter()
                .position(|it| (0..plan.keys.len()).all(|key| is_alike(key, &it.0.labels)))
        };
        let exact = column_but_for(None);
        let Some(column) = exact.or_else(|| column_but_for(place(STRATEGY))) else { continue };
        let name = &*point.labels[policy];
        let strategy = place(STRATEGY).filter(|_| exact.is_none()).map(|key| &*point.labels[key]);
        let index = rows
            .iter()
            .position(|row| (row.policy, row.strategy) == (name, strategy))
            .unwrap_or_else(|| {
                rows.push(Row {
                    policy: name,
                    strategy,
                    is_after_description: !point.after_description.is_empty(),
                    cells: HashMap::new(),
                });
                rows.len() - 1
            });
        let entry = compare(cell, references[column].1, metrics);
        rows[index].cells.extend(entry.map(|entry| (column, entry)));
    }
    let mean = |row: &Row| {
        let columns = (0..references.len()).filter_map(|column| row.cells.get(&column));
        let mean = columns.map(|it| it.0).sum::<f64>() / row.cells.len() as f64;
        match row.cells.is_empty() {
            true => f64::INFINITY,
            false if is_best_high(&metrics[0]) => -mean,
            false => mean,
        }
    };
    rows.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
    let title = |labels: &[String]| {
        let others = labels.iter().enumerate().filter(|it| it.0 != policy).map(|it| &**it.1);
        Some(others.collect::<Vec<_>>().join(", "))
            .filter(|it| !it.is_empty())
            .unwrap_or(plan.title.clone())
    };
    let titles: Vec<String> = references.iter().map(|it| title(&it.0.labels)).collect();
    Ok(markdown(&titles, &rows) + &legend(plan, first, metrics, &rows))
}

fn is_best_high(metric: &str) -> bool {
    ["hit_ratio", "completion_ratio", "served_ratio", "delivered", "on_time_ratio", "reuse_ratio"]
        .iter()
        .any(|it| metric.ends_with(it))
}

fn compare(cell: &Cell, reference: &Cell, metrics: &[String]) -> Option<(f64, String)> {
    let base = reference.estimate(&metrics[0])?;
    let change = cell.against(reference, &metrics[0])?;
    let first = if std::ptr::eq(cell, reference) { base.to_string() } else { change.in_percent(0) };
    let first = match change.test.is_beyond_noise() {
        true => format!("**{first}**"),
        false => first,
    };
    let others = metrics[1..].iter().map(|metric| {
        cell.estimate(metric).map_or("-".into(), |it| it.without_interval().to_string())
    });
    let text = [first].into_iter().chain(others).collect::<Vec<_>>().join(" · ");
    Some((change.relative().map_or(change.test.mean, |it| it.0), text))
}

fn markdown(titles: &[String], rows: &[Row]) -> String {
    let mut text =
        format!("| Policy | {} |\n|---|{}\n", titles.join(" | "), "---|".repeat(titles.len()));
    for row in rows {
        let mark = if row.is_after_description { " †" } else { "" };
        let under = row.strategy.map(|it| format!(" under `{it}`")).unwrap_or_default();
        let cell = |column| row.cells.get(&column).map_or("", |it| &*it.1);
        let cells: Vec<&str> = (0..titles.len()).map(cell).collect();
        text += &format!("| `{}`{mark}{under} | {} |\n", row.policy, cells.join(" | "));
    }
    text
}

fn legend(plan: &Plan, first: &str, metrics: &[String], rows: &[Row]) -> String {
    let (from, to) = (plan.seeds.start, plan.seeds.end - 1);
    let mut text = format!(
        "\nEach cell: `{}` against `{first}`, paired over seeds {from} to {to}, with the 95% interval and \
         in bold if beyond it",
        metrics[0]
    );
    metrics[1..].iter().for_each(|metric| text += &format!(" · `{metric}`"));
    text += if is_best_high(&metrics[0]) { ". Highest first." } else { ". Lowest first." };
    if rows.iter().any(|row| row.is_after_description) {
        text += " † After the description.";
    }
    text.extend(Unequal::of(plan).sentences().map(|it| format!("\n\n{it}")));
    text
}
