//! A study, of which only the missing runs are made.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use vndn_report::{open_folder, publish};
use vndn_study::runs::{begin, give_back, make};
use vndn_study::{Engine, EngineName, Plan, Study, Watch, slurm};
use vndn_world::settings::Setting;
use vndn_world::{Registry, Result};

use super::Made;

#[derive(clap::Args)]
pub struct SweepOptions {
    /// A TOML file or a built-in study; with --vary, a preset or a scenario too
    pub study: String,
    /// The folder for results.csv, report.html and each run's file
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// [default: ndnsim if VNDN_NDNSIM is set, else ns3; fast for a wired topology]
    #[arg(long, ignore_case = true)]
    pub engine: Option<EngineName>,
    /// Hold a scenario key at one value; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Give a key this list of values, in place of the study's; may be repeated
    #[arg(long, value_name = "KEY=[A,B]")]
    pub vary: Vec<String>,
    /// Runs of each point [default: the study's]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    pub runs: Option<u64>,
    /// Runs at a time [default: one on each core; with --slurm, as many as Slurm allows]
    #[arg(long)]
    pub jobs: Option<NonZeroUsize>,
    /// Also write each run's requests, nodes and time series to DIR/logs
    #[arg(long)]
    pub log: bool,
    /// As --log, with a row for each frame too, which `vndn explain` reads
    #[arg(long)]
    pub packets: bool,
    /// Submit what is missing as a Slurm job array; run it again to collect the results
    #[arg(long)]
    pub slurm: bool,
}

impl SweepOptions {
    pub fn perform(&self, registry: &Registry, watch: Option<&Watch>) -> Result<Made> {
        let (plan, engine) = plan(registry, self)?;
        let folder = open_folder(&self.out)?;
        // Asked first, so that a task which ends meanwhile is not taken for one that failed.
        let active_job = if self.slurm { slurm::active_job(&folder)? } else { None };
        let earlier = begin(&folder, &plan)?;
        let missing = folder.missing(&plan);
        let (total, tried) = (plan.runs().count(), missing.len());
        if watch.is_none() {
            eprintln!("{}: {} of {total} runs are done.", plan.title, total - tried);
        }
        let mut failures = Vec::new();
        let mut notice = None;
        if self.slurm && !missing.is_empty() {
            notice = Some(slurm::hand_over(&plan, missing, &folder, active_job, self.jobs)?);
        } else if !missing.is_empty() {
            folder.tidy();
            failures = make(&plan, &missing, &engine, Some(&folder), self.jobs, watch).1;
        }
        let results = folder.results(&plan);
        let published = if results.iter().all(Option::is_none) {
            give_back(&folder, earlier.filter(|_| !self.slurm))
        } else {
            publish(&folder, &plan, &results)
        };
        Ok(Made { plan, results, failures, tried, published, notice })
    }
}

fn plan(registry: &Registry, options: &SweepOptions) -> Result<(Plan, Engine)> {
    let mut study = Study::open(registry, &options.study, !options.vary.is_empty())?;
    let mut held = Vec::new();
    for argument in &options.set {
        let setting = Setting::from_argument(argument)?;
        held.push(setting.key.clone());
        study.set(setting)?;
    }
    for argument in &options.vary {
        let place = format!("--vary {argument}");
        let setting = Setting { place, ..Setting::from_argument(argument)? };
        if held.contains(&setting.key) {
            return Err(setting.error("this key has a --set too; keep one"));
        }
        study.vary(setting)?;
    }
    study.runs = options.runs.unwrap_or(study.runs);
    let (plan, engine) = study.plan(registry, options.engine)?;
    let flags = [("--set", &options.set), ("--vary", &options.vary)];
    let changes: Vec<String> = flags
        .iter()
        .flat_map(|(flag, all)| all.iter().map(move |it| format!("{flag} {it}")))
        .collect();
    let mut plan = if study.is_bare { Plan { changes, ..plan } } else { plan.changed_by(changes) };
    plan.changes.extend(options.runs.map(|runs| format!("--runs {runs}")));
    (plan.has_logs, plan.logs_packets) = (options.log || options.packets, options.packets);
    Ok((plan, engine))
}
