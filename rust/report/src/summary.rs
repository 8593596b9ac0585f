//! `summary.csv` and `summary.tex`: each point's means, with their intervals.

use std::collections::HashMap;

use itertools::Itertools;
use vndn_study::{POLICY, Plan, Point, STRATEGY};
use vndn_text::inert;
use vndn_world::RunResult;

use crate::marks::{Footnote, MARK, Marks, TRIPS_FINISHED, marks_change, with_trips_finished};
use crate::panels::Cell;
use crate::statistics::Estimate;
use crate::table::{number, to_csv};
use crate::unequal::Unequal;
use crate::words::{describe, in_words, metric_names};

/// For the LaTeX table, as many of these as have a value and fit a page's width.
const HEADLINES: [&str; 11] = [
    "travel_time_mean_s",
    "on_time_ratio",
    "completion_ratio",
    "delay_mean_s",
    "answered_by_cache_ratio",
    "hit_ratio",
    "reuse_ratio",
    "hops_mean",
    "airtime_s",
    "link_load",
    "path_stretch",
];
const MOST_COLUMNS: usize = 6;
const ROWS_ON_A_PAGE: usize = 48;

struct Row<'a> {
    point: &'a Point,
    first: &'a RunResult,
    cell: Cell<'a>,
}

fn rows<'a>(plan: &'a Plan, results: &'a [Option<RunResult>]) -> Vec<Row<'a>> {
    let by_point = plan.points.iter().zip(results.chunks(plan.seed_count()));
    let row = |(point, results): (_, &'a [Option<RunResult>])| {
        Some(Row { point, first: results.iter().flatten().next()?, cell: Cell::new(results) })
    };
    by_point.filter_map(row).collect()
}

/// A difference is paired by seed, against the first policy and strategy at the same settings.
pub fn csv(plan: &Plan, results: &[Option<RunResult>]) -> Vec<u8> {
    let fixed = "policy strategy metric mean low high runs against difference difference_low difference_high ratio ratio_low ratio_high share_behind mark change_mark";
    let mut table = Vec::new();
    let (rows, metrics, mut references) =
        (rows(plan, results), metric_names(results.iter().flatten()), HashMap::new());
    let numbers = |estimate: Option<Estimate>| {
        let end = |sign: f64| estimate.and_then(|it| Some(it.mean + sign * it.half_width?));
        [estimate.map(|it| it.mean), end(-1.0), end(1.0)].map(number)
    };
    let marks = metrics.iter().map(|metric| Marks::among(rows.iter().map(|it| &it.cell), metric));
    let marks: Vec<Marks> = marks.collect();
    let mark = |is_due: bool| if is_due { MARK } else { "" };
    for row in &rows {
        let labels = plan.keys.iter().zip(&row.point.labels);
        let settings: Vec<_> = labels.filter(|it| ![POLICY, STRATEGY].contains(&&**it.0)).collect();
        let reference =
            Some(*references.entry(settings).or_insert(row)).filter(|it| !std::ptr::eq(*it, row));
        let against = reference.map(|it| {
            if it.first.strategy == row.first.strategy {
                it.first.policy.clone()
            } else {
                format!("{} under {}", it.first.policy, it.first.strategy)
            }
        });
        for (metric, marks) in metrics.iter().zip(&marks) {
            let Some(estimate) = row.cell.estimate(metric) else { continue };
            let names =
                row.point.labels.iter().chain([&row.first.policy, &row.first.strategy, metric]);
            let change = reference.and_then(|it| row.cell.against(&it.cell, metric));
            let ratio = change.map_or([None; 3], |it| it.ratio());
            let is_unlike = reference.is_some_and(|it| marks_change(&row.cell, &it.cell, metric));
            let marked =
                [marks.share().unwrap_or_default(), mark(marks.has(&row.cell)), mark(is_unlike)];
            table.push((
                names.map(|it| inert(it)).collect_vec(),
                numbers(Some(estimate)),
                (estimate.runs, inert(against.as_deref().unwrap_or_default())),
                numbers(reference.and_then(|it| row.cell.minus(&it.cell, metric))),
                ratio.map(number),
                marked.map(inert),
            ));
        }
    }
    to_csv(plan.keys.iter().map(String::as_str).chain(fixed.split(' ')), table)
}

/// Whole floats, which need no package.
pub fn tex(plan: &Plan, results: &[Option<RunResult>]) -> String {
    let (rows, names) = (rows(plan, results), metric_names(results.iter().flatten()));
    let has_value = |metric: &&str| rows.iter().any(|row| row.cell.estimate(metric).is_some());
    // Whoever has switched an application on wants its figures first.
    let of_applications = names.iter().map(String::as_str).filter(|it| it.contains('.'));
    let room = MOST_COLUMNS.saturating_sub(plan.keys.len()).max(2);
    let wanted = of_applications.take(2).chain(HEADLINES).filter(has_value).map(String::from);
    let mut metrics = with_trips_finished(wanted.collect());
    // A travel time never loses the share of trips beside it.
    metrics.truncate(room + usize::from(metrics.get(room).is_some_and(|it| it == TRIPS_FINISHED)));
    let marks = metrics.iter().map(|metric| Marks::among(rows.iter().map(|it| &it.cell), metric));
    let (marks, mut footnote) = (Vec::from_iter(marks), Footnote::default());
    let titles = metrics.iter().map(|it| describe(it, results.iter().flatten()).title());
    let titles = plan.keys.iter().map(|it| in_words(it)).chain(titles);
    let header = titles.map(|it| escaped(&it)).join(" & ");
    let line = |Row { point, cell, .. }: &Row| {
        let mean = |(metric, marks): (&String, &Marks)| {
            let text = cell.estimate(metric).map(|it| format!("${it}$").replace('±', "\\pm"));
            text.map_or("--".into(), |text| footnote.mean(text, marks, cell))
        };
        let labels = point.shown().iter().map(|it| format!("{{{}}}", escaped(it)));
        labels.chain(metrics.iter().zip(&marks).map(mean)).join(" & ") + " \\\\\n"
    };
    let lines: Vec<String> = rows.iter().map(line).collect();
    let (seeds, engine) = (plan.seed_count(), plan.engine);
    let method = match seeds {
        1 => format!("One run in vndn's {engine} engine."),
        _ => format!(
            "Means over {seeds} seeds in vndn's {engine} engine, with 95% confidence intervals."
        ),
    };
    let missing = Some(results.iter().filter(|it| it.is_none()).count()).filter(|&it| it > 0);
    let notes = [
        Some(method),
        missing.map(|it| format!("{it} runs are missing.")),
        footnote.text(),
        plan.caveat(),
        Unequal::of(plan).sentences(),
    ];
    let caption = escaped(&format!("{}. {}", plan.title, notes.into_iter().flatten().join(" ")));
    let columns = "l".repeat(plan.keys.len()) + &"r".repeat(metrics.len());
    let float = |lines: &[String]| {
        format!(
            "\\begin{{table*}}[tp]\n\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\\caption{{{caption}}}\n\\smallskip\n\
             \\begin{{tabular}}{{{columns}}}\n\\hline\n{header} \\\\\n\\hline\n{}\\hline\n\\end{{tabular}}\n\\end{{table*}}\n",
            lines.concat()
        )
    };
    lines.chunks(ROWS_ON_A_PAGE).map(float).collect()
}

fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${letter}$"),
        '“' => "``".into(),
        '”' | '"' => "''".into(),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}
