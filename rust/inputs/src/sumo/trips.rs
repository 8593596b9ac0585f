//! What each trip has cost, from SUMO's tripinfo output.

use std::path::Path;

use crate::Result;
use crate::text::{Text, Xml, XmlEvent, decode, number, seconds};

pub(super) const FILE: &str = "trips.xml";

/// Times are on SUMO's clock.
#[derive(Debug, PartialEq)]
pub struct Trip {
    pub id: String,
    pub kind: String,
    /// `None` for a vehicle that has found no room on the road.
    pub departure_s: Option<f64>,
    /// How long it has waited for that room.
    pub wait_s: f64,
    pub arrival_s: Option<f64>,
    /// Against driving at its own top speed or the limit. A planned stop is no loss.
    pub time_loss_s: f64,
    pub co2_g: Option<f64>,
}

/// `own` are those of the user's configuration.
pub(super) fn arguments(own: &[String]) -> Vec<String> {
    let mut added = vec![
        format!("--tripinfo-output=vndn-{FILE}"),
        "--tripinfo-output.write-unfinished".into(),
        "--tripinfo-output.write-undeparted".into(),
    ];
    // A draw for this device would shift the draws for the others, and so change the traffic.
    let added_devices = ["--device.emissions.probability=1", "--device.emissions.deterministic"];
    let is_set = |added: &str| own.iter().any(|it| it.split('=').next() == added.split('=').next());
    if !added_devices.into_iter().any(is_set) {
        added.extend(added_devices.map(String::from));
    }
    added
}

pub(super) fn read(path: &Path) -> Result<Vec<Trip>> {
    let mut trips = Vec::new();
    Xml::read(Text::open(path)?, |event, _| {
        let XmlEvent::Open(element) = event else { return Ok(true) };
        if element.is("tripinfo") {
            let [id, kind, times @ ..] = element
                .attributes(["id", "vType", "depart", "departDelay", "arrival", "timeLoss"])?
                .map(Option::unwrap_or_default);
            let [departure, wait, arrival, loss] = times.map(|it| seconds(&it));
            // SUMO writes −1 for what has not happened.
            let if_any = |time_s: f64| (time_s >= 0.0).then_some(time_s);
            trips.push(Trip {
                id: decode(&id).into_owned(),
                kind: decode(&kind).into_owned(),
                departure_s: if_any(departure?),
                wait_s: wait?,
                arrival_s: if_any(arrival?),
                time_loss_s: loss?,
                co2_g: None,
            });
        } else if let Some(trip) = trips.last_mut().filter(|_| element.is("emissions")) {
            let [milligrams] = element.attributes(["CO2_abs"])?;
            trip.co2_g = milligrams.map(|it| number(&it)).transpose()?.map(|it| it / 1e3);
        }
        Ok(true)
    })?;
    Ok(trips)
}
