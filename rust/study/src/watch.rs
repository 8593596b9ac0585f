//! How another thread follows some work, and stops it.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process};
use vndn_scenario::{Error, Result};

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

    pub(crate) fn tell(&self, done: u64, total: u64) {
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub(crate) fn go_on(&self) -> Result<()> {
        if self.is_stopped.load(Relaxed) { Err(Error::Run("stopped".into())) } else { Ok(()) }
    }

    pub(crate) fn add_worker(&self, process: u32) {
        self.workers().insert(process);
        if self.go_on().is_err() {
            self.stop();
        }
    }

    pub(crate) fn remove_worker(&self, process: u32) {
        self.workers().remove(&process);
    }

    fn workers(&self) -> MutexGuard<'_, HashSet<u32>> {
        self.workers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
