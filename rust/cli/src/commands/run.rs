use std::collections::BTreeSet;
use std::io::{IsTerminal, stdout};

use itertools::Itertools;
use vndn_report::{findings, headlines, of_group};
use vndn_study::{Plan, Point, Run};
use vndn_world::settings::PRESETS;
use vndn_world::{Registry, Result, RunResult};

use super::comparison::{Comparison, unequal_settings};
use crate::options::RunOptions;
use crate::output::{print, wrap};

/// Run a scenario under one or more policies and strategies, and compare them
#[derive(clap::Args)]
#[command(after_help = presets())]
pub struct Arguments {
    #[command(flatten)]
    options: RunOptions,
    /// Print a line of JSON for each run, in place of the table
    #[arg(long)]
    json: bool,
    /// Print every metric on a terminal too, and the paired differences
    #[arg(long, conflicts_with = "json")]
    all: bool,
}

pub fn presets() -> String {
    format!("Presets, which stack as A+B: {}", PRESETS.iter().map(|(name, _)| *name).join(", "))
}

pub fn execute(registry: &Registry, Arguments { options, json, all }: &Arguments) -> Result<()> {
    let made = options.perform(registry, None)?;
    if *json {
        made.results.iter().flatten().try_for_each(|result| print(result.json()))?;
    } else if made.results.iter().any(Option::is_some) {
        let text = if stdout().is_terminal() && !all { brief } else { summary };
        print(text(options, &made.plan, &made.results))?;
    }
    made.verdict()
}

/// The few metrics that the scenario is about.
fn brief(options: &RunOptions, plan: &Plan, of_runs: &[Option<RunResult>]) -> String {
    let as_shown = |(run, result): (Run, &Option<RunResult>)| {
        Some(RunResult { policy: plan.points[run.point].shown()[0].clone(), ..result.clone()? })
    };
    let results: Vec<_> = plan.runs().zip(of_runs).map(as_shown).collect();
    let (means, footnote) =
        compared(options, &results).means_of(headlines(results.iter().flatten()));
    let mut parts = vec![heading(options, plan), means];
    let findings = findings(plan, of_runs);
    parts.extend(findings.iter().map(|it| wrap(it)));
    let note = footnote.text().filter(|note| findings.iter().all(|it| !it.contains(note)));
    parts.extend(note.map(|it| wrap(&it)));
    parts.extend(unequal_settings(plan, Point::shown));
    parts.push("--all prints every metric.".into());
    with_ending(parts, options, plan)
}

fn compared<'a>(options: &RunOptions, results: &'a [Option<RunResult>]) -> Comparison<'a> {
    Comparison::new(results, options.runs as usize, !options.strategy.is_empty())
}

fn summary(options: &RunOptions, plan: &Plan, results: &[Option<RunResult>]) -> String {
    let (comparison, runs) = (compared(options, results), || results.iter().flatten());
    let mut parts = vec![heading(options, plan), comparison.means()];
    for name in runs().flat_map(|it| it.groups.keys()).collect::<BTreeSet<_>>() {
        let sizes = || runs().filter_map(|it| Some(it.groups.get(name)?.nodes));
        let (least, most) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
        let nodes = if least == most { most.to_string() } else { format!("{least} to {most}") };
        parts.push(format!("Group {name}, of {nodes} nodes"));
        parts.push(compared(options, &of_group(results, name)).means());
    }
    parts.extend(unequal_settings(plan, |it| &it.labels));
    parts.extend(comparison.differences());
    with_ending(parts, options, plan)
}

fn with_ending(mut parts: Vec<String>, options: &RunOptions, plan: &Plan) -> String {
    parts.extend(plan.caveat());
    parts.extend(
        options.out.iter().map(|out| format!("The report: {}", out.join("report.html").display())),
    );
    parts.join("\n\n")
}

fn heading(options: &RunOptions, plan: &Plan) -> String {
    let (first, last) = (options.seed, options.seed + options.runs - 1);
    let method = match options.runs {
        1 => format!("seed {first}; add --runs for confidence intervals"),
        _ => format!("seeds {first} to {last}; mean ± 95% confidence interval"),
    };
    format!("{} in the {} engine, {method}", options.scenario, plan.engine)
}
