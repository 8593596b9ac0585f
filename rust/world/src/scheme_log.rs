//! Prints what schemes write through `log` or `tracing`, with the node and the simulated time.

use std::cell::Cell;
use std::sync::OnceLock;

use log::{Log, Metadata, Record};
use vndn_core::{NodeId, Time};

thread_local!(static CURRENT: Cell<Option<(NodeId, Time)>> = const { Cell::new(None) });

/// Says whether `VNDN_LOG` is set. It has the form of `RUST_LOG`. A program that has set a logger
/// of its own keeps that.
pub fn start() -> bool {
    static IS_ON: OnceLock<bool> = OnceLock::new();
    *IS_ON.get_or_init(|| {
        let Ok(wanted) = std::env::var("VNDN_LOG") else { return false };
        let filter = env_filter::Builder::new().parse(&wanted).build();
        let level = filter.filter();
        let logger = Box::new(env_filter::FilteredLog::new(Printer, filter));
        log::set_boxed_logger(logger).inspect(|()| log::set_max_level(level)).is_ok()
    })
}

/// What is written next on this thread comes from this node.
#[cold]
pub fn turn_to(node: NodeId, now: Time) {
    CURRENT.set(Some((node, now)));
}

struct Printer;

impl Log for Printer {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        let place = CURRENT.get().map(|(node, now)| format!("{:.9} s node {node} ", now.secs()));
        eprintln!(
            "{}{} {}: {}",
            place.unwrap_or_default(),
            record.level(),
            record.target(),
            record.args()
        );
    }

    fn flush(&self) {}
}
