//! Collects samples from any format and works out what the file leaves unsaid: when vehicles are on
//! the road, where they head, and whether the coordinates are metres or degrees.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::track::{Frame, Sample, TELEPORT_M_PER_S, Trace, Track};
use crate::text::decode;
use crate::{Error, Result};

const MAX_VEHICLES: usize = 2_000_000;
pub const MAX_SAMPLES: usize = 500_000_000;
pub const MAX_SPAN_S: f64 = 1_000_000.0;
const MAX_EXTENT: f64 = 2_000_000.0;

/// One line of a trace, in the file's own units.
pub struct Observation<'a> {
    pub id: &'a [u8],
    pub time_s: f64,
    pub x: f64,
    pub y: f64,
    pub heading_deg: Option<f64>,
    pub speed: Option<f64>,
}

/// What a file's coordinates are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Units {
    Degrees,
    /// The metres in one unit of x, and of y.
    Metres([f64; 2]),
}

#[derive(Default)]
pub struct TraceBuilder {
    /// Where the file or its kind says so.
    pub units: Option<Units>,
    /// The samples are the corners of each path.
    pub is_exact: bool,
    pub warnings: Vec<String>,
    /// Where the file says when vehicles are on the road: whether the next sample begins a stay.
    begins_stay: Option<bool>,
    tracks: Vec<Track>,
    by_id: FxHashMap<Vec<u8>, usize>,
    samples: usize,
    /// The time and place of the first sample, which the others are stored relative to.
    first: Option<(f64, [f64; 2])>,
    /// The steps of a file that lists each one, empty or not.
    steps_s: Vec<f64>,
    outside_degrees: bool,
    /// The distance driven according to the speeds, and according to the coordinates.
    driven: (f64, f64),
}

impl TraceBuilder {
    /// Whether the steps so far reach `duration_s` past the first vehicle.
    pub fn covers(&self, duration_s: Option<f64>) -> bool {
        matches!((self.first, self.steps_s.last(), duration_s),
            (Some((first_s, _)), Some(last_s), Some(duration_s)) if last_s - first_s >= duration_s)
    }

    /// The next sample, and those of its vehicle that follow, are one stay on the road.
    pub fn begin_stay(&mut self) {
        self.begins_stay = Some(true);
    }

    pub fn step(&mut self, time_s: f64) -> Result<(), String> {
        match self.steps_s.last() {
            Some(&last) if time_s < last => Err(format!("time goes back from {last} to {time_s}")),
            _ => {
                self.steps_s.push(time_s);
                Ok(())
            }
        }
    }

    pub fn add(&mut self, seen: &Observation) -> Result<(), String> {
        let (first_s, origin) = *self.first.get_or_insert((seen.time_s, [seen.x, seen.y]));
        let (x, y) = (seen.x - origin[0], seen.y - origin[1]);
        if (seen.time_s - first_s).abs() > MAX_SPAN_S {
            return Err(format!("the trace lasts longer than the limit of {MAX_SPAN_S} s"));
        }
        let metres = match self.units {
            Some(Units::Degrees) => metres_per_degree(origin[1]),
            Some(Units::Metres(metres)) => metres,
            None => [1.0; 2],
        };
        if (x * metres[0]).abs().max((y * metres[1]).abs()) > MAX_EXTENT
            || seen.x.abs().max(seen.y.abs()) > 1e8
        {
            return Err(format!("({}, {}) is past the limit of 2,000 km across", seen.x, seen.y));
        }
        if self.tracks.len() >= MAX_VEHICLES || self.samples >= MAX_SAMPLES {
            return Err(format!("the limit is {MAX_VEHICLES} vehicles and {MAX_SAMPLES} samples"));
        }
        self.samples += 1;
        self.outside_degrees |= seen.x.abs() > 180.0 || seen.y.abs() > 90.0;
        let index = self.by_id.get(seen.id).copied().unwrap_or_else(|| {
            let (id, is_exact) = (decode(seen.id).into_owned(), self.is_exact);
            self.by_id.insert(seen.id.to_owned(), self.tracks.len());
            self.tracks.push(Track { id, samples: Vec::new(), stays: Vec::new(), is_exact });
            self.tracks.len() - 1
        });
        let track = &mut self.tracks[index];
        let sample = Sample {
            time_ms: millis(seen.time_s - first_s),
            x: x as f32,
            y: y as f32,
            heading_deg: seen.heading_deg.map_or(f32::NAN, |heading| (heading % 360.0) as f32),
        };
        if let Some(last) = track.samples.last() {
            if last.time_ms >= sample.time_ms {
                return Err(format!(
                    "vehicle `{}` at {} s does not come after its previous sample; sort by time \
                     and remove repeats",
                    track.id, seen.time_s
                ));
            }
            if let Some(speed) = seen.speed {
                self.driven.0 += speed.abs() * f64::from(sample.time_ms - last.time_ms) / 1e3;
                self.driven.1 += f64::from(last.position().distance(sample.position()));
            }
        }
        // Doubling would waste up to half of the memory of a large trace.
        if track.samples.len() == track.samples.capacity() {
            track.samples.reserve_exact(track.samples.len() / 4 + 16);
        }
        let index = track.samples.len() as u32;
        match (self.begins_stay.as_mut().map(std::mem::take), track.stays.last_mut()) {
            (Some(false), Some(stay)) => stay.1 = index,
            (Some(_), _) => track.stays.push((index, index)),
            (None, _) => {}
        }
        track.samples.push(sample);
        Ok(())
    }

