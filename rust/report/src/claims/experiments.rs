//! Makes the runs that claims rest on.

use std::num::NonZeroUsize;
use std::path::Path;

use itertools::Itertools;
use toml::Value;
use vndn_study::engine::{Engine, EngineName, ndnsim_checkout};
use vndn_study::runs::{begin, make, verdict};
use vndn_study::{Plan, Study};
use vndn_world::settings::Setting;
use vndn_world::{Error, Registry, Result};

use super::paper::{Experiment, Paper};
use super::samples::Samples;
use crate::{open_folder, publish};

pub struct Options<'a> {
    pub out: &'a Path,
    /// `None` if the user has not got the topology.
    pub garr: Option<&'a Path>,
    pub runs: Option<u64>,
    /// Over each experiment's own.
    pub set: &'a [Setting],
    pub jobs: Option<NonZeroUsize>,
}

/// Does what is missing in `out`. Every experiment is planned before the first runs.
pub fn run_experiments(
    registry: &Registry,
    papers: &[Paper],
    options: &Options,
) -> Result<Vec<Samples>> {
    let mut planned = Vec::new();
    for paper in papers {
        for (name, experiment) in &paper.experiments {
            match experiment.lacks(options) {
                Some(need) => {
                    eprintln!("warning: {}/{name} is left out; it needs {need}", paper.name)
                }
                None => {
                    planned.push((paper, name, experiment, experiment.plan(registry, options)?))
                }
            }
        }
    }
    let mut all = Vec::new();
    for (paper, name, experiment, (plan, engine)) in planned {
        let folder = open_folder(&options.out.join(paper.name).join(name))?;
        begin(&folder, &plan)?;
        let (missing, total) = (folder.missing(&plan), plan.runs().count());
        eprintln!("{}/{name}: {} of {total} runs are done.", paper.name, total - missing.len());
        folder.tidy();
        let failures = make(&plan, &missing, &engine, Some(&folder), options.jobs, None).1;
        let results = folder.results(&plan);
        publish(&folder, &plan, &results)?;
        verdict(&failures, missing.len())?;
        let results = results
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .ok_or_else(|| Error::in_file(&folder.path, "a run's file has gone; start again"))?;
        all.push(Samples {
            paper: paper.name.to_owned(),
            experiment: name.clone(),
            command: experiment.command(plan.seeds.end - plan.seeds.start, options.set),
            code: registry.fingerprint().to_owned(),
            points: Samples::points_of(&plan, &results, &paper.metrics_of(name)),
        });
    }
    Ok(all)
}

impl Experiment {
    fn engine(&self) -> EngineName {
        self.engine.unwrap_or(EngineName::Fast)
    }

    fn lacks(&self, options: &Options) -> Option<&'static str> {
        if self.needs_garr && options.garr.is_none() {
            return Some("--garr with Garr201201.graphml from the Internet Topology Zoo");
        }
        (self.engine() == EngineName::Ndnsim && ndnsim_checkout().is_none())
            .then_some("VNDN_NDNSIM")
    }

    fn plan(&self, registry: &Registry, options: &Options) -> Result<(Plan, Engine)> {
        let mut study = Study::open(registry, &self.study, false)?;
        let setting =
            |(key, value): (&String, &Value)| Setting::from_flag(&self.study, key, value.clone());
        self.vary.iter().map(setting).try_for_each(|it| study.vary(it))?;
        let garr = options.garr.filter(|_| self.needs_garr);
        let garr =
            garr.map(|it| Setting::from_flag("--garr", "wired.topology", &*it.to_string_lossy()));
        let mut held = self.set.iter().map(setting).chain(garr).chain(options.set.iter().cloned());
        held.try_for_each(|it| study.set(it))?;
        study.runs = options.runs.or(self.runs).unwrap_or(study.runs);
        let (plan, engine) = study.plan(registry, Some(self.engine()))?;
        let changes = self.changes(options.set);
        Ok((plan.changed_by(changes), engine))
    }

    fn changes(&self, set: &[Setting]) -> Vec<String> {
        let flag = |flag: &str, key: &str, value: &Value| {
            let argument = format!("{key}={}", value.to_string().replace(['"', ' '], ""));
            if value.is_array() {
                format!("{flag} '{argument}'")
            } else {
                format!("{flag} {argument}")
            }
        };
        let stays = |(key, _): &(&String, &Value)| set.iter().all(|it| it.key != **key);
        let own = self.set.iter().filter(stays);
        let held = own
            .chain(set.iter().map(|it| (&it.key, &it.value)))
            .map(|(key, it)| flag("--set", key, it));
        held.chain(self.vary.iter().filter(stays).map(|(key, it)| flag("--vary", key, it)))
            .collect()
    }

    /// The arguments of `vndn sweep`, but for `--out`.
    pub(super) fn command(&self, runs: u64, set: &[Setting]) -> String {
        let first = format!("{} --engine {} --runs {runs}", self.study, self.engine());
        [first].into_iter().chain(self.changes(set)).join(" ")
    }
}
