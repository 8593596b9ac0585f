//! One pass over a request log. With a policy in Python it is made inside the package, where a hook
//! costs a hundredth of what it does from another process.

use std::io::{self};
use std::path::PathBuf;
use std::process::Stdio;

use serde::{Deserialize, Serialize};
use vndn_host::process::package_program;
use vndn_inputs::requests::{FIELDS, RequestLog};
use vndn_inputs::text::Columns;
use vndn_world::replay::{Totals, replay};
use vndn_world::{Error, Registry, Result, Scenario};

use crate::engine::suits_package;
use crate::watch::{Watch, follow};

pub const REPLAY_WORKER_FLAG: &str = "--replay-worker";
const ROWS_A_REPORT: u64 = 1000;

#[derive(Serialize, Deserialize)]
pub struct ReplayJob {
    pub file: PathBuf,
    pub columns: String,
    pub scenarios: Vec<Scenario>,
    pub seed: u64,
}

/// The totals of each scenario, and the warnings about the log.
pub type Replayed = (Vec<Totals>, Vec<String>);

#[derive(Serialize, Deserialize)]
pub(crate) enum Report {
    Rows(u64),
    Done(Result<Replayed>),
}

impl ReplayJob {
    /// As [`RequestLog::read`], with the log's warnings, which are printed too.
    pub fn read<T>(
        &self,
        mut read: impl FnMut(&mut RequestLog) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        let columns = Columns::parse(&self.columns, &FIELDS).map_err(Error::Input)?;
        let with_warnings = |log: &mut RequestLog| Ok((read(log)?, log.warnings()));
        let (answer, warnings) = RequestLog::read(&self.file, &columns, false, with_warnings)?;
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        Ok((answer, warnings))
    }

    /// Whether it is for a worker, which opens the log. A pipe would not reach that.
    pub fn is_for_worker(&self, registry: &Registry) -> bool {
        self.scenarios.iter().any(|it| suits_package(it, registry))
            && self.file.is_file()
            && !self.file.starts_with("/dev")
    }

    pub fn run(
        &self,
        registry: &Registry,
        mut tell: impl FnMut(u64) -> Result<()>,
    ) -> Result<Replayed> {
        self.read(|log| {
            let mut rows = 0;
            replay(log, &self.scenarios, registry, self.seed, |_, _| {
                rows += 1;
                if rows % ROWS_A_REPORT == 0 { tell(rows) } else { Ok(()) }
            })
        })
    }

    pub fn run_in_worker(&self, watch: Option<&Watch>) -> Result<Replayed> {
        let run = || -> io::Result<_> {
            let mut command = package_program();
            command.arg(REPLAY_WORKER_FLAG).stdin(Stdio::piped()).stdout(Stdio::piped());
            let mut child = command.spawn()?;
            _ = serde_json::to_writer(child.stdin.take().expect("it is piped"), self);
            let mut totals = None;
            let status = follow(child, watch, |report| match report {
                Report::Rows(rows) => _ = watch.inspect(|watch| watch.tell(rows, 0)),
                Report::Done(done) => totals = Some(done),
            })?;
            Ok(totals.unwrap_or_else(|| Err(Error::Run(format!("Python has ended ({status})")))))
        };
        run().unwrap_or_else(|error| Err(Error::Run(format!("cannot run Python: {error}"))))
    }
}
