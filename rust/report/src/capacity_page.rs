//! The report of a search for capacities.

use maud::html;
use vndn_study::Folder;
use vndn_study::capacity::Searched;
use vndn_study::load_curve::{Load, TARGET, resampled};
use vndn_study::plan::{Plan, RATE};
use vndn_world::{Result, RunResult};

use crate::capacity::Capacity;
use crate::files::{CAPACITIES, GROUPS, LATEX, SUMMARY, TABLE, write_page, write_unless_foreign};
use crate::page::{document, figure, table, unequal};
use crate::plot::{Line, Plot, Point};
use crate::words::in_words;
use crate::{remarks, table as runs};

/// `searches` has one for each of the plan's points.
pub fn publish_capacities(folder: &Folder, plan: &Plan, searches: &[Searched]) -> Result<()> {
    let found = Capacity::all(plan, searches);
    let (tried, results) = as_sweep(plan, searches);
    folder.write(TABLE, &runs::table(&tried, &results))?;
    write_unless_foreign(folder, CAPACITIES, &Capacity::csv(&found))?;
    // Those of an earlier sweep must not pass for this one's.
    [SUMMARY, LATEX, GROUPS].iter().for_each(|name| folder.remove_own(name));

    let names: Vec<String> =
        found.iter().map(|it| format!("{}, {}", it.policy, it.strategy)).collect();
    let seeds = plan.seed_count();
    // `y` takes the load and its share on time.
    let plot = |file: &str, y_label, most, y: fn(f64, f64) -> f64| {
        let point = |load: &Load| {
            let [low, high] = resampled(seeds, |drawn| load.pooled_over(drawn).share());
            let [low, share, high] = [low, load.pooled().share(), high].map(|it| y(load.rate, it));
            Point { low, high, ..Point::exact(load.rate, share) }
        };
        let lines = found.iter().zip(&names);
        let lines = lines
            .map(|(it, name)| Line { name, points: it.curve.loads.iter().map(point).collect() });
        let (x_label, y_limits) = (&in_words(RATE), (0.0, most));
        let svg =
            Plot { x_label, y_label, y_limits, categories: None, lines: lines.collect() }.svg();
        (file.to_owned(), svg)
    };
    let plots = [
        plot("on_time_ratio.svg", "Share of requests on time", 1.0, |_, share| share),
        plot("on_time_rate.svg", "Answers on time (1/s)", f64::MAX, |rate, share| rate * share),
    ];
    let open = searches.len() - found.len();
    let body = html! {
        p {
            "The highest load at which " (TARGET) " of the requests are on time, in the " (plan.engine)
            " engine. The requests of seeds " (plan.seeds.start) " to " (plan.seeds.end - 1)
            " count together, and the 95% intervals come from resampling the seeds."
        }
        @if !plan.changes.is_empty() { p.warning { "Changed on the command line: " (plan.changes.join("; ")) "." } }
        (unequal(plan))
        @if let Some(caveat) = plan.caveat() { p.warning { (caveat) } }
        (remarks::render(&tried, &results))
        @if !plan.pools_seeds {
            p.warning {
                "An earlier release has searched each seed apart. These figures pool its runs, and "
                "interpolate the loads that a seed has passed over. A new search may find a higher load."
            }
        }
        @if open > 0 { p.warning { (open) " searches have failed, had no requests or not ended yet, and their schemes are left out." } }
        (table(&Capacity::COLUMNS, Capacity::rows(&found)))
        @if let Some(note) = Capacity::note(&found) { p { (note) } }
        div.figures { @for (file, svg) in &plots { (figure(file, "", svg, html! {})) } }
    };
    write_page(folder, &document(&format!("Capacity of {}", plan.title), body), &plots)
}

/// A plan with a point for each load that was tried, and its results.
pub fn as_sweep(plan: &Plan, searches: &[Searched]) -> (Plan, Vec<Option<RunResult>>) {
    let mut tried = Plan { points: Vec::new(), ..plan.at_rate(0, 0.0) };
    let mut results = Vec::new();
    for (point, searched) in searches.iter().enumerate() {
        for (rate, runs) in &searched.loads {
            tried.points.extend(plan.at_rate(point, *rate).points);
            results.extend_from_slice(runs);
        }
    }
    (tried, results)
}
