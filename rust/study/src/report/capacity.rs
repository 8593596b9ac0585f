//! The capacities that searches have found, and their report.

use maud::html;
use serde::Serialize;
use vndn_inputs::text::inert;
use vndn_scenario::{Error, Result, RunResult};

use super::change::Change;
use super::files::{CAPACITIES, GROUPS, LATEX, SUMMARY, TABLE, write_page, write_unless_foreign};
use super::page::{document, figure, table, unequal};
use super::plot::{Line, Plot, Point};
use super::statistics::Estimate;
use super::words::in_words;
use super::{remarks, table as runs};
use crate::capacity::Searched;
use crate::folder::Folder;
use crate::plan::{Plan, RATE};
use crate::search::{Crossing, TARGET};

/// A line of `vndn capacity --json`. Rates are requests a second.
#[derive(Serialize)]
pub struct Capacity {
    format: u32,
    engine: String,
    pub policy: String,
    pub strategy: String,
    /// The mean over the seeds. A seed at which no load meets the target counts as 0.
    pub rate: f64,
    /// The 95% interval, but no narrower than the steps of the search.
    rate_low: f64,
    rate_high: f64,
    /// Some seed has met the target at the highest load that is tried.
    is_at_least: bool,
    seeds: Vec<u64>,
    rates: Vec<f64>,
    /// For each seed: each load that was tried, with its `on_time_ratio`.
    curves: Vec<Vec<(f64, f64)>>,
}

impl Capacity {
    /// `searches` has one for each of the plan's runs.
    pub fn all(plan: &Plan, searches: &[Searched]) -> Vec<Self> {
        searches.chunks(plan.seeds.clone().count()).filter_map(|it| Self::of(plan, it)).collect()
    }

    fn of(plan: &Plan, searches: &[Searched]) -> Option<Self> {
        let crossings: Vec<Crossing> =
            searches.iter().map(|it| it.search.crossing()).collect::<Option<_>>()?;
        let over_seeds = |of: fn(&Crossing) -> f64| Estimate::of(crossings.iter().map(of));
        let Estimate { mean, half_width, .. } = over_seeds(|it| it.rate)?;
        let noise = half_width.unwrap_or(0.0);
        let RunResult { format, engine, policy, strategy, .. } =
            searches[0].results.first()?.1.clone();
        Some(Self {
            format,
            engine,
            policy,
            strategy,
            rate: mean,
            rate_low: (mean - noise).clamp(0.0, over_seeds(|it| it.passed)?.mean),
            rate_high: (mean + noise).max(over_seeds(|it| it.failed.unwrap_or(it.passed))?.mean),
            is_at_least: crossings.iter().any(|it| it.failed.is_none()),
            seeds: plan.seeds.clone().collect(),
            rates: crossings.iter().map(|it| it.rate).collect(),
            curves: searches.iter().map(|it| it.search.curve()).collect(),
        })
    }

    pub const COLUMNS: [&str; 4] = ["policy", "strategy", "requests a second", "against the first"];

    pub fn rows(all: &[Self]) -> impl Iterator<Item = [String; 4]> {
        all.iter().enumerate().map(|(index, it)| {
            let change = Change::of(it.rates.iter().copied().zip(all[0].rates.iter().copied()));
            let change =
                change.filter(|_| index > 0 && all[0].rate > 0.0).map(|it| it.in_percent(0));
            [it.policy.clone(), it.strategy.clone(), it.in_words(), change.unwrap_or_default()]
        })
    }

    fn in_words(&self) -> String {
        let digits = |mean: f64| Estimate { mean, half_width: None, runs: 1 }.to_string();
        let best = self.curves.iter().flatten().map(|it| it.1).fold(0.0, f64::max);
        match self.rate {
            0.0 => format!("none: at best {best:.2} are on time"),
            rate if self.rates.contains(&0.0) => {
                let never = self.rates.iter().filter(|&&it| it == 0.0).count();
                format!("{}, with 0 for {never} of {} seeds", digits(rate), self.rates.len())
            }
            rate if self.is_at_least => format!("at least {}", digits(rate)),
            rate => format!(
                "{} ({} to {})",
                digits(rate),
                digits(self.rate_low),
                digits(self.rate_high)
            ),
        }
    }

    /// At each load that all seeds have tried or passed over. `y` takes the load and its share.
    fn points(&self, y: fn(f64, f64) -> f64) -> Vec<Point> {
        let mut rates: Vec<f64> = self.curves.iter().flatten().map(|it| it.0).collect();
        rates.sort_by(f64::total_cmp);
        rates.dedup();
        let point = |x: f64| {
            let shares: Option<Vec<f64>> = self.curves.iter().map(|it| share_at(it, x)).collect();
            let Estimate { mean, half_width, .. } = Estimate::of(shares?)?;
            let noise = half_width.unwrap_or(0.0);
            let (low, high) = ((mean - noise).max(0.0), (mean + noise).min(1.0));
            Some(Point { x, y: y(x, mean), low: y(x, low), high: y(x, high) })
        };
        rates.into_iter().filter_map(point).collect()
    }
}

