//! The heights of the roads in a SUMO network.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::shape;
use crate::Result;
use crate::text::{Text, Xml, XmlEvent};
use crate::trace::Frame;
use crate::trace::ground::{Ground, Roads};

/// The height at which each edge starts, unless that is 0.
pub fn levels_m(network: &Path) -> Result<FxHashMap<Vec<u8>, f64>> {
    let (mut levels_m, mut edge) = (FxHashMap::default(), Vec::new());
    Xml::read(Text::open(network)?, |event, _| {
        let XmlEvent::Open(element) = event else { return Ok(true) };
        if element.is("edge") {
            let [id] = element.attributes(["id"])?;
            edge = id.unwrap_or_default().into_owned();
        } else if element.is("lane")
            && let [Some(text)] = element.attributes(["shape"])?
            && let Some([_, _, z]) = shape::points(&text).next().transpose()?
            && z != 0.0
        {
            levels_m.insert(edge.clone(), z);
        }
        Ok(true)
    })?;
    Ok(levels_m)
}

/// The network gives the same ground for every seed and duration, which its traffic would not.
pub fn ground(network: &Path, frame: &Frame) -> Result<Ground> {
    let mut roads = Roads::default();
    Xml::read(Text::open(network)?, |event, _| {
        if let XmlEvent::Open(lane) = event
            && lane.is("lane")
            && let [Some(text)] = lane.attributes(["shape"])?
        {
            let locate = |[x, y, z]: [f64; 3]| Ok((frame.locate_metres([x, y])?, z as f32));
            let points: Result<Vec<_>, String> =
                shape::points(&text).map(|it| locate(it?)).collect();
            points?.windows(2).for_each(|line| roads.add_line(line[0], line[1]));
        }
        Ok(true)
    })?;
    Ok(roads.ground())
}
