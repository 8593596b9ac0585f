//! Where the vehicles are: read from a trace file, or simulated by SUMO.

mod builder;
mod fcd;
mod roads;
mod sumo;
mod trace;

use std::path::Path;

pub use self::sumo::{cache_folder, configuration_digest, sumo_version};
pub use self::trace::{Trace, Track};
use crate::input::Text;
use crate::{Result, Scenario};

/// The traffic of one run.
pub fn traffic(scenario: &Scenario, seed: u64) -> Result<Trace> {
    match &scenario.mobility.trace {
        Some(path) => read_trace(path, seed, Some(scenario.duration)),
        None => sumo::simulate_roads(&scenario.mobility, seed, scenario.duration),
    }
}

/// Reads a trace file whole, or runs a SUMO configuration for `duration_s` or to its end.
pub fn read_trace(path: &Path, seed: u64, duration_s: Option<f64>) -> Result<Trace> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sumocfg")) {
        return sumo::simulate_configuration(path, seed, duration_s);
    }
    fcd::read_xml(Text::open(path)?, None)?.finish(path)
}
