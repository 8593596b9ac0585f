use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use vndn_scenario::files::write_atomically;
use vndn_scenario::settings::{Draft, Setting};
use vndn_scenario::{Error, Job, Result, RunResult, Scenario};

use crate::batch::run_all;
use crate::engine::{Engine, EngineName};
use crate::output::{print, table};
use crate::statistics::Estimate;

/// Run a scenario under one or more policies, and compare them
#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a preset: urban, highway, fdc-urban, fdc-highway, wired-tree
    scenario: String,
    /// [default: ndnsim if VNDN_NDNSIM is set, else ns3; fast for a wired topology]
    #[arg(long, ignore_case = true)]
    engine: Option<EngineName>,
    /// The policies to compare [default: the scenario's]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    policy: Vec<String>,
    /// Change a scenario key; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The first seed
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(..1 << 53))]
    seed: u64,
    /// Runs of each policy, with consecutive seeds
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    runs: u64,
    /// Runs at a time [default: one on each core]
    #[arg(long)]
    jobs: Option<NonZeroUsize>,
    /// Keep the results in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write every frame of a single ndnsim run to this file
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Print a line of JSON for each run, in place of the table
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let scenarios = scenarios(arguments)?;
    let engine = Engine::choose(arguments.engine, &scenarios[0])?;
    let seeds = arguments.seed..arguments.seed + arguments.runs;
    let job = |scenario: &Scenario, seed| Job {
        scenario: scenario.clone(),
        seed,
        pcap: arguments.pcap.clone(),
    };
    let jobs: Vec<Job> =
        scenarios.iter().flat_map(|it| seeds.clone().map(move |seed| job(it, seed))).collect();
    if arguments.pcap.is_some() && (engine.name != EngineName::Ndnsim || jobs.len() > 1) {
        return Err(Error::Input("--pcap needs --engine ndnsim, one policy and one run".into()));
    }
    if let Some(folder) = &arguments.out {
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::in_file(folder, format!("cannot make the folder: {error}")))?;
    }
    let (mut results, mut failure) = (BTreeMap::new(), None);
    run_all(&engine, &jobs, arguments.jobs, |index, outcome| {
        match outcome {
            Ok(result) => _ = results.insert(index, result),
            Err(error) => _ = failure.get_or_insert(error.in_run(&jobs[index])),
        }
        // A failed run costs no other, but bad input would fail them all.
        if matches!(failure, Some(Error::Input(_))) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let results: Vec<RunResult> = results.into_values().collect();
    let lines: String = results.iter().map(|result| result.json() + "\n").collect();
    if !results.is_empty() {
        print(if arguments.json {
            lines.trim_end().to_owned()
        } else {
            summary(arguments, &results)
        })?;
    }
    if let Some(folder) = &arguments.out {
        write_atomically(&folder.join("results.jsonl"), |file| {
            std::io::Write::write_all(file, lines.as_bytes())
        })?;
    }
    failure.map_or(Ok(()), Err)
}

/// The scenario under each policy.
fn scenarios(arguments: &Arguments) -> Result<Vec<Scenario>> {
    let mut draft = Draft::open(&arguments.scenario, Path::new(""))?;
    for argument in &arguments.set {
        draft.set(Setting::from_argument(argument)?)?;
    }
    if arguments.policy.is_empty() {
        return Ok(vec![draft.finish()?]);
    }
    let mut scenarios: Vec<Scenario> = Vec::new();
    for policy in &arguments.policy {
        draft.set(Setting::from_flag("--policy", "cache.policy", policy.as_str()))?;
        let scenario = draft.finish()?;
        // Counted twice, its runs would narrow the interval.
        if scenarios.iter().any(|earlier| earlier.cache.policy == scenario.cache.policy) {
            return Err(Error::Input(format!("--policy names `{}` twice", scenario.cache.policy)));
        }
        scenarios.push(scenario);
    }
    Ok(scenarios)
}

/// A row for each metric and a column for each policy.
fn summary(arguments: &Arguments, results: &[RunResult]) -> String {
    let policies: Vec<&[RunResult]> = results.chunk_by(|a, b| a.policy == b.policy).collect();
    let values: Vec<Vec<_>> =
        policies.iter().map(|runs| runs.iter().map(RunResult::values).collect()).collect();
    let mut rows = vec![vec!["metric".to_owned()]];
    rows[0].extend(policies.iter().map(|runs| runs[0].policy.clone()));
    for (index, (metric, _)) in values[0][0].iter().enumerate() {
        let estimates: Vec<Option<Estimate>> = values
            .iter()
            .map(|runs| Estimate::of(runs.iter().filter_map(|run| run[index].1)))
            .collect();
        let cell = |estimate: &Option<Estimate>| match estimate {
            Some(it) if it.runs as u64 == arguments.runs => it.to_string(),
            Some(it) => format!("{it} (n = {})", it.runs),
            None => "-".to_owned(),
        };
        if estimates.iter().any(Option::is_some) {
            rows.push([metric.clone()].into_iter().chain(estimates.iter().map(cell)).collect());
        }
    }
    let (first, last) = (arguments.seed, arguments.seed + arguments.runs - 1);
    let method = match arguments.runs {
        1 => format!("seed {first}; add --runs for confidence intervals"),
        _ => format!("seeds {first} to {last}; mean ± 95% confidence interval"),
    };
    format!(
        "{} in the {} engine, {method}\n\n{}",
        arguments.scenario,
        results[0].engine,
        table(rows)
    )
}
