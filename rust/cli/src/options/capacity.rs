//! The load that each policy and strategy carries in one scenario.

use vndn_report::{Capacity, open_folder, publish_capacities};
use vndn_study::capacity::{Searched, search_all};
use vndn_study::runs::{begin, give_back, verdict};
use vndn_study::{Plan, Run, Watch, slurm};
use vndn_world::{Error, Registry, Result, Scenario};

use super::run::RunOptions;

#[derive(clap::Args)]
#[command(
    mut_arg("runs", |it| it.default_value("3").help("Runs at each load, with consecutive seeds")),
    mut_arg("map", |it| it.hide(true)),
    mut_arg("pcap", |it| it.hide(true))
)]
pub struct CapacityOptions {
    #[command(flatten)]
    pub run: RunOptions,
    /// Submit what is missing as a Slurm job array; run it again to collect the results
    #[arg(long, requires = "out")]
    pub slurm: bool,
}

pub struct Capacities {
    pub plan: Plan,
    /// The capacity of each scheme whose search has ended.
    pub found: Vec<Capacity>,
    /// What Slurm is doing.
    pub notice: Option<String>,
    pub failures: Vec<Error>,
    pub verdict: Result<()>,
}

impl CapacityOptions {
    pub fn perform(&self, registry: &Registry, watch: Option<&Watch>) -> Result<Capacities> {
        if self.run.map.is_some() || self.run.pcap.is_some() {
            return Err(Error::Input(
                "--map and --pcap show one run; give them to `vndn run`".into(),
            ));
        }
        let (plan, engine) = self.run.plan(registry, |it| check(it))?;
        let mut plan = Plan { seeks_capacity: true, pools_seeds: true, ..plan };
        // The first run of each point stands for its search.
        let runs: Vec<Run> = plan.runs().filter(|run| run.seed == plan.seeds.start).collect();
        let jobs = self.run.jobs;
        let Some(out) = &self.run.out else {
            let (searches, failures) = search_all(&plan, &runs, &engine, None, jobs, watch);
            let (found, verdict) =
                (Capacity::all(&plan, &searches), verdict(&failures, runs.len()));
            return Ok(Capacities { plan, found, notice: None, failures, verdict });
        };

        plan.seal(&engine)?;
        let folder = open_folder(out)?;
        // Asked first, so that a task which ends meanwhile is not taken for one that failed.
        let active_job = if self.slurm { slurm::active_job(&folder)? } else { None };
        let earlier = begin(&folder, &plan)?;
        let stored = Searched::all_stored(&folder, &plan);
        let missing = Vec::from_iter(runs.iter().copied().filter(|run| !stored[run.point].is_done));
        let (total, tried) = (runs.len(), missing.len());
        if watch.is_none() {
            eprintln!("{}: {} of {total} searches are done.", plan.title, total - tried);
        }

        let (mut notice, mut failures) = (None, Vec::new());
        // More tasks would not help a search that has stopped for lack of requests.
        let is_hopeless = |run: &Run| stored[run.point].lacks_requests;
        if self.slurm && !missing.iter().all(is_hopeless) {
            notice = Some(slurm::hand_over(&plan, missing, &folder, active_job, jobs)?);
        } else if tried > 0 {
            folder.tidy();
            failures = search_all(&plan, &missing, &engine, Some(&folder), jobs, watch).1;
        }
        let searches = Searched::all_stored(&folder, &plan);
        let published = if searches.iter().all(|it| it.loads.is_empty()) {
            give_back(&folder, earlier.filter(|_| !self.slurm))
        } else {
            publish_capacities(&folder, &plan, &searches)
        };
        let found = Capacity::all(&plan, &searches);
        let verdict = published.and(verdict(&failures, tried));
        Ok(Capacities { plan, found, notice, failures, verdict })
    }
}

fn check(scenario: &Scenario) -> Result<()> {
    let Scenario { workload, duration, warmup, .. } = scenario;
    let problem = match workload.deadline {
        _ if scenario.is_wired() => "wires carry any load, so it needs a road, such as transient",
        None => "it needs a deadline; add --set workload.deadline=1, or use the preset transient",
        Some(deadline) if warmup.max(workload.start) + deadline >= *duration => {
            "no request has its deadline within the run; raise `duration`, or lower `workload.deadline`"
        }
        _ if !scenario.flash_crowd.is_empty() => {
            "a crowd's requests are not in `workload.rate`, so remove `flash_crowd`"
        }
        _ if workload.log.is_some() => "it changes `workload.rate`, so remove `workload.log`",
        _ if workload.consumer_rate.is_some() => {
            "it changes `workload.rate`, so remove `workload.consumer_rate`"
        }
        _ if workload.rate == 0.0 => "it starts from `workload.rate`, which must be above 0",
        _ => return Ok(()),
    };
    Err(Error::Input(format!("vndn capacity: {problem}")))
}
