//! The few metrics that a scenario is about, and what differs in them beyond noise.

use vndn_study::Plan;
use vndn_world::RunResult;

use crate::change::Change;
use crate::marks::{Footnote, TRIPS_FINISHED, marks_change, share_behind};
use crate::panels::{Cell, Panels};
use crate::words::{describe, metric_names};

/// A scenario with requests is about the first of each of these that has a value.
const OF_REQUESTS: [&[&str]; 4] = [
    &["on_time_ratio", "completion_ratio"],
    &["delay_mean_s"],
    // Results of release 3 have only the second.
    &["answered_by_cache_ratio", "cache_served_ratio"],
    &["offload_ratio"],
];
const MOST_OF_APPLICATIONS: usize = 4;
const MOST_SENTENCES: usize = 12;

pub fn headlines<'a>(runs: impl Iterator<Item = &'a RunResult> + Clone) -> Vec<String> {
    let has_value = |name: &String| runs.clone().any(|run| run.metrics.get(name).is_some());
    let known: Vec<String> = metric_names(runs.clone()).into_iter().filter(has_value).collect();
    let first_of = |names: &[&str]| {
        names.iter().find(|name| known.iter().any(|it| it == *name)).map(|it| it.to_string())
    };
    let has_requests = runs.clone().any(|it| it.metrics.get("requests") > Some(0.0));
    let has_stale = runs.clone().any(|it| it.metrics.get("stale_ratio") > Some(0.0));
    let of_applications = known.iter().filter(|name| name.contains('.')).cloned();
    // Beside requests, status messages are only a load on the channel.
    let of_applications =
        of_applications.filter(|it| !has_requests || !it.starts_with("awareness."));
    (first_of(&["travel_time_mean_s"]).into_iter())
        .chain(first_of(&[TRIPS_FINISHED]))
        .chain(OF_REQUESTS.into_iter().filter(|_| has_requests).filter_map(first_of))
        .chain(first_of(&["stale_ratio"]).filter(|_| has_stale))
        .chain(of_applications.take(MOST_OF_APPLICATIONS))
        .chain(first_of(&["airtime_s", "link_load"]))
        .collect()
}

/// A sentence for each scheme against the first. A lone scheme is compared along the varied key.
pub fn findings(plan: &Plan, results: &[Option<RunResult>]) -> Vec<String> {
    if plan.points.len() < 2 {
        return Vec::new();
    } else if plan.seed_count() < 2 {
        return vec!["One seed cannot tell a difference from noise. Add --runs 5.".into()];
    }
    let (metrics, mut sentences) = (headlines(results.iter().flatten()), Vec::new());
    let Panels { series, steps, panels } = Panels::new(plan, results);
    for panel in &panels {
        let mut say = |ours: &str, other: &str, pairs: Vec<(&Cell, &Cell)>| {
            let place = Some(&panel.caption).filter(|_| panels.len() > 1);
            let opening = place.map_or("Against".into(), |it| format!("With {it}: against"));
            if let Some(gaps) = differences(&pairs, &metrics) {
                sentences.push(format!("{opening} {other}, {ours} {gaps}"));
            }
        };
        for (name, cells) in series.labels.iter().zip(&panel.cells).skip(1) {
            say(name, &series.labels[0], cells.iter().zip(&panel.cells[0]).collect());
        }
        if let [cells] = &panel.cells[..] {
            let at = |step: usize| format!("{} = {}", steps.key, steps.labels[step]);
            (1..cells.len())
                .for_each(|step| say(&at(step), &at(0), vec![(&cells[step], &cells[0])]));
        }
    }
    if sentences.len() > MOST_SENTENCES {
        let more = sentences.split_off(MOST_SENTENCES).len();
        sentences.push(format!("{more} more comparisons are in summary.csv."));
    }
    sentences
}

/// `None` if no pair has two seeds in common.
fn differences(pairs: &[(&Cell, &Cell)], metrics: &[String]) -> Option<String> {
    let changes = |metric: &str| {
        Vec::from_iter(pairs.iter().filter_map(|&(a, b)| Some((a.against(b, metric)?, [a, b]))))
    };
    metrics.iter().flat_map(|it| changes(it)).find(|(it, _)| it.test.half_width.is_some())?;
    let (mut clauses, mut footnote) = (Vec::new(), Footnote::default());
    for metric in metrics {
        let all = changes(metric);
        for sign in ["higher", "lower"] {
            let clear = all.iter().filter(|(it, _)| it.test.sign() == sign);
            let clear = Vec::from_iter(clear);
            let extent = match clear[..] {
                [] => continue,
                [(one, cells)] if all.len() == 1 => size(one) + &shares(*cells, metric),
                ref some => format!(" at {} of {} points", some.len(), all.len()),
            };
            let clause = format!("{} is {sign}{extent}", subject(metric));
            clauses.push(match clear.iter().find(|(_, [a, b])| marks_change(a, b, metric)) {
                Some((_, cells)) => footnote.change(clause, *cells, metric),
                None => clause,
            });
        }
    }
    let note = footnote.text().map(|it| format!(" {it}")).unwrap_or_default();
    Some(if clauses.is_empty() {
        "shows no difference beyond noise in the main metrics.".into()
    } else {
        format!("differs beyond noise: {}.{note}", clauses.join("; "))
    })
}

fn size(change: &Change) -> String {
    match change.relative() {
        Some((share, _)) if share.abs() < 0.01 => " by under 1%".into(),
        Some((share, _)) => format!(" by {:.0}%", 100.0 * share.abs()),
        None => String::new(),
    }
}

/// The shares of trips finished, which stand beside every figure over trips.
fn shares([ours, other]: [&Cell; 2], metric: &str) -> String {
    let share = share_behind(metric, ours).filter(|it| it == TRIPS_FINISHED);
    let means = share.and_then(|it| ours.mean(&it).zip(other.mean(&it)));
    means
        .map(|(a, b)| format!(" ({a:.2} of the trips finished, against {b:.2})"))
        .unwrap_or_default()
}

/// A metric's name in the middle of a sentence, without its unit.
fn subject(metric: &str) -> String {
    if metric.contains('.') {
        return metric.to_owned();
    }
    let label = describe(metric, []).label;
    let mut letters = label.chars();
    format!("the {}{}", letters.next().unwrap_or(' ').to_lowercase(), letters.as_str())
}
