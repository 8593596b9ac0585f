//! The warnings and notes of a study's runs, for the top of its report.

use maud::{Markup, html};
use vndn_study::batch::{MOST_ALIKE, kind_of};
use vndn_study::{Plan, Run};
use vndn_world::RunResult;

use crate::ordered::IndexMap;

pub fn render(plan: &Plan, results: &[Option<RunResult>]) -> Markup {
    let warnings = [plan.warnings.clone(), list(plan, results, |it| &it.warnings)].concat();
    html! {
        (warnings_of(&warnings))
        @for note in list(plan, results, |it| &it.notes) { p { "Note: " (note) } }
    }
}

pub fn warnings_of(warnings: &[String]) -> Markup {
    html! { @for warning in warnings { p.warning { "Warning: " (warning) } } }
}

/// The remarks in order of first appearance, with those together that differ only in their numbers.
fn list(
    plan: &Plan,
    results: &[Option<RunResult>],
    of: fn(&RunResult) -> &[String],
) -> Vec<String> {
    // By kind and then by wording: the first run that gave it, and how many did.
    let mut kinds = IndexMap::<String, IndexMap<&str, (Run, usize)>>::default();
    for (run, result) in plan.runs().zip(results) {
        for text in result.iter().flat_map(of) {
            kinds.entry(kind_of(text)).or_default().entry(text).or_insert((run, 0)).1 += 1;
        }
    }
    let (done, mut items) = (results.iter().flatten().count(), Vec::new());
    for alike in kinds.values() {
        items.extend(alike.iter().take(MOST_ALIKE).map(|(&text, &(first, runs))| match runs {
            _ if runs == done => text.to_owned(),
            1 => format!("{text} ({})", plan.describe(first)),
            _ => format!("{text} ({runs} of {done} runs, first {})", plan.describe(first)),
        }));
        if let more @ 1.. = alike.len().saturating_sub(MOST_ALIKE) {
            items.push(format!("{more} more like the last are in the runs' files, under runs/."));
        }
    }
    items
}
