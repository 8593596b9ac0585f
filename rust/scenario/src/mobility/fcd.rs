//! SUMO's floating car data.

use super::builder::{Observation, TraceBuilder};
use crate::input::{Table, Text, Xml, XmlEvent, number, seconds};
use crate::{Error, Result};

/// Reads to the end, or until `duration_s` after the first vehicle appeared.
pub fn read_xml(text: Text, duration_s: Option<f64>) -> Result<TraceBuilder> {
    let mut trace = TraceBuilder::default();
    let mut time_s = None;
    Xml::read(text, |event, depth| {
        match (event, depth) {
            (XmlEvent::Open(root), 1) if !root.is("fcd-export") => {
                return Err(format!(
                    "<{}> is not a trace; give the --fcd-output of SUMO, or a .sumocfg",
                    root.name()
                ));
            }
            (XmlEvent::Open(step), 2) if step.is("timestep") => {
                let [time] = step.attributes(["time"])?;
                let time = seconds(time.ok_or("the <timestep> has no `time`")?)?;
                trace.step(time)?;
                time_s = Some(time);
            }
            (XmlEvent::Open(vehicle), _) if vehicle.is("vehicle") => {
                let time_s = time_s.ok_or("the <vehicle> stands outside a <timestep>")?;
                let values = vehicle.attributes(["id", "x", "y", "angle", "speed"])?;
                trace.add(&observation(time_s, values)?)?;
            }
            (XmlEvent::Close, 2) => {
                time_s = None;
                return Ok(!trace.covers(duration_s));
            }
            _ => {}
        }
        Ok(true)
    })?;
    Ok(trace)
}

/// As newer SUMO and its `xml2csv.py` write it, with or without the tag in each column's name.
pub fn read_csv(text: Text) -> Result<TraceBuilder> {
    const TIME: [&str; 3] = ["timestep_time", "time", "timestep"];
    let mut table = Table::open(text, &TIME).map_err(|text| {
        let forms = "this is not a trace; give SUMO's FCD output as XML or CSV, a .sumocfg, or an ns-2 movement file";
        Error::in_file(text.path(), forms)
    })?;
    let names = ["id", "x", "y", "angle", "speed"];
    let in_degrees = |name| match name {
        "x" => table.column(&["lon", "longitude"]),
        "y" => table.column(&["lat", "latitude"]),
        _ => None,
    };
    let columns =
        names.map(|name| table.column(&[&format!("vehicle_{name}"), name]).or(in_degrees(name)));
    if let Some((name, _)) = names.iter().zip(columns).take(3).find(|(_, column)| column.is_none())
    {
        return Err(table.error(format!(
            "there is no column `vehicle_{name}`; add it to --fcd-output.attributes"
        )));
    }
    // SUMO lists persons in the vehicles' columns, with an edge in place of a lane.
    let [lane, edge] =
        ["lane", "edge"].map(|name| table.column(&[&format!("vehicle_{name}"), name]));
    let (time, mut trace, mut last_s) = (table.column(&TIME), TraceBuilder::default(), f64::MIN);
    let mut read = |row: crate::input::Row| {
        let time_s = seconds(row.cell(time).ok_or("the row has no time")?)?;
        // A table may be sorted by vehicle, and then lists no steps beyond those of the first.
        if time_s > last_s {
            trace.step(time_s)?;
            last_s = time_s;
        }
        let values = columns.map(|column| row.cell(column));
        let is_person = lane.is_some() && row.cell(lane).is_none() && row.cell(edge).is_some();
        if is_person || values.iter().all(Option::is_none) {
            return Ok(());
        }
        trace.add(&observation(time_s, values)?)
    };
    while table.next(&mut read)?.is_some() {}
    trace.warnings.extend(table.doubt_about_end());
    Ok(trace)
}

fn observation(
    time_s: f64,
    [id, x, y, angle, speed]: [Option<&[u8]>; 5],
) -> Result<Observation<'_>, String> {
    let missing = |name| format!("the vehicle has no `{name}`; add it to --fcd-output.attributes");
    let read = |name, text| number(text).map_err(|problem| format!("{name}: {problem}"));
    Ok(Observation {
        id: id.ok_or_else(|| missing("id"))?,
        time_s,
        x: read("x", x.ok_or_else(|| missing("x"))?)?,
        y: read("y", y.ok_or_else(|| missing("y"))?)?,
        heading_deg: angle.map(|angle| read("angle", angle)).transpose()?,
        speed: speed.map(|speed| read("speed", speed)).transpose()?,
    })
}
