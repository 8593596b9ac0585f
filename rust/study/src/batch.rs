//! Many runs at once, behind one progress bar.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::engine::Notice;
use crate::watch::Watch;

/// Steps of the bar for one run.
const TICKS: u64 = 1000;

/// Where there is no terminal for a bar, a line of progress comes this often.
const LINE_PERIOD: Duration = Duration::from_secs(20);
/// The most remarks that are shown if they differ only in their numbers, as from seed to seed.
pub const MOST_ALIKE: usize = 5;

enum Report<T> {
    Remark(String),
    Finished(usize, T),
}

/// Calls `work` with each index below `count`, `parallel` at a time or one on each core.
/// `finished` gets each outcome on the calling thread.
pub fn run_all<T: Send>(
    (count, of_what): (usize, &str),
    parallel: Option<NonZeroUsize>,
    watch: Option<&Watch>,
    work: impl Fn(usize, &mut (dyn FnMut(Notice) + Send)) -> T + Sync,
    mut finished: impl FnMut(usize, T),
) {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}, {eta} left");
    let total = TICKS * count as u64;
    let bar = if watch.is_some() { ProgressBar::hidden() } else { ProgressBar::new(total) };
    let advance = |ticks| {
        bar.inc(ticks);
        watch.inspect(|watch| watch.tell(bar.position(), total));
    };
    advance(0);
    bar.set_style(style.expect("the template is valid"));
    bar.set_message(format!("0 of {count} {of_what}"));
    let next = AtomicUsize::new(0);
    let (sender, reports) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..at_a_time(parallel).min(count) {
            let (sender, next, advance, work) = (sender.clone(), &next, &advance, &work);
            scope.spawn(move || {
                for index in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                    .take_while(|&index| index < count)
                {
                    let mut shown = 0;
                    let outcome = work(index, &mut |notice| match notice {
                        Notice::Remark(remark) => _ = sender.send(Report::Remark(remark)),
                        Notice::Progress(share) => {
                            let reached = ((share * TICKS as f64) as u64).min(TICKS);
                            if reached > shown {
                                advance(reached - std::mem::replace(&mut shown, reached));
                            }
                        }
                    });
                    advance(TICKS - shown);
                    _ = sender.send(Report::Finished(index, outcome));
                }
            });
        }
        drop(sender);
        let mut remarks = HashMap::<String, HashSet<String>>::new();
        let (mut done, mut last_line) = (0, Instant::now());
        loop {
            match reports.recv_timeout(LINE_PERIOD.saturating_sub(last_line.elapsed())) {
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
                Ok(Report::Remark(remark)) => {
                    let alike = remarks.entry(kind_of(&remark)).or_default();
                    if alike.len() < MOST_ALIKE && alike.insert(remark.clone()) {
                        let last = if alike.len() == MOST_ALIKE {
                            " (more like it are not shown)"
                        } else {
                            ""
                        };
                        bar.suspend(|| eprintln!("{remark}{last}"));
                    }
                }
                Ok(Report::Finished(index, outcome)) => {
                    done += 1;
                    bar.set_message(format!("{done} of {count} {of_what}"));
                    bar.suspend(|| finished(index, outcome));
                }
            }
            if last_line.elapsed() >= LINE_PERIOD {
                last_line = Instant::now();
                if bar.is_hidden() && watch.is_none() && done < count {
                    let share = bar.position() as f64 / total as f64;
                    eprintln!("{done} of {count} {of_what}{}", outlook(share, bar.eta()));
                }
            }
        }
    });
    bar.finish_and_clear();
}

/// As many runs as were asked for, or one on each core.
pub fn at_a_time(parallel: Option<NonZeroUsize>) -> usize {
    parallel.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}

/// The same for remarks that differ only in their numbers.
pub fn kind_of(remark: &str) -> String {
    remark.replace(|it: char| it.is_numeric() || ".-".contains(it), "")
}

fn outlook(share: f64, left: Duration) -> String {
    match share {
        0.0 => ", preparing the traffic".to_owned(),
        _ => format!(", {:.0}%, {} left", (100.0 * share).floor(), HumanDuration(left)),
    }
}
