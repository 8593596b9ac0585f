//! One table of all policies of a study, each against the first, in Markdown.

use std::collections::BTreeMap;

use itertools::Itertools;
use vndn_study::{POLICY, Plan, STRATEGY};
use vndn_world::{Error, Result, RunResult, unknown};

use crate::marks::{Footnote, Marks, falls_short, marks_change, with_trips_finished};
use crate::ordered::IndexMap;
use crate::panels::Cell;
use crate::unequal::Unequal;
use crate::words::{describe, metric_names};

/// The sign and the legend for a scheme that follows a description, and one that reads the truth.
const CAVEATS: [(&str, &str); 2] = [
    (" †", " A scheme follows a short description in another paper."),
    (" ‡", " A scheme reads ground truth."),
];

struct Row<'a> {
    policy: &'a str,
    /// The strategy, if it is not the column's.
    strategy: Option<&'a str>,
    /// The cells by column.
    cells: BTreeMap<usize, &'a Cell<'a>>,
    /// The signs of [`CAVEATS`], by column.
    signs: BTreeMap<usize, Vec<&'static str>>,
}

impl Row<'_> {
    /// Whether it succeeds less often than `other` in some column, and more often in none.
    fn falls_short(&self, other: &Self, metric: &str) -> bool {
        let pairs = self.cells.iter().filter_map(|(at, &ours)| Some((ours, *other.cells.get(at)?)));
        pairs.clone().any(|(ours, theirs)| falls_short(ours, theirs, metric))
            && !pairs.clone().any(|(ours, theirs)| falls_short(theirs, ours, metric))
    }
}

/// The first of `metrics` is compared in pairs, and orders the rows. The others are given as means.
pub fn ranking(plan: &Plan, results: &[Option<RunResult>], metrics: &[String]) -> Result<String> {
    let names = metric_names(results.iter().flatten());
    if let Some(stray) = metrics.iter().find(|it| !names.contains(it)) {
        return Err(Error::Input(unknown("metric", stray, names.iter().map(String::as_str))));
    }
    let place = |key: &str| plan.keys.iter().position(|it| it == key);
    let policy = place(POLICY).ok_or_else(|| {
        Error::Input(format!("a ranking needs results in which `{POLICY}` varies"))
    })?;
    let cells: Vec<Cell> = results.chunks(plan.seed_count()).map(Cell::new).collect();
    let points = || plan.points.iter().zip(&cells);
    let first = &plan.points[0].labels[policy];
    let references: Vec<_> = points().filter(|(point, _)| point.labels[policy] == *first).collect();
    let mut rows = IndexMap::default();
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
        let row = rows.entry((name, strategy)).or_insert_with(|| Row {
            policy: name,
            strategy,
            cells: BTreeMap::new(),
            signs: BTreeMap::new(),
        });
        row.cells.insert(column, cell);
        let caveats = CAVEATS.iter().zip([&point.after_description, &point.reads_truth]);
        let signs = caveats.filter(|(_, schemes)| !schemes.is_empty()).map(|((sign, _), _)| *sign);
        row.signs.insert(column, signs.collect());
    }
    let firsts: Vec<&Cell> = references.iter().map(|(_, cell)| *cell).collect();
    let is_best_high = describe(&metrics[0], results.iter().flatten()).is_best_high;
    let (rows, is_reordered) =
        in_order(rows.into_values().collect(), &firsts, &metrics[0], is_best_high);
    let metrics = with_shares(metrics, &rows, firsts.len());
    let mut footnote = Footnote::default();
    let mut texts = vec![vec![String::new(); firsts.len()]; rows.len()];
    for (column, first) in firsts.iter().enumerate() {
        let marks = Vec::from_iter(metrics.iter().map(|it| marks_in(&rows, column, it)));
        for (row, texts) in rows.iter().zip(&mut texts) {
            if let Some(cell) = row.cells.get(&column) {
                texts[column] = compare([cell, first], &metrics, &marks, &mut footnote);
            }
        }
    }
    let title = |labels: &[String]| {
        let mut others = labels.iter().enumerate().filter(|it| it.0 != policy).map(|it| &**it.1);
        Some(others.join(", ")).filter(|it| !it.is_empty()).unwrap_or(plan.title.clone())
    };
    let titles: Vec<String> = references.iter().map(|it| title(&it.0.labels)).collect();
    let mut legend = legend(plan, first, &metrics, &rows, is_best_high);
    legend.extend(footnote.text().map(|it| format!(" {it} It is never in bold.")));
    if is_reordered {
        legend += " No row stands above one that succeeds more often.";
    }
    legend.extend(Unequal::of(plan).sentences().map(|it| format!("\n\n{it}")));
    Ok(markdown(&titles, &rows, &texts) + &legend)
}

fn marks_in<'a>(rows: &[Row<'a>], column: usize, metric: &'a str) -> Marks<'a> {
    Marks::among(rows.iter().filter_map(|row| row.cells.get(&column).copied()), metric)
}

