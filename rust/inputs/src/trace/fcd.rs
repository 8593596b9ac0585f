//! SUMO's floating car data, as XML.

use super::observation::{Observation, Sink};
use crate::Result;
use crate::text::{Element, Text, Xml, XmlEvent, canonical, number, seconds};

pub const ROOT: &str = "fcd-export";

/// Reads to the end, or until `sink` wants no more.
pub fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    let (mut time_s, mut last_s) = (None, f64::MIN);
    Xml::read(text, |event, depth| {
        match (event, depth) {
            (XmlEvent::Open(root), 1) if !root.is(ROOT) => return Err(refusal(&root.name())),
            (XmlEvent::Open(step), 2) if step.is("timestep") => {
                let [time] = step.attributes(["time"])?;
                let time = seconds(&time.ok_or("the <timestep> has no `time`")?)?;
                if time < last_s {
                    return Err(format!("time goes back from {last_s} to {time}"));
                }
                (time_s, last_s) = (Some(time), time);
            }
            (XmlEvent::Open(element), _) => match time_s {
                Some(time_s) => observe(&element, time_s, |seen| sink.add(seen))?,
                None if element.is("vehicle") => {
                    return Err("the <vehicle> stands outside a <timestep>".into());
                }
                None => {}
            },
            (XmlEvent::Close, 2) => return Ok(time_s.take().is_none_or(|it| sink.end_step(it))),
            _ => {}
        }
        Ok(true)
    })
}

pub fn refusal(root: &str) -> String {
    format!("<{root}> is not a trace; give the --fcd-output of SUMO, or a .sumocfg")
}

/// Shows `visit` the sample of an element, if that is a vehicle or a person with a place.
#[inline]
pub fn observe(
    element: &Element,
    time_s: f64,
    visit: impl FnOnce(&Observation) -> Result<(), String>,
) -> Result<(), String> {
    let is_person = !element.is("vehicle");
    if is_person && !element.is("person") && !element.is("container") {
        return Ok(());
    }
    let values = element.attributes(["id", "x", "y", "angle", "speed", "type"])?;
    let [id, x, y, angle, speed, kind] = values.each_ref().map(Option::as_deref);
    let missing = |name| format!("the vehicle has no `{name}`; add it to --fcd-output.attributes");
    let read = |name, text| number(text).map_err(|problem| format!("{name}: {problem}"));
    // Riders stand inside their vehicle's element in some versions, and may have no place.
    if is_person && x.is_none() {
        return Ok(());
    }
    visit(&Observation {
        id: &canonical(id.ok_or_else(|| missing("id"))?),
        time_s,
        place: [
            read("x", x.ok_or_else(|| missing("x"))?)?,
            read("y", y.ok_or_else(|| missing("y"))?)?,
        ],
        heading_deg: angle.map(|angle| read("angle", angle)).transpose()?,
        speed: speed.map(|speed| read("speed", speed)).transpose()?,
        kind: if is_person && element.is("container") {
            b"DEFAULT_CONTAINERTYPE"
        } else {
            kind.unwrap_or_default()
        },
        is_person,
        ..Observation::default()
    })
}
