//! One scenario under several policies and strategies.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use vndn_report::{open_folder, publish};
use vndn_study::runs::{begin, give_back, make};
use vndn_study::{Engine, EngineName, POLICY, Plan, Point, Run, STRATEGY, Watch};
use vndn_world::settings::{Draft, IdleKeys, Setting};
use vndn_world::{Error, Registry, Result, Scenario};

use super::Made;

#[derive(clap::Args)]
pub struct RunOptions {
    /// A TOML file or a preset, or several as A+B
    pub scenario: String,
    /// [default: ndnsim if VNDN_NDNSIM is set, else ns3; fast for a wired topology]
    #[arg(long, ignore_case = true)]
    pub engine: Option<EngineName>,
    /// The policies to compare, each a name, FILE.py:Class, POLICY+EVICTION or a variant [default: the scenario's]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    pub policy: Vec<String>,
    /// The forwarding strategies to compare, each under every policy [default: the scenario's]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    pub strategy: Vec<String>,
    /// Change a scenario key; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The first seed
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(..1 << 53))]
    pub seed: u64,
    /// Runs of each, with consecutive seeds
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    pub runs: u64,
    /// Runs at a time [default: one on each core]
    #[arg(long)]
    pub jobs: Option<NonZeroUsize>,
    /// Keep the results in this folder, with a report
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Add to the report a player, which shows who holds the content of this rank
    #[arg(long, value_name = "RANK", num_args = 0..=1, default_missing_value = "1", requires = "out", value_parser = clap::value_parser!(u32).range(1..))]
    pub map: Option<u32>,
    /// Also write each run's requests, nodes and time series to DIR/logs
    #[arg(long, requires = "out")]
    pub log: bool,
    /// As --log, with a row for each frame too, which `vndn explain` reads
    #[arg(long, requires = "out")]
    pub packets: bool,
    /// Write every frame of a single ndnsim run to this file
    #[arg(long, value_name = "FILE")]
    pub pcap: Option<PathBuf>,
}

impl RunOptions {
    pub fn perform(&self, registry: &Registry, watch: Option<&Watch>) -> Result<Made> {
        self.make(self.plan(registry, |_| Ok(()))?, watch)
    }

    pub(crate) fn make(
        &self,
        (mut plan, engine): (Plan, Engine),
        watch: Option<&Watch>,
    ) -> Result<Made> {
        let open = |path| plan.seal(&engine).and_then(|()| open_folder(path));
        let folder = self.out.as_deref().map(open).transpose()?;
        let earlier = folder.as_ref().map(|folder| begin(folder, &plan)).transpose()?.flatten();
        let runs: Vec<Run> = plan.runs().collect();
        let (results, failures) = make(&plan, &runs, &engine, folder.as_ref(), self.jobs, watch);
        let published = match &folder {
            Some(folder) if results.iter().all(Option::is_none) => give_back(folder, earlier),
            Some(folder) => publish(folder, &plan, &results),
            None => Ok(()),
        };
        Ok(Made { plan, results, failures, tried: runs.len(), published, notice: None })
    }

    /// `prepare` may change or refuse each scenario.
    pub(crate) fn plan(
        &self,
        registry: &Registry,
        prepare: fn(&mut Scenario) -> Result<()>,
    ) -> Result<(Plan, Engine)> {
        let mut draft = Draft::open(registry, &self.scenario, Path::new(""))?;
        let (mut scenarios, warnings) = scenarios(&mut draft, self)?;
        scenarios.iter_mut().try_for_each(prepare)?;
        let key_count = if self.strategy.is_empty() { 1 } else { 2 };
        let point = |it: &Scenario| {
            let labels = [it.policy_label(), it.forwarding.strategy.clone()];
            Point::new(labels[..key_count].to_vec(), it, &draft)
        };
        let points: Vec<Point> = scenarios.iter().map(point).collect();
        let engine = Engine::choose(registry, self.engine, points.iter().any(|it| it.is_wired))?;
        if self.pcap.is_some()
            && (engine.name != EngineName::Ndnsim || points.len() > 1 || self.runs > 1)
        {
            return Err(Error::Input(
                "--pcap needs --engine ndnsim, one policy, one strategy and one run".into(),
            ));
        }
        if self
            .map
            .is_some_and(|rank| scenarios[0].is_wired() || rank > scenarios[0].content.catalog)
        {
            return Err(Error::Input(
                "--map needs a road, and a rank within `content.catalog`".into(),
            ));
        }
        let seeds = self.seed..self.seed + self.runs;
        let keys = [POLICY, STRATEGY].map(String::from)[..key_count].to_vec();
        let plan = Plan {
            mapped: self.map,
            has_logs: self.log || self.packets,
            logs_packets: self.packets,
            pcap: self.pcap.clone(),
            changes: self.set.iter().map(|it| format!("--set {it}")).collect(),
            warnings,
            ..Plan::new(self.scenario.clone(), &engine, keys, seeds, points)
        };
        Ok((plan, engine))
    }
}

/// The scenario under each strategy and policy, and the warnings about them.
fn scenarios(draft: &mut Draft, options: &RunOptions) -> Result<(Vec<Scenario>, Vec<String>)> {
    for argument in &options.set {
        draft.set(Setting::from_argument(argument)?)?;
    }
    let (mut scenarios, mut idle) = (Vec::<Scenario>::new(), IdleKeys::default());
    let choices = |flag, key, names: &[String]| match names {
        [] => vec![None],
        _ => names.iter().map(|name| Some(Setting::from_flag(flag, key, name.as_str()))).collect(),
    };
    for strategy in choices("--strategy", STRATEGY, &options.strategy) {
        for policy in choices("--policy", POLICY, &options.policy) {
            strategy.iter().try_for_each(|it| draft.set(it.clone()))?;
            policy.into_iter().try_for_each(|it| draft.choose_policy(it))?;
            let scenario = draft.finish()?;
            idle.add(draft, &scenario);
            let (policy, strategy) = (scenario.policy_label(), &scenario.forwarding.strategy);
            // Counted twice, its runs would narrow the interval.
            let is_same =
                |it: &Scenario| it.policy_label() == policy && it.forwarding.strategy == *strategy;
            if scenarios.iter().any(is_same) {
                return Err(Error::Input(if scenarios.len() < options.policy.len() {
                    format!("--policy names `{policy}` twice")
                } else {
                    format!("--strategy names `{strategy}` twice")
                }));
            }
            scenarios.push(scenario);
        }
    }
    Ok((scenarios, idle.warn()))
}
