//! The recorded traffic of a run.

use std::path::Path;

use vndn_inputs::files::Digest;
use vndn_inputs::sumo::{self, Configuration};
use vndn_inputs::text::Columns;
use vndn_inputs::trace::{self, Part, Trace, TraceSource, Track};
use vndn_inputs::{Error, Result};

use crate::cache::cached;
use crate::equipment;
use crate::keys::{Mobility, Road};
use crate::source::{built_in_road, part, simulation};
use crate::spec::Spec;

/// The vehicles of one run that have a radio, and those that `mobility.equipped` leaves without.
/// Under `mobility.live`, this is the traffic that nobody steers.
pub fn traffic(spec: &Spec, seed: u64) -> Result<(Trace, Vec<Track>)> {
    let Spec { mobility, .. } = spec;
    let mut trace = match &mobility.trace {
        Some(path) => read_trace(path, &open(path, mobility)?, seed, &part(spec))?,
        None => simulate_roads(spec, seed)?,
    };
    let unequipped = equipment::keep_share(&mut trace, mobility.equipped, seed);
    Ok((trace, unequipped))
}

/// Cuts the scenario's part out of a large trace, once and with a progress bar, for all of its runs.
pub fn prepare(spec: &Spec) -> Result<()> {
    let Some(path) = spec.mobility.trace.as_ref().filter(|it| !it.starts_with("/dev")) else {
        return Ok(());
    };
    let source = open(path, spec.mobility)?;
    if source.is_large() && !source.is_sumo_configuration() {
        read_trace(path, &source, 0, &part(spec))?;
    }
    Ok(())
}

/// Whether the number of vehicles may differ from one seed to the next.
pub fn vehicles_vary(mobility: &Mobility) -> Result<bool> {
    Ok(match &mobility.trace {
        Some(path) => mobility.equipped < 1.0 || open(path, mobility)?.is_sumo_configuration(),
        None => {
            mobility.road == Road::Highway || mobility.area.is_some() || mobility.trips.is_some()
        }
    })
}

/// Reads a part of the trace at `path`, or runs a SUMO configuration as far as that.
pub fn read_trace(path: &Path, source: &TraceSource, seed: u64, part: &Part) -> Result<Trace> {
    // Warnings in the trace name the file.
    let named = |inputs: Digest| inputs.with(path.as_os_str().as_encoded_bytes());
    if source.is_sumo_configuration() {
        let configuration = Configuration::read(path)?;
        cached(by_sumo(named(configuration.digest()?), seed)?, part, || {
            configuration.simulate(seed, part)
        })
    } else if source.is_large() && part.duration_s.is_some() {
        cached(named(source.digest()?).with(format!("{:?}", source.columns())), part, || {
            source.read(part)
        })
    } else {
        source.read(part)
    }
}

/// Covers the files that the traffic depends on, and gives the version of SUMO if it is needed.
pub fn traffic_sources(mobility: &Mobility) -> Result<(Digest, Option<String>)> {
    let Some(path) = &mobility.trace else { return Ok((Digest::new(), Some(sumo::version()?))) };
    let source = open(path, mobility)?;
    if source.is_sumo_configuration() {
        return Ok((Configuration::read(path)?.digest()?, Some(sumo::version()?)));
    }
    Ok((source.digest()?, None))
}

fn by_sumo(inputs: Digest, seed: u64) -> Result<Digest> {
    Ok(inputs.with(format!("{seed} {}", sumo::version()?)))
}

fn open(path: &Path, mobility: &Mobility) -> Result<TraceSource> {
    let columns = Columns::parse(mobility.columns.as_deref().unwrap_or_default(), &trace::FIELDS);
    TraceSource::open(path, mobility.activity.as_deref(), columns.map_err(Error::Input)?)
}

fn simulate_roads(spec: &Spec, seed: u64) -> Result<Trace> {
    let (road, part) = (built_in_road(spec), part(spec));
    let inputs = format!("{:?}", Mobility { equipped: 1.0, live: false, ..road });
    cached(by_sumo(Digest::new().with(inputs), seed)?, &part, || {
        simulation(spec, seed)?.run(seed, &part).map_err(|error| match spec.mobility.area {
            Some(_) => error,
            None => Error::Run(error.to_string()),
        })
    })
}
