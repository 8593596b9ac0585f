//! Many runs at once, behind one progress bar.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};
use vndn_scenario::{Job, Result, RunResult};

use crate::engine::{Engine, News};

/// Steps of the bar for one run.
const TICKS: u64 = 1000;

enum Report {
    Warning(String),
    Finished(usize, Result<Box<RunResult>>),
}

/// Runs `jobs`, `parallel` at a time or one on each core. `finished` gets each outcome with the
/// job's index, on the calling thread; after it answers `Break`, no further job is started.
pub fn run_all(
    engine: &Engine,
    jobs: &[Job],
    parallel: Option<NonZeroUsize>,
    mut finished: impl FnMut(usize, Result<RunResult>) -> ControlFlow<()>,
) {
    let parallel = parallel.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}, {eta} left");
    let bar = ProgressBar::new(TICKS * jobs.len() as u64);
    bar.set_style(style.expect("the template is valid"));
    bar.set_message(format!("0 of {} runs", jobs.len()));
    let next = AtomicUsize::new(0);
    let (sender, reports) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..parallel.min(jobs.len()) {
            let (sender, next, bar) = (sender.clone(), &next, &bar);
            scope.spawn(move || {
                let mut index = next.fetch_add(1, Ordering::Relaxed);
                while let Some(job) = jobs.get(index) {
                    let outcome = run_one(engine, job, bar, &sender);
                    _ = sender.send(Report::Finished(index, outcome));
                    index = next.fetch_add(1, Ordering::Relaxed);
                }
            });
        }
        drop(sender);
        let (mut warned, mut done) = (HashSet::new(), 0);
        for report in reports {
            match report {
                Report::Warning(warning) if warned.insert(warning.clone()) => {
                    bar.suspend(|| eprintln!("warning: {warning}"));
                }
                Report::Warning(_) => {}
                Report::Finished(index, outcome) => {
                    done += 1;
                    bar.set_message(format!("{done} of {} runs", jobs.len()));
                    if bar.suspend(|| finished(index, outcome.map(|it| *it))).is_break() {
                        next.store(jobs.len(), Ordering::Relaxed);
                    }
                }
            }
        }
    });
    bar.finish_and_clear();
}

fn run_one(
    engine: &Engine,
    job: &Job,
    bar: &ProgressBar,
    reports: &mpsc::Sender<Report>,
) -> Result<Box<RunResult>> {
    let mut shown = 0;
    let outcome = engine.run(job, &mut |news| match news {
        News::Warning(warning) => _ = reports.send(Report::Warning(warning)),
        News::SimulatedSeconds(seconds) => {
            let reached = ((seconds / job.scenario.duration * TICKS as f64) as u64).min(TICKS);
            if reached > shown {
                bar.inc(reached - std::mem::replace(&mut shown, reached));
            }
        }
    });
    bar.inc(TICKS - shown);
    Ok(Box::new(RunResult::new(engine.name.as_str(), &job.scenario, job.seed, outcome?)))
}
