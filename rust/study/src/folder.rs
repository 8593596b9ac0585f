//! A folder of results. Each file in it is whole or absent, whenever the program is stopped.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use vndn_inputs::files::{PARTIAL_PREFIX, entries, partial_folder, write_atomically};
use vndn_inputs::scratch::Scratch;
use vndn_world::Description;
use vndn_world::{Error, Result, RunResult, Snapshots};

use crate::ledger::Ledger;
use crate::plan::{Plan, Run};

const PLAN: &str = "study.json";
const RUNS: &str = "runs";
pub const LOGS: &str = "logs";

/// One run's file.
#[derive(Serialize, Deserialize)]
struct Record {
    format: u32,
    /// The versions of vndn and the engine, and the digest of each input.
    sources: BTreeMap<String, String>,
    scenario: Box<RawValue>,
    result: RunResult,
    #[serde(rename = "film")]
    snapshots: Option<Snapshots>,
    #[serde(default)]
    warnings: Vec<String>,
    #[serde(default)]
    notes: Vec<String>,
    #[serde(default)]
    descriptions: Vec<Description>,
}

#[derive(Deserialize)]
struct Head {
    format: u32,
}

pub struct Folder {
    pub path: PathBuf,
    ledger: Mutex<Ledger>,
    /// The system lets go of it when the process ends, however that happens.
    _lock: Option<File>,
}