    pub fn finish(self, path: &Path) -> Result<Trace> {
        let Some((first_s, first_place)) = self.first else {
            return Err(Error::in_file(path, "the trace holds no vehicle"));
        };
        let frame = self.frame(first_place);
        let shift = [first_place[0] - frame.origin[0], first_place[1] - frame.origin[1]];
        let steps: Vec<i32> = self.steps_s.iter().map(|step| millis(step - first_s)).collect();
        let mut tracks = self.tracks;
        tracks.sort_by_key(|track| track.samples[0].time_ms);
        let start_ms = tracks[0].samples[0].time_ms;
        for track in &mut tracks {
            if self.begins_stay.is_none() {
                track.stays = stays(&track.samples, &steps);
            }
            track.stays.retain(|(first, last)| first < last);
            for sample in &mut track.samples {
                sample.time_ms -= start_ms;
                sample.x = ((f64::from(sample.x) + shift[0]) * frame.metres_per_unit[0]) as f32;
                sample.y = ((f64::from(sample.y) + shift[1]) * frame.metres_per_unit[1]) as f32;
            }
            fill_headings(&mut track.samples);
        }
        let mut warnings = self.warnings;
        warnings.extend(doubt_about_speed(&tracks).filter(|_| !self.is_exact));
        Ok(Trace {
            tracks,
            warnings: warnings.iter().map(|it| format!("{}: {it}", path.display())).collect(),
            start_s: first_s + f64::from(start_ms) / 1e3,
            frame,
        })
    }

    fn frame(&self, first: [f64; 2]) -> Frame {
        let guess = || if self.is_geographic() { Units::Degrees } else { Units::Metres([1.0; 2]) };
        match self.units.unwrap_or_else(guess) {
            Units::Degrees => Frame {
                origin: first,
                metres_per_unit: metres_per_degree(first[1]),
                is_geographic: true,
            },
            Units::Metres(metres_per_unit) => {
                let origin = first.map(|at| if at.abs() < 1e5 { 0.0 } else { at.round() });
                Frame { origin, metres_per_unit, is_geographic: false }
            }
        }
    }

    /// SUMO writes degrees under the same names as metres. They show in vehicles that hardly move.
    fn is_geographic(&self) -> bool {
        /// 2 mm/s in metres, and 220 m/s in degrees.
        const SLOWEST_PER_S: f32 = 0.002;
        let (by_speed, by_coordinates) = self.driven;
        let (moves, slow) = count_moves(&self.tracks, |per_s| per_s < SLOWEST_PER_S);
        !self.outside_degrees
            && moves > 0
            && if by_speed > 10.0 { by_coordinates < by_speed / 1000.0 } else { 2 * slow > moves }
    }
}

/// The lengths of a degree on the WGS 84 ellipsoid, to the east and to the north.
fn metres_per_degree(latitude: f64) -> [f64; 2] {
    let latitude = latitude.to_radians();
    let east = 111_412.84 * libm::cos(latitude) - 93.5 * libm::cos(3.0 * latitude);
    [east, 111_132.92 - 559.82 * libm::cos(2.0 * latitude)]
}

/// The steps in which a vehicle moves, and those among them whose speed passes `test`.
fn count_moves(tracks: &[Track], test: impl Fn(f32) -> bool) -> (usize, usize) {
    let speed = |pair: &[Sample]| {
        1e3 * pair[0].position().distance(pair[1].position())
            / (pair[1].time_ms - pair[0].time_ms) as f32
    };
    let speeds = tracks.iter().flat_map(|track| track.samples.windows(2)).map(speed);
    let moving = speeds.filter(|&speed| speed > 0.0);
    moving.fold((0, 0), |(all, some), speed| (all + 1, some + usize::from(test(speed))))
}

fn doubt_about_speed(tracks: &[Track]) -> Option<String> {
    let (moves, jumps) = count_moves(tracks, |speed| speed > TELEPORT_M_PER_S);
    (2 * jumps > moves).then(|| {
        format!(
            "{jumps} of {moves} moves are faster than {TELEPORT_M_PER_S} m/s, and are taken for \
             jumps; are times in seconds, and places in metres or degrees?"
        )
    })
}

fn millis(seconds: f64) -> i32 {
    (seconds * 1e3).round() as i32
}

/// A vehicle is off the road during a gap that is long for it, unless the file lists its steps
/// and has none in the gap.
fn stays(samples: &[Sample], steps_ms: &[i32]) -> Vec<(u32, u32)> {
    let gap = |pair: &[Sample]| f64::from(pair[1].time_ms - pair[0].time_ms);
    let usual_gap = samples.windows(2).map(gap).fold(f64::MAX, f64::min);
    let misses_a_step = |pair: &[Sample]| {
        let next = steps_ms.partition_point(|&step| step <= pair[0].time_ms);
        steps_ms.get(next).is_none_or(|&step| step < pair[1].time_ms)
    };
    let mut stays = Vec::new();
    let mut first = 0;
    for (last, pair) in (0..).zip(samples.windows(2)) {
        if gap(pair) > 1.5 * usual_gap && misses_a_step(pair) {
            stays.push((first, last));
            first = last + 1;
        }
    }
    stays.push((first, samples.len() as u32 - 1));
    stays
}

fn heading(pair: &[Sample]) -> Option<f32> {
    let (east, north) = (pair[1].x - pair[0].x, pair[1].y - pair[0].y);
    (east != 0.0 || north != 0.0).then(|| libm::atan2f(east, north).to_degrees().rem_euclid(360.0))
}

/// Where the file gives none, a vehicle heads the way it moves next, or last moved.
fn fill_headings(samples: &mut [Sample]) {
    let mut last = samples.windows(2).find_map(heading).unwrap_or(f32::NAN);
    for index in 0..samples.len() {
        if samples[index].heading_deg.is_nan() {
            last = samples.get(index..index + 2).and_then(heading).unwrap_or(last);
            samples[index].heading_deg = last;
        }
    }
}
