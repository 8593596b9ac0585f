//! This program as a worker process, which makes one run for another `vndn`.

use std::ffi::OsString;
use std::io::{self, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;
use vndn_bridge::Message;
use vndn_world::{Error, Job, Registry, Result, catch_panic, end_run};

use crate::engine::{Engine, FAST_WORKER_FLAG, Notice, WORKER_FLAG};
use crate::replay_job::{REPLAY_WORKER_FLAG, ReplayJob, Report};

/// The exit code, if the arguments are those of a worker.
pub fn serve_as_worker(registry: &Registry, arguments: &[OsString]) -> Option<u8> {
    let arguments: Vec<String> = arguments.iter().map(|it| it.to_string_lossy().into()).collect();
    let served = match arguments.get(1)?.as_str() {
        WORKER_FLAG => return vndn_bridge::ns3_main(registry, &arguments).map(|code| code as u8),
        FAST_WORKER_FLAG => catch_panic(|| run_fast(registry, &arguments)),
        REPLAY_WORKER_FLAG => replay(registry),
        _ => return None,
    };
    let failure = served.inspect_err(|error| eprintln!("error: {error}")).err();
    Some(failure.map_or(0, |error| error.exit_code()))
}

fn run_fast(registry: &Registry, arguments: &[String]) -> Result<()> {
    vndn_inputs::scratch::remove_on_interrupt();
    if arguments.get(2).is_none_or(|fingerprint| fingerprint != registry.fingerprint()) {
        return Err(Error::Run("the package vndn is from other source; install it again".into()));
    }
    let job: Job = read_job()?;
    let gone = |error| end_run(Error::Run(format!("vndn has gone: {error}")));
    let tell = |message: Message| send(&message).unwrap_or_else(gone);
    let mut told = 0.0;
    let outcome = Engine::run_fast(registry, &job, &mut |notice| match notice {
        Notice::Progress(share) if share >= told + 0.01 => {
            told = share;
            tell(Message::Progress { simulated_s: share * job.scenario.duration })
        }
        Notice::Remark(remark) => tell(Message::Remark(remark)),
        _ => {}
    })?;
    tell(Message::Done(Box::new(outcome)));
    Ok(())
}

fn replay(registry: &Registry) -> Result<()> {
    let job: ReplayJob = read_job()?;
    let tell = |report: Report| send(&report).map_err(|error| Error::Run(error.to_string()));
    tell(Report::Done(catch_panic(|| job.run(registry, |rows| tell(Report::Rows(rows))))))
}

fn read_job<T: DeserializeOwned>() -> Result<T> {
    let job = serde_json::from_reader(io::stdin().lock());
    job.map_err(|error| Error::Run(format!("cannot read the job: {error}")))
}

fn send(message: &impl Serialize) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(message)?)
}
