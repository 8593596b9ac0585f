//! What SUMO is given for a scenario, whether it records the traffic or runs it live.

use std::fs;

use vndn_core::keys::Range;
use vndn_inputs::scratch::Scratch;
use vndn_inputs::sumo::{self, Configuration, Simulation};
use vndn_inputs::trace::{Begin, Part};
use vndn_inputs::{Error, Result};

use crate::keys::{Mobility, Road};
use crate::roads;
use crate::spec::Spec;

pub fn part(spec: &Spec) -> Part {
    let Mobility { begin, area, types, .. } = spec.mobility;
    Part {
        begin: begin.as_ref().map(|it| it.parsed()).unwrap_or_default(),
        duration_s: Some(spec.traffic_s()),
        area: *area,
        types: types.clone().map(|it| it.0),
        lists_others: spec.lists_others,
    }
}

/// Where the run begins on a built-in road's clock.
fn begin_s(spec: &Spec) -> f64 {
    if let Begin::After(seconds) = part(spec).begin { seconds } else { 0.0 }
}

/// The road with its defaults filled in, and its times on SUMO's clock.
pub fn built_in_road(spec: &Spec) -> Mobility {
    let (road, begin_s) = (spec.mobility, begin_s(spec));
    let until_s = begin_s + road.trips_until.unwrap_or(spec.duration);
    let Range(from_s, to_s) = road.blocked_during.unwrap_or(Range(0.0, spec.duration));
    Mobility {
        trips_until: road.trips.map(|_| until_s),
        blocked_during: road.blocked_at.map(|_| Range(begin_s + from_s, begin_s + to_s)),
        ..road.clone()
    }
}

/// Precondition: any `mobility.trace` is a SUMO configuration.
pub fn simulation(spec: &Spec, seed: u64) -> Result<Simulation> {
    if let Some(path) = &spec.mobility.trace {
        return Configuration::read(path)?.simulation();
    }
    let road = built_in_road(spec);
    let roads::Roads { nodes, edges, routes, blockage } =
        roads::describe(&road, seed, begin_s(spec) + spec.traffic_s())?;
    let scratch = Scratch::folder()?;
    for (kind, text) in [("nod", nodes), ("edg", edges), ("rou", routes), ("blockage", blockage)] {
        let path = scratch.path().join(format!("{kind}.xml"));
        fs::write(&path, text).map_err(|error| Error::writing(&path, error))?;
    }
    let network = "-n nod.xml -e edg.xml -o net.xml --no-turnarounds \
                   --offset.disable-normalization --xml-validation never";
    sumo::run_tool("netconvert", &network.split(' ').collect::<Vec<_>>(), scratch.path())?;
    let mut traffic = "-n net.xml -r rou.xml,blockage.xml --time-to-teleport -1".to_owned();
    if road.road == Road::Highway {
        traffic += &format!(" --max-num-vehicles {}", road.vehicles);
    }
    Ok(Simulation {
        arguments: traffic.split(' ').map(String::from).collect(),
        folder: scratch.path().to_owned(),
        scratch,
        source: "the built-in road".into(),
        classes: None,
        network: None,
    })
}
