//! How another thread follows some work, and stops it.

use std::collections::HashSet;
use std::io::{self, BufRead, BufReader};
use std::process::{Child, ExitStatus};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process};
use serde::de::DeserializeOwned;
use vndn_world::{Error, Result};

/// Work that has one shows no progress of its own, and leaves its failures to be reported.
#[derive(Default)]
pub struct Watch {
    is_stopped: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
    workers: Mutex<HashSet<u32>>,
}

impl Watch {
    /// Steps done, and in all. The second is 0 while it is not known.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }

    /// Results that are stored by then stay.
    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
        for worker in self.workers().iter().filter_map(|&id| Pid::from_raw(id as i32)) {
            _ = kill_process(worker, Signal::TERM);
        }
    }

    pub fn tell(&self, done: u64, total: u64) {
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub fn go_on(&self) -> Result<()> {
        if self.is_stopped.load(Relaxed) { Err(Error::Run("stopped".into())) } else { Ok(()) }
    }

    fn workers(&self) -> MutexGuard<'_, HashSet<u32>> {
        self.workers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Hands `take` each line of JSON that a worker prints, until the worker ends or `watch` stops it.
pub(crate) fn follow<M: DeserializeOwned>(
    mut worker: Child,
    watch: Option<&Watch>,
    mut take: impl FnMut(M),
) -> io::Result<ExitStatus> {
    if let Some(watch) = watch {
        watch.workers().insert(worker.id());
        watch.go_on().unwrap_or_else(|_| watch.stop());
    }
    for line in BufReader::new(worker.stdout.take().expect("it is piped")).split(b'\n') {
        let line = line?;
        match serde_json::from_slice(&line) {
            Ok(message) => take(message),
            // Most likely a policy's own println!.
            Err(_) => eprintln!("{}", String::from_utf8_lossy(&line)),
        }
    }
    watch.inspect(|watch| _ = watch.workers().remove(&worker.id()));
    worker.wait()
}