/// The best first, but none gains a place by failing. It also says whether that has moved a row.
fn in_order<'a>(
    mut rows: Vec<Row<'a>>,
    firsts: &[&Cell],
    metric: &str,
    is_best_high: bool,
) -> (Vec<Row<'a>>, bool) {
    let sign = if is_best_high { -1.0 } else { 1.0 };
    let cost = |row: &Row| {
        let changes = row.cells.iter().filter_map(|(&at, cell)| cell.against(firsts[at], metric));
        let changes =
            Vec::from_iter(changes.map(|it| it.relative().map_or(it.test.mean, |it| it.0)));
        let mean = sign * changes.iter().sum::<f64>() / changes.len() as f64;
        if changes.is_empty() { f64::INFINITY } else { mean }
    };
    rows.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let (mut ordered, mut has_moved) = (Vec::new(), false);
    while !rows.is_empty() {
        let is_free = |row: &Row| !rows.iter().any(|other| row.falls_short(other, metric));
        // Rows may beat each other in a circle, each in another column.
        let next = rows.iter().position(is_free).unwrap_or(0);
        has_moved |= next > 0;
        ordered.push(rows.remove(next));
    }
    (ordered, has_moved)
}

/// The metrics that were asked for, and the share behind each that has a mark.
fn with_shares(asked: &[String], rows: &[Row], columns: usize) -> Vec<String> {
    let mut metrics = with_trips_finished(asked.to_vec());
    for (metric, column) in asked.iter().flat_map(|it| (0..columns).map(move |at| (it, at))) {
        let marks = marks_in(rows, column, metric);
        let is_marked =
            rows.iter().filter_map(|row| row.cells.get(&column)).any(|it| marks.has(it));
        let share = marks.share().filter(|share| is_marked && metrics.iter().all(|it| it != share));
        metrics.extend(share.map(String::from));
    }
    metrics
}

fn compare(
    [cell, reference]: [&Cell; 2],
    metrics: &[String],
    marks: &[Marks],
    footnote: &mut Footnote,
) -> String {
    let metric = &metrics[0];
    let first = match (reference.estimate(metric), cell.against(reference, metric)) {
        (Some(base), _) if std::ptr::eq(cell, reference) => {
            footnote.mean(base.to_string(), &marks[0], cell)
        }
        (_, Some(change)) if marks_change(cell, reference, metric) => {
            footnote.change(change.in_percent(0), [cell, reference], metric)
        }
        (_, Some(change)) if change.test.is_beyond_noise() && !marks[0].has(cell) => {
            format!("**{}**", change.in_percent(0))
        }
        (_, Some(change)) => footnote.mean(change.in_percent(0), &marks[0], cell),
        (_, None) => "-".into(),
    };
    let others = metrics.iter().zip(marks).skip(1).map(|(metric, marks)| {
        let mean = cell.estimate(metric).map(|it| it.without_interval().to_string());
        mean.map_or("-".into(), |it| footnote.mean(it, marks, cell))
    });
    [first].into_iter().chain(others).join(" · ")
}

fn markdown(titles: &[String], rows: &[Row], texts: &[Vec<String>]) -> String {
    let mut text =
        format!("| Policy | {} |\n|---|{}\n", titles.join(" | "), "---|".repeat(titles.len()));
    for (row, cells) in rows.iter().zip(texts) {
        // A sign that holds in every column stands at the row's name, and any other in its cell.
        let (mut shared, mut cells) = (String::new(), cells.clone());
        for (sign, _) in CAVEATS {
            let marked = row.signs.iter().filter(|(_, signs)| signs.contains(&sign));
            if marked.clone().count() == row.signs.len() {
                shared += sign;
            } else {
                marked.for_each(|(&column, _)| cells[column] += sign);
            }
        }
        let under = row.strategy.map(|it| format!(" under `{it}`")).unwrap_or_default();
        text += &format!("| `{}`{shared}{under} | {} |\n", row.policy, cells.join(" | "));
    }
    text
}

fn legend(
    plan: &Plan,
    first: &str,
    metrics: &[String],
    rows: &[Row],
    is_best_high: bool,
) -> String {
    let (from, to) = (plan.seeds.start, plan.seeds.end - 1);
    let mut text = format!(
        "\nEach cell: `{}` against `{first}`, paired over seeds {from} to {to}, with the 95% interval and \
         in bold if beyond it",
        metrics[0]
    );
    metrics[1..].iter().for_each(|metric| text += &format!(" · `{metric}`"));
    text += if is_best_high { ". Highest first." } else { ". Lowest first." };
    for (sign, meaning) in CAVEATS {
        if rows.iter().flat_map(|row| row.signs.values()).any(|signs| signs.contains(&sign)) {
            text.extend([sign, meaning]);
        }
    }
    text
}