impl Folder {
    /// Makes the folder if need be, and waits until no other `vndn` works on it.
    pub fn take(path: &Path) -> Result<Self> {
        let unusable =
            |error: io::Error| Error::in_file(path, format!("cannot keep results there: {error}"));
        fs::create_dir_all(path.join(RUNS)).map_err(unusable)?;
        let lock =
            File::options().create(true).append(true).open(path.join(".lock")).map_err(unusable)?;
        // Some cluster file systems have no locks. Every write is atomic without one too.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            eprintln!("Another vndn is working on {}; waiting for it.", path.display());
            lock.lock().map_err(unusable)?;
        }
        Ok(Self { _lock: Some(lock), ..Self::join(path) })
    }

    /// For a task that only adds the files of its runs.
    pub fn join(path: &Path) -> Self {
        Self { path: path.to_owned(), ledger: Ledger::open(path).into(), _lock: None }
    }

    /// Removes what a process that was killed had begun to write.
    pub fn tidy(&self) {
        let partial = |folder| {
            let paths = entries(self.path.join(folder));
            paths.filter(|it| it.file_name().to_string_lossy().starts_with(PARTIAL_PREFIX))
        };
        partial("").chain(partial(RUNS)).for_each(|file| _ = fs::remove_file(file.path()));
        partial(LOGS).for_each(|log| _ = fs::remove_dir_all(log.path()));
    }

    /// Makes `plan` the folder's own, and returns the one that was.
    pub fn begin(&self, plan: &Plan) -> Result<Option<Plan>> {
        let earlier = Self::plan(&self.path).ok();
        // Nobody edits a plan, so one that we wrote is ours even when it is damaged.
        if earlier.is_some() || self.has_written(PLAN) && !self.is_newer() {
            self.adopt(PLAN, fs::read(self.path.join(PLAN)).unwrap_or_default())?;
        } else if self.is_newer() {
            Self::plan(&self.path)?;
        }
        self.write_json(PLAN, plan)?;
        Ok(earlier)
    }

    fn is_newer(&self) -> bool {
        read_json::<Head>(&self.path.join(PLAN)).is_ok_and(|head| head.format > Plan::FORMAT)
    }

    /// The plan of the last study or run that used the folder at `path`.
    pub fn plan(path: &Path) -> Result<Plan> {
        let file = &path.join(PLAN);
        if !file.is_file() {
            let problem = "there are no results here; give the --out folder of a run or a sweep";
            return Err(Error::in_file(path, problem));
        }
        let Head { format } = read_json(file)?;
        if format != Plan::FORMAT {
            let problem = format!("format {format} is from a newer vndn; update this one");
            return Err(Error::in_file(file, problem));
        }
        let plan = Some(read_json(file)?).filter(Plan::is_consistent);
        plan.ok_or_else(|| Error::in_file(file, "it is damaged; run the study again"))
    }

    pub fn keep(&self, plan: &Plan, run: Run, result: &RunResult) -> Result<()> {
        plan.check_inputs(run)?;
        let point = &plan.points[run.point];
        let (sources, scenario) = (point.sources.clone(), point.scenario.clone());
        let record = Record {
            format: Plan::FORMAT,
            sources,
            scenario,
            result: result.clone(),
            snapshots: result.snapshots.clone(),
            warnings: result.warnings.clone(),
            notes: result.notes.clone(),
            descriptions: result.descriptions.clone(),
        };
        // Its name is a digest, which no file of the user's has.
        let path = self.path.join(record_name(plan, run));
        write_atomically(&path, |file| file.write_all(&serde_json::to_vec(&record)?))
    }

    /// Whether the run has its result, and its log if the plan wants one.
    pub fn is_done(&self, plan: &Plan, run: Run) -> bool {
        self.result(plan, run).is_some() && !self.lacks_log(plan, run)
    }

    pub fn lacks_log(&self, plan: &Plan, run: Run) -> bool {
        plan.has_logs && !self.path.join(LOGS).join(plan.log_name(run)).exists()
    }

    /// A folder that goes again, unless [`Self::keep_log`] gives it its name.
    pub fn begin_log(&self) -> Result<Scratch> {
        let logs = self.path.join(LOGS);
        partial_folder(&logs).map_err(|error| Error::writing(&logs, error))
    }

    pub fn keep_log(&self, plan: &Plan, run: Run, log: &Scratch) -> Result<()> {
        let path = self.path.join(LOGS).join(plan.log_name(run));
        fs::rename(log.path(), &path).map_err(|error| Error::writing(&path, error))
    }

    /// A damaged file counts as missing, so its run is made again.
    pub fn result(&self, plan: &Plan, run: Run) -> Option<RunResult> {
        let Record { result, snapshots, warnings, notes, descriptions, .. } =
            read_json(&self.path.join(record_name(plan, run))).ok()?;
        Some(RunResult { snapshots, warnings, notes, descriptions, ..result })
    }

    /// For each of the plan's runs.
    pub fn results(&self, plan: &Plan) -> Vec<Option<RunResult>> {
        let stored = self.stored();
        plan.runs()
            .map(|run| stored.contains(&plan.key(run)).then(|| self.result(plan, run))?)
            .collect()
    }

    /// The runs that lack a result, or a log that the plan wants.
    pub fn missing(&self, plan: &Plan) -> Vec<Run> {
        let runs = plan.runs().zip(self.results(plan));
        runs.filter(|(run, result)| result.is_none() || self.lacks_log(plan, *run))
            .map(|(run, _)| run)
            .collect()
    }

    /// The keys of the runs that have a file.
    pub fn stored(&self) -> HashSet<String> {
        entries(self.path.join(RUNS))
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned()))
            .collect()
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_foreign(&self, name: &str) -> bool {
        self.ledger().is_foreign(name)
    }

    pub fn has_written(&self, name: &str) -> bool {
        self.ledger().names().contains(name)
    }

    /// Counts a file with this content as one that we wrote.
    pub fn adopt(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.ledger().note(name, content.as_ref())
    }

    pub fn check_free(&self, name: &str) -> Result<()> {
        let problem = "vndn did not write this file, or it was changed since, so it will not be \
                       replaced; move it away, or give another folder";
        if self.is_foreign(name) {
            Err(Error::in_file(&self.path.join(name), problem))
        } else {
            Ok(())
        }
    }

    /// Removes the files that we wrote whose names start so.
    pub fn remove_own(&self, prefix: &str) {
        let names = self.ledger().names();
        for name in names.iter().filter(|name| name.starts_with(prefix) && !self.is_foreign(name)) {
            _ = fs::remove_file(self.path.join(name));
        }
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.check_free(name)?;
        self.adopt(name, bytes)?;
        let path = self.path.join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .map_err(|error| Error::writing(&path, error))?;
        write_atomically(&path, |file| file.write_all(bytes))
    }

    pub fn write_json(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let unwritable = |error| Error::writing(&self.path.join(name), error);
        self.write(name, &serde_json::to_vec(value).map_err(unwritable)?)
    }
}

fn record_name(plan: &Plan, run: Run) -> String {
    format!("{RUNS}/{}.json", plan.key(run))
}

pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes =
        fs::read(path).map_err(|error| Error::in_file(path, format!("cannot read it: {error}")))?;
    serde_json::from_slice(&bytes)
        .map_err(|error| Error::in_file(path, format!("it is damaged: {error}")))
}
