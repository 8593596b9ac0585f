//! Runs, sweeps, searches and replays, on a thread that never takes the GIL.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Parser;
use pyo3::prelude::*;
use vndn::options::{CapacityOptions, ReplayOptions, RunOptions, SweepOptions};
use vndn_report::{Capacity, as_sweep, table, table_of_groups, table_of_replays};
use vndn_study::capacity::Searched;
use vndn_study::{Folder, Watch};
use vndn_world::{Error, Registry, Result, catch_panic};

use crate::errors::exception;

/// An error shows only this many failures, since every seed of a broken policy fails alike.
const MOST_FAILURES_SHOWN: usize = 3;

#[derive(Parser)]
#[command(name = "vndn", no_binary_name = true)]
enum Command {
    Run(RunOptions),
    Sweep(SweepOptions),
    Capacity(CapacityOptions),
    Replay(ReplayOptions),
}

struct Finished {
    csv: Vec<u8>,
    notices: Vec<String>,
    verdict: Result<()>,
}

impl Command {
    fn perform(&self, watch: &Watch) -> Result<Finished> {
        let (registry, watch) = (&Registry::built_in(), Some(watch));
        let made = match self {
            Self::Run(options) => options.perform(registry, watch)?,
            Self::Sweep(options) => options.perform(registry, watch)?,
            Self::Capacity(options) => {
                let made = options.perform(registry, watch)?;
                return Ok(Finished {
                    csv: Capacity::csv(&made.found),
                    notices: made.notice.into_iter().chain(made.plan.caveat()).collect(),
                    verdict: made.verdict.map_err(|summary| with_failures(summary, &made.failures)),
                });
            }
            Self::Replay(options) => {
                let replays = options.perform(registry, watch)?;
                let csv = table_of_replays(&replays.all);
                let notices = Vec::from_iter(replays.caveat);
                return Ok(Finished { csv, notices, verdict: Ok(()) });
            }
        };
        Ok(Finished {
            csv: table(&made.plan, &made.results),
            notices: made.notice.iter().cloned().chain(made.plan.caveat()).collect(),
            verdict: made.verdict().map_err(|summary| with_failures(summary, &made.failures)),
        })
    }
}

fn with_failures(summary: Error, failures: &[Error]) -> Error {
    let shown = failures.iter().take(MOST_FAILURES_SHOWN).map(|it| format!("\n{it}"));
    let message = format!("{summary}{}", shown.collect::<String>());
    if let Error::Input(_) = summary { Error::Input(message) } else { Error::Run(message) }
}

/// A command of the program, which has been started.
#[pyclass(frozen, module = "vndn._native")]
pub struct Work {
    watch: Arc<Watch>,
    finished: Mutex<Receiver<Result<Finished>>>,
}

/// The table, what the user should know, and the exception for runs that have failed.
type Report = (Vec<u8>, Vec<String>, Option<crate::errors::ReturnedError>);

#[pymethods]
impl Work {
    #[new]
    fn new(arguments: Vec<OsString>) -> PyResult<Self> {
        let command = Command::try_parse_from(arguments).map_err(|error| {
            let text = error.to_string();
            let problem = text.split("\n\n").next().unwrap_or_default();
            exception(Error::Input(problem.trim_start_matches("error: ").into()))
        })?;
        let (watch, (sender, finished)) = (Arc::<Watch>::default(), mpsc::channel());
        let work = Self { watch: watch.clone(), finished: finished.into() };
        std::thread::Builder::new()
            .spawn(move || sender.send(catch_panic(|| command.perform(&watch))))?;
        Ok(work)
    }

    fn progress(&self) -> (u64, u64) {
        self.watch.progress()
    }

    /// `None` if it has not ended by then.
    fn wait(&self, py: Python, seconds: f64) -> PyResult<Option<Report>> {
        let finished = py.detach(|| self.receive(seconds)).transpose().map_err(exception)?;
        Ok(finished
            .map(|it| (it.csv, it.notices, it.verdict.err().map(crate::errors::ReturnedError))))
    }

    /// It waits that long at most, since SUMO is left to finish its trace.
    fn stop(&self, py: Python, seconds: f64) {
        self.watch.stop();
        py.detach(|| self.receive(seconds));
    }
}

impl Work {
    fn receive(&self, seconds: f64) -> Option<Result<Finished>> {
        let finished = self.finished.lock().unwrap_or_else(PoisonError::into_inner);
        finished.recv_timeout(Duration::from_secs_f64(seconds)).ok()
    }
}

/// The table of a folder's stored runs, and how many are missing.
#[pyfunction]
pub fn load(py: Python, folder: PathBuf, by_group: bool) -> PyResult<(Vec<u8>, usize)> {
    let read = || {
        let (plan, folder) = (Folder::plan(&folder)?, Folder::join(&folder));
        let (plan, results) = if plan.seeks_capacity {
            as_sweep(&plan, &Searched::all_stored(&folder, &plan))
        } else {
            let results = folder.results(&plan);
            (plan, results)
        };
        let csv = if by_group { table_of_groups } else { table }(&plan, &results);
        Ok((csv, results.iter().filter(|it| it.is_none()).count()))
    };
    py.detach(|| catch_panic(read)).map_err(exception)
}
