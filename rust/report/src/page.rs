//! The report: one HTML file that needs no other. `maud` escapes all text that goes into it.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::{Itertools, iproduct};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use vndn_study::Plan;
use vndn_world::RunResult;

use crate::channel::ChannelCurve;
use crate::findings::{findings, headlines};
use crate::marks::{Footnote, Marks};
use crate::panels::{Axis, Cell, Panel, Panels, of_group};
use crate::plot::{Line, Plot, Point};
use crate::statistics::Estimate;
use crate::unequal::Unequal;
use crate::words::{describe, in_words, metric_names};
use crate::{player, remarks};

/// Beyond these, a page is of no use to anyone. `results.csv` has every run.
const MOST_PANELS: usize = 12;
const MOST_TABLE_ROWS: usize = 60;
/// With more series, each is compared with the first alone.
const MOST_SERIES_IN_ALL_PAIRS: usize = 6;

/// The page, and each plot with its file's name.
pub fn render(
    plan: &Plan,
    results: &[Option<RunResult>],
    folder: &Path,
) -> (String, Vec<(String, String)>) {
    let Panels { series, steps, panels } = Panels::new(plan, results);
    let mut page =
        Page { series, steps, headlines: headlines(results.iter().flatten()), plots: Vec::new() };
    let sections =
        (1..).zip(&panels).take(MOST_PANELS).map(|(number, panel)| page.panel(number, panel));
    let sections: Vec<Markup> = sections.collect();
    let done = results.iter().flatten().count();
    let findings = findings(plan, results);
    let body = html! {
        @if !findings.is_empty() { ul.findings { @for it in findings { li { (it) } } } }
        @if done < results.len() {
            p.warning { (results.len() - done) " runs are missing: they failed, or have not been made yet." }
        }
        @if !plan.changes.is_empty() {
            p.warning { "Changed on the command line: " (plan.changes.join("; ")) "." }
        }
        @if let Some(caveat) = plan.caveat() { p.warning { (caveat) } }
        @if panels.len() > MOST_PANELS {
            p.warning { "This page shows " (MOST_PANELS) " of " (panels.len()) " panels. results.csv has every run." }
        }
        (remarks::render(plan, results))
        p {
            (done) " runs in the " (plan.engine) " engine, seeds " (plan.seeds.start) " to " (plan.seeds.end - 1) ". "
            "Error bars and ± are 95% confidence intervals of the mean."
        }
        @if !plan.held.is_empty() { p { "Held: " (plan.held.join("; ")) "." } }
        (unequal(plan))
        @for section in sections { (section) }
        (groups(plan, results))
        (player::render(plan, results, folder))
    };
    (document(&plan.title, body), page.plots)
}

pub fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (title) }
                (body)
            }
        }
    };
    page.into_string()
}

pub fn unequal(plan: &Plan) -> Markup {
    html! { @if let Some(sentences) = Unequal::of(plan).sentences() { p { (sentences) } } }
}

pub fn figure(file: &str, caption: &str, svg: &str, tables: Markup) -> Markup {
    html! { figure { figcaption { (caption) small { "plots/" (file) } } (PreEscaped(svg)) (tables) } }
}

fn groups(plan: &Plan, results: &[Option<RunResult>]) -> Markup {
    const HEADER: [&str; 4] = ["group", "completion_ratio", "delay_mean_s", "hit_ratio"];
    let names: BTreeSet<_> = results.iter().flatten().flat_map(|it| it.groups.keys()).collect();
    let (mut rows, mut footnote) = (Vec::new(), Footnote::default());
    for name in &names {
        let results = of_group(results, name);
        let cells: Vec<Cell> = results.chunks(plan.seed_count()).map(Cell::new).collect();
        let marks = HEADER.map(|metric| Marks::among(&cells, metric));
        let by_point = plan.points.iter().zip(&cells);
        for (point, cell) in by_point.filter(|(_, it)| it.results.iter().any(Option::is_some)) {
            rows.push(std::array::from_fn(|column| match cell.estimate(HEADER[column]) {
                _ if column == 0 => format!("{name} ({})", point.shown().join(", ")),
                Some(it) => footnote.mean(it.to_string(), &marks[column], cell),
                None => "-".into(),
            }));
        }
    }
    html! {
        @if !names.is_empty() {
            section {
                h2 { "Groups" }
                (noted_table(&HEADER, rows, &footnote))
                p { "groups.csv has every metric." }
            }
        }
    }
}

struct Page {
    series: Axis,
    steps: Axis,
    /// The metrics that are in sight when the page opens.
    headlines: Vec<String>,
    plots: Vec<(String, String)>,
}