/// Along a straight line between the two loads around `rate`.
fn share_at(curve: &[(f64, f64)], rate: f64) -> Option<f64> {
    let next = curve.iter().position(|it| it.0 >= rate)?;
    let (to, after) = curve[next];
    let (from, before) =
        if to == rate { return Some(after) } else { curve[next.checked_sub(1)?] };
    Some(before + (after - before) * (rate - from) / (to - from))
}

/// `searches` has one for each of the plan's runs.
pub fn publish_capacities(folder: &Folder, plan: &Plan, searches: &[Searched]) -> Result<()> {
    let unwritten = |error| Error::writing(&folder.path, error);
    let found = Capacity::all(plan, searches);
    let (tried, results) = as_sweep(plan, searches);
    folder.write(TABLE, &runs::table(&tried, &results).map_err(unwritten)?)?;
    write_unless_foreign(folder, CAPACITIES, &csv(&found).map_err(unwritten)?)?;
    // Those of an earlier sweep must not pass for this one's.
    [SUMMARY, LATEX, GROUPS].iter().for_each(|name| folder.remove_own(name));

    let names: Vec<String> =
        found.iter().map(|it| format!("{}, {}", it.policy, it.strategy)).collect();
    let plot = |file: &str, y_label, most, y| {
        let lines = found.iter().zip(&names).map(|(it, name)| Line { name, points: it.points(y) });
        let (x_label, y_limits) = (&in_words(RATE), (0.0, most));
        let svg =
            Plot { x_label, y_label, y_limits, categories: None, lines: lines.collect() }.svg();
        (file.to_owned(), svg)
    };
    let plots = [
        plot("on_time_ratio.svg", "Share of requests on time", 1.0, |_, share| share),
        plot("on_time_rate.svg", "Answers on time (1/s)", f64::MAX, |rate, share| rate * share),
    ];
    let open = searches.iter().filter(|it| !it.is_done()).count();
    let body = html! {
        p {
            "The highest load at which " (TARGET) " of the requests are on time, in the " (plan.engine.as_str())
            " engine, over seeds " (plan.seeds.start) " to " (plan.seeds.end - 1) ", with 95% intervals."
        }
        @if !plan.changes.is_empty() { p.warning { "Changed on the command line: " (plan.changes.join("; ")) "." } }
        (unequal(plan))
        @if let Some(caveat) = plan.caveat() { p.warning { (caveat) } }
        (remarks::render(&tried, &results))
        @if open > 0 { p.warning { (open) " searches have failed or not ended yet, and their schemes are left out." } }
        (table(&Capacity::COLUMNS, Capacity::rows(&found)))
        div.figures { @for (file, svg) in &plots { (figure(file, "", svg, html! {})) } }
    };
    write_page(folder, &document(&format!("Capacity of {}", plan.title), body), &plots)
}

/// A plan with a point for each load that any seed has tried, and its results.
fn as_sweep(plan: &Plan, searches: &[Searched]) -> (Plan, Vec<Option<RunResult>>) {
    let (mut tried, mut results) =
        (Plan { points: Vec::new(), ..plan.at_rate(0, 0.0) }, Vec::new());
    for (point, searches) in searches.chunks(plan.seeds.clone().count()).enumerate() {
        let mut rates: Vec<f64> =
            searches.iter().flat_map(|it| &it.results).map(|it| it.0).collect();
        rates.sort_by(f64::total_cmp);
        rates.dedup();
        for rate in rates {
            tried.points.extend(plan.at_rate(point, rate).points);
            let of_seed =
                |it: &Searched| Some(it.results.iter().find(|it| it.0 == rate)?.1.clone());
            results.extend(searches.iter().map(of_seed));
        }
    }
    (tried, results)
}

fn csv(found: &[Capacity]) -> csv::Result<Vec<u8>> {
    let mut rows = csv::Writer::from_writer(Vec::new());
    rows.write_record(
        "engine policy strategy rate rate_low rate_high is_at_least runs".split(' '),
    )?;
    for it in found {
        let (policy, strategy) = (inert(&it.policy), inert(&it.strategy));
        let rates = [it.rate, it.rate_low, it.rate_high];
        rows.serialize((&it.engine, policy, strategy, rates, it.is_at_least, it.seeds.len()))?;
    }
    rows.into_inner().map_err(|error| error.into_error().into())
}
