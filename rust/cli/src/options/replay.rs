//! A request log at one store, under several policies and capacities.

use std::path::PathBuf;

use vndn_inputs::requests::FIELDS;
use vndn_inputs::text::Columns;
use vndn_report::{Replayed, open_folder, publish_replays};
use vndn_study::plan::caveat;
use vndn_study::replay_job::ReplayJob;
use vndn_study::{Folder, Watch};
use vndn_world::settings::{Draft, IdleKeys, Setting};
use vndn_world::{Error, Registry, Result, Scenario, Schemes};

#[derive(clap::Args)]
pub struct ReplayOptions {
    /// A CSV with the column `content`, a name on each line, MovieLens's ratings, a web server's log or an oracleGeneral file
    pub file: PathBuf,
    /// The log's columns, by header or by number from 1, as in content=2,time=4
    #[arg(long, value_name = "FIELD=COLUMN,...", value_parser = |text: &str| Columns::parse(text, &FIELDS).map(|_| text.to_owned()))]
    pub columns: Option<String>,
    /// The admission policies, each a name, FILE.py:Class or POLICY+EVICTION
    #[arg(long, required = true, value_delimiter = ',', value_name = "A,B")]
    pub policy: Vec<String>,
    /// The store's sizes in chunks
    #[arg(long, required = true, value_delimiter = ',', value_name = "N,M")]
    pub capacity: Vec<u32>,
    /// The eviction policy [default: lru, unless the policy brings its own]
    #[arg(long)]
    pub eviction: Option<String>,
    /// ignore, period, residual or carried
    #[arg(long, default_value = "residual")]
    pub expiry: String,
    /// Change a policy's setting, such as policy.random.probability; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The seed of the caching draws
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Write results.csv and a plot of hit ratio against capacity to this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

pub struct Replays {
    /// Each policy at each capacity.
    pub all: Vec<Replayed>,
    pub caveat: Option<String>,
}

impl ReplayOptions {
    /// It has a scenario for each policy at each capacity, and comes with the warnings about those.
    pub fn job(&self, registry: &Registry) -> Result<(ReplayJob, Vec<String>)> {
        let (scenarios, warnings) = scenarios(registry, self)?;
        if let Some(out) = self.out.as_ref().filter(|out| Folder::plan(out).is_ok()) {
            return Err(Error::in_file(out, "it holds a study's results; give a new folder"));
        }
        let columns = self.columns.clone().unwrap_or_default();
        Ok((ReplayJob { file: self.file.clone(), columns, scenarios, seed: self.seed }, warnings))
    }

    pub fn perform(&self, registry: &Registry, watch: Option<&Watch>) -> Result<Replays> {
        let (job, warnings) = self.job(registry)?;
        // So that a wrong name leaves no folder behind.
        if !self.file.exists() {
            return Err(Error::in_file(&self.file, "cannot open it: there is no such file"));
        }
        let folder = self.out.as_deref().map(open_folder).transpose()?;
        let tell = |rows| watch.inspect(|it| it.tell(rows, 0)).map_or(Ok(()), Watch::go_on);
        let (totals, of_log) = if job.is_for_worker(registry) {
            job.run_in_worker(watch)?
        } else {
            job.run(registry, tell)?
        };
        let scenarios = job.scenarios;
        let replayed = |(it, totals): (&Scenario, _)| Replayed {
            policy: it.policy_label(),
            capacity: it.cache.capacity,
            totals,
        };
        let all: Vec<Replayed> = scenarios.iter().zip(totals).map(replayed).collect();
        let schemes: Vec<Schemes> =
            scenarios.iter().map(|it| Schemes::of(it, registry)).collect::<Result<_>>()?;
        let names = |of: fn(&Schemes) -> Vec<String>| schemes.iter().flat_map(of);
        let caveat = caveat(names(Schemes::after_description), names(Schemes::reading_truth));
        if let Some(folder) = &folder {
            let title = self.file.file_name().unwrap_or_default().to_string_lossy();
            publish_replays(folder, &title, caveat.clone(), &[warnings, of_log].concat(), &all)?;
        }
        Ok(Replays { all, caveat })
    }
}

fn scenarios(registry: &Registry, options: &ReplayOptions) -> Result<(Vec<Scenario>, Vec<String>)> {
    let (mut draft, mut idle) = (draft(registry, options)?, IdleKeys::default());
    let mut scenarios = Vec::<Scenario>::new();
    for policy in &options.policy {
        draft.choose_policy(Setting::from_flag("--policy", "cache.policy", policy.as_str()))?;
        for &capacity in &options.capacity {
            draft.set(Setting::from_flag("--capacity", "cache.capacity", capacity))?;
            let scenario = draft.finish()?;
            let label = scenario.policy_label();
            if scenarios
                .iter()
                .any(|it| it.policy_label() == label && it.cache.capacity == capacity)
            {
                return Err(Error::Input(format!(
                    "`{label}` at the capacity {capacity} comes twice; keep one"
                )));
            }
            idle.add(&draft, &scenario);
            scenarios.push(scenario);
        }
    }
    Ok((scenarios, idle.warn()))
}

fn draft(registry: &Registry, options: &ReplayOptions) -> Result<Draft> {
    // Any wired scenario will do: every policy that needs no radio has a meaning there.
    let mut draft = Draft::open(registry, "wired-tree", "".as_ref())?;
    if let Some(eviction) = &options.eviction {
        draft.set(Setting::from_flag("--eviction", "cache.eviction", eviction.as_str()))?;
    }
    draft.set(Setting::from_flag("--expiry", "cache.expiry", options.expiry.as_str()))?;
    for argument in &options.set {
        let setting = Setting::from_argument(argument)?;
        if !["policy.", "eviction.", "python."]
            .iter()
            .any(|section| setting.key.starts_with(section))
        {
            return Err(
                setting.error("replay takes only keys under `policy.`, `eviction.` and `python.`")
            );
        }
        draft.set(setting)?;
    }
    Ok(draft)
}