impl Page {
    fn panel(&mut self, number: usize, panel: &Panel) -> Markup {
        let (mut figures, mut others, mut unmoved) = (Vec::new(), Vec::new(), Vec::new());
        let mut metrics = metric_names(panel.runs());
        metrics.sort_by_key(|metric| self.headlines.iter().position(|it| it == metric));
        for metric in &metrics {
            let cells = || panel.all().filter(|cell| !cell.results.is_empty());
            let means: Vec<Option<f64>> =
                cells().map(|cell| Some(cell.estimate(metric)?.mean)).collect();
            let Some(first) = cells().find_map(|cell| cell.estimate(metric)) else { continue };
            if means.len() > 1 && means.iter().all(|&mean| mean == Some(first.mean)) {
                unmoved.push(format!("{metric} {first}"));
            } else if self.headlines.contains(metric) {
                figures.push(self.metric(number, panel, metric));
            } else {
                others.push(self.metric(number, panel, metric));
            }
        }
        for step in [0, self.steps.labels.len() - 1].into_iter().dedup() {
            figures.splice(..0, self.delivery(number, panel, step));
            others.extend(self.distributions(number, panel, step));
        }
        html! {
            section {
                @if !panel.caption.is_empty() { h2 { (panel.caption) } }
                div.figures { @for figure in &figures { (figure) } }
                details open[figures.is_empty()] {
                    summary { "All other metrics" }
                    @if !unmoved.is_empty() { p { "The same at every point: " (unmoved.join("; ")) "." } }
                    div.figures { @for figure in others { (figure) } }
                }
            }
        }
    }

    fn metric(&mut self, number: usize, panel: &Panel, metric: &str) -> Markup {
        let quantity = |label: &String| label.parse().ok().filter(|x: &f64| x.is_finite());
        let quantities: Option<Vec<f64>> = self.steps.labels.iter().map(quantity).collect();
        let has_negative = panel.all().filter_map(|it| it.estimate(metric)).any(|it| it.mean < 0.0);
        let described = describe(metric, panel.runs());
        let highest = if described.is_share { 1.0 } else { f64::MAX };
        let y_limits @ (least, most) =
            if has_negative { (f64::MIN, f64::MAX) } else { (0.0, highest) };
        let marks = Marks::among(panel.all(), metric);
        let point = |(step, cell): (usize, &Cell)| {
            let Estimate { mean, half_width, .. } = cell.estimate(metric)?;
            let (x, noise) = (
                quantities.as_ref().map_or(step as f64, |all| all[step]),
                half_width.unwrap_or(0.0),
            );
            Some(Point {
                x,
                y: mean,
                low: (mean - noise).max(least),
                high: (mean + noise).min(most),
                is_marked: marks.has(cell),
            })
        };
        let lines = self.lines(panel, |cells| cells.iter().enumerate().filter_map(point).collect());
        let categories = quantities.is_none().then_some(&self.steps.labels[..]);
        let (x_label, y_label) = (&in_words(&self.steps.key), &described.title());
        let notes = marks.notes(panel.all());
        let svg = Plot { x_label, y_label, y_limits, categories, lines }.svg_with_notes(&notes);
        let tables = html! {
            details { summary { "Means" } (self.means(panel, metric, &marks)) }
            @if self.series.labels.len() > 1 {
                details { summary { "Paired changes" } (self.differences(panel, metric)) }
            }
        };
        self.figure(format!("{number}-{metric}.svg"), metric, svg, tables)
    }

    fn distributions(&mut self, number: usize, panel: &Panel, step: usize) -> [Markup; 2] {
        let at = if self.steps.key.is_empty() {
            String::new()
        } else {
            format!(" at {} = {}", self.steps.key, self.steps.labels[step])
        };
        // Both are over what was delivered, as the mean hops are.
        let compared = panel.cells.iter().map(|cells| &cells[step]);
        let marks = Marks::among(compared.clone(), "hops_mean");
        let notes = marks.notes(compared);
        let plot = |x_label, y_label, lines| {
            Plot::of_shares(x_label, y_label, lines).svg_with_notes(&notes)
        };
        let starred = |mut points: Vec<Point>, cell: &Cell| {
            if let Some(highest) = points.iter_mut().max_by(|a, b| a.y.total_cmp(&b.y)) {
                highest.is_marked = marks.has(cell);
            }
            points
        };
        let delays = self.lines(panel, |cells| {
            let percentiles = cells[step].distribution(|result| &result.distributions.delay_s);
            let last = percentiles.len().saturating_sub(1).max(1) as f64;
            let points = (0..)
                .zip(percentiles)
                .map(|(index, delay)| Point::exact(delay, f64::from(index) / last));
            // The quickest request, and hits in the consumer's own store, would waste the axis.
            starred(points.skip(1).filter(|point| point.x > 0.0).collect(), &cells[step])
        });
        let hops = self.lines(panel, |cells| {
            let shares = cells[step].distribution(|result| &result.distributions.hops);
            let points = (0_u32..).zip(shares).map(|(hops, it)| Point::exact(hops.into(), it));
            starred(points.collect(), &cells[step])
        });
        let plots = [
            ("delay", plot("Delay (s)", "Share of completed requests", delays)),
            ("hops", plot("Hops", "Share of delivered chunks", hops)),
        ];
        plots.map(|(what, svg)| {
            let file = format!("{number}-{what}-distribution-{}.svg", step + 1);
            self.figure(file, &format!("Distribution of {what}{at}"), svg, html! {})
        })
    }

