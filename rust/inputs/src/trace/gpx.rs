//! GPX, as receivers and apps record it. Each track is one vehicle.

use rustc_hash::FxHashSet;

use super::doubts::Doubts;
use super::heights::doubt_about_altitude;
use super::observation::{Observation, Sink};
use crate::text::{Columns, Element, Text, Xml, XmlEvent, canonical_text, decode, moment, number};
use crate::{Error, Result};

pub const ROOT: &str = "gpx";

pub struct Gpx {
    /// In a folder, this names the vehicles, because apps give many tracks the same name.
    file_id: Option<String>,
    /// Whether `<ele>` is a height, if the user has said so.
    reads_heights: Option<bool>,
}

struct Point {
    place: [f64; 2],
    time_s: Option<f64>,
    height_m: Option<f64>,
}

/// What the file has shown so far.
#[derive(Default)]
struct Progress {
    /// The ids of the tracks that have ended.
    ids: FxHashSet<String>,
    /// The id of the track that is open.
    id: Option<String>,
    /// A point has been handed on under that id.
    has_begun: bool,
    point: Option<Point>,
    /// The text of the innermost element.
    text: Vec<u8>,
    timed_points: usize,
    untimed_points: usize,
    routes: usize,
    has_altitudes: bool,
}

impl Gpx {
    pub fn new(file_id: Option<String>, columns: &Columns) -> Result<Self, String> {
        let reads_heights = columns.has("z").then(|| columns.name_of("z") == Some("ele"));
        let is_known = |field: &str| match field {
            "z" => reads_heights == Some(true) || columns.is_unread("z"),
            _ => field == "id" && file_id.is_some(),
        };
        if !columns.fields().all(is_known) {
            return Err(
                "GPX has no columns to name, apart from z=ele, z=none, id=file and id=folder"
                    .into(),
            );
        }
        Ok(Self { file_id, reads_heights })
    }

    pub fn read(&self, text: Text, sink: &mut dyn Sink, doubts: &mut Doubts) -> Result<()> {
        let (path, mut progress) = (text.path().to_owned(), Progress::default());
        let mut open = Vec::new();
        Xml::read(text, |event, _| {
            match event {
                XmlEvent::Open(element) => {
                    open.push(element.name().to_lowercase());
                    self.open(&element, open.len(), &mut progress)?;
                }
                XmlEvent::Text(part) => progress.text.extend(part),
                XmlEvent::Close => {
                    let names: Vec<&str> = open[1..].iter().map(String::as_str).collect();
                    self.close(&names, &mut progress, sink)?;
                    open.pop();
                }
            }
            Ok(true)
        })?;
        let Progress { timed_points, untimed_points, routes, has_altitudes, .. } = progress;
        if timed_points == 0 {
            let cause = match (untimed_points, routes) {
                (0, 0) => "it has no track with a <trkpt>",
                (0, _) => "it has only routes, which are plans",
                _ => "its <trkpt> elements have no <time>",
            };
            let fix = "export a recorded track with its times";
            return Err(Error::in_file(
                &path,
                format!("{cause}, so it does not say when a vehicle is where; {fix}"),
            ));
        }
        for (count, what) in [
            (untimed_points, "points without a <time> are left out"),
            (routes, "routes are plans, and are left out"),
        ] {
            (0..count).for_each(|_| doubts.count(what, || path.display().to_string()));
        }
        if has_altitudes && self.reads_heights.is_none() {
            doubts.note(doubt_about_altitude("ele"));
        }
        Ok(())
    }

    fn open(&self, element: &Element, depth: usize, progress: &mut Progress) -> Result<(), String> {
        progress.text.clear();
        match depth {
            2 if element.is("rte") => progress.routes += 1,
            2 if element.is("trk") => {
                progress.has_begun = false;
                let number = (progress.ids.len() + 1).to_string();
                progress.id = Some(progress.unused(self.file_id.clone().unwrap_or(number)));
            }
            _ if element.is("trkpt") => {
                let [Some(lon), Some(lat)] = element.attributes(["lon", "lat"])? else {
                    return Err("the <trkpt> needs `lat` and `lon`".into());
                };
                let place = [number(lon.trim_ascii())?, number(lat.trim_ascii())?];
                progress.point = Some(Point { place, time_s: None, height_m: None });
            }
            _ => {}
        }
        Ok(())
    }

    /// `names` lead from the root to the element that ends.
    fn close(
        &self,
        names: &[&str],
        progress: &mut Progress,
        sink: &mut dyn Sink,
    ) -> Result<(), String> {
        let text = std::mem::take(&mut progress.text);
        let text = text.trim_ascii();
        match (names, &mut progress.point) {
            (["trk"], _) => progress.ids.extend(progress.id.take()),
            (["trk", "name"], _)
                if self.file_id.is_none() && !text.is_empty() && !progress.has_begun =>
            {
                progress.id = Some(progress.unused(canonical_text(&decode(text)).into()));
            }
            ([.., "trkpt", "time"], Some(point)) if !text.is_empty() => {
                point.time_s = Some(moment(&decode(text))?.seconds);
            }
            ([.., "trkpt", "ele"], Some(point)) if !text.is_empty() => {
                progress.has_altitudes = true;
                if self.reads_heights == Some(true) {
                    point.height_m = Some(number(text)?);
                }
            }
            ([.., "trkpt"], Some(Point { time_s: None, .. })) => progress.untimed_points += 1,
            ([.., "trkpt"], &mut Some(Point { place, time_s: Some(time_s), height_m })) => {
                let id =
                    progress.id.as_ref().ok_or("the <trkpt> stands outside a <trk>")?.as_bytes();
                sink.add(&Observation { id, time_s, place, height_m, ..Observation::default() })?;
                progress.timed_points += 1;
                progress.has_begun = true;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Progress {
    /// `name`, with the track's number if an earlier track has that name.
    fn unused(&self, mut name: String) -> String {
        while self.ids.contains(&name) {
            name = format!("{name}/{}", self.ids.len() + 1);
        }
        name
    }
}