    /// Only `vndn channel` has it.
    fn delivery(&mut self, number: usize, panel: &Panel, step: usize) -> Option<Markup> {
        let lines = self.lines(panel, |cells| {
            ChannelCurve::of(cells[step].results).map_or(Vec::new(), ChannelCurve::points)
        });
        if lines.is_empty() {
            return None;
        }
        let svg = Plot::of_shares("Distance (m)", "Share of broadcasts received", lines).svg();
        let file = format!("{number}-delivery-{}.svg", step + 1);
        Some(self.figure(file, "Delivery against distance", svg, html! {}))
    }

    fn lines(&self, panel: &Panel, points: impl Fn(&[Cell]) -> Vec<Point>) -> Vec<Line<'_>> {
        let line = |(name, cells): (_, &Vec<Cell>)| {
            let mut points = points(cells);
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            Line { name, points }
        };
        let lines = self.series.labels.iter().map(String::as_str).zip(&panel.cells).map(line);
        lines.filter(|line| !line.points.is_empty()).collect()
    }

    fn figure(&mut self, file: String, caption: &str, svg: String, tables: Markup) -> Markup {
        let figure = figure(&file, caption, &svg, tables);
        self.plots.push((file, svg));
        figure
    }

    fn means(&self, panel: &Panel, metric: &str, marks: &Marks) -> Markup {
        let series = self.series.labels.iter().zip(&panel.cells);
        let rows = iproduct!(self.steps.labels.iter().enumerate(), series);
        let mut footnote = Footnote::default();
        let rows = rows.filter_map(|((step, label), (name, cells))| {
            let cell = &cells[step];
            let estimate = cell.estimate(metric)?;
            let mean = footnote.mean(estimate.to_string(), marks, cell);
            let share = marks.share().and_then(|share| cell.estimate(share));
            let share = share.map(|it| it.without_interval().to_string()).unwrap_or_default();
            Some([label.clone(), name.clone(), mean, estimate.runs.to_string(), share])
        });
        let rows = rows.collect();
        let share = marks.share().unwrap_or_default();
        noted_table(&[&self.steps.key, &self.series.key, "mean", "runs", share], rows, &footnote)
    }

    fn differences(&self, panel: &Panel, metric: &str) -> Markup {
        let names = &self.series.labels;
        let references = if names.len() > MOST_SERIES_IN_ALL_PAIRS { 1 } else { names.len() };
        let pairs = (0..references).flat_map(|b| (b + 1..names.len()).map(move |a| (a, b)));
        let rows = iproduct!(self.steps.labels.iter().enumerate(), pairs);
        let mut footnote = Footnote::default();
        let rows = rows.filter_map(|((step, label), (a, b))| {
            let (ours, other) = (&panel.cells[a][step], &panel.cells[b][step]);
            let gap = ours.against(other, metric)?;
            Some([
                label.clone(),
                format!("{} against {}", names[a], names[b]),
                footnote.change(gap.in_percent(1), [ours, other], metric),
                gap.test.sign().to_owned(),
            ])
        });
        let rows = rows.take(MOST_TABLE_ROWS + 1).collect();
        noted_table(&[&self.steps.key, "pair", "change", ""], rows, &footnote)
    }
}

fn noted_table<const N: usize>(
    header: &[&str; N],
    rows: Vec<[String; N]>,
    footnote: &Footnote,
) -> Markup {
    html! {
        (table(header, rows.into_iter()))
        @if let Some(note) = footnote.text() { p { (note) } }
    }
}

pub fn table<const N: usize>(
    header: &[&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Markup {
    let rows: Vec<_> = rows.take(MOST_TABLE_ROWS + 1).collect();
    html! {
        table {
            tr { @for name in header { th { (name) } } }
            @for row in rows.iter().take(MOST_TABLE_ROWS) { tr { @for cell in row { td { (cell) } } } }
        }
        @if rows.len() > MOST_TABLE_ROWS { p { "The first " (MOST_TABLE_ROWS) " rows. results.csv has every run." } }
    }
}
