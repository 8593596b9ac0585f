//! The second pass through a trace. It keeps the samples of the part that is wanted, with a few
//! around it, and lets the others stream past.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clip::{Clip, beside};
use super::doubts::Doubts;
use super::frame::{Frame, are_degrees};
use super::ground::Roads;
use super::heights;
use super::observation::{Observation, Sink, Units, millis};
use super::outliers::wild_runs;
use super::part::{Area, Begin, Part};
use super::selection::Selection;
use super::stays::{self, CONTEXT, Timing};
use super::survey::Outline;
use super::track::{Census, Sample, TELEPORT_M_PER_S, Trace, Track};
use crate::text::{EARLIEST_DATE_S, date_and_time, decode};
use crate::{Error, Result};

const MAX_VEHICLES: usize = 2_000_000;
pub const MAX_SAMPLES: usize = 500_000_000;

pub struct TraceBuilder {
    part: Part,
    outline: Outline,
    /// Settled by the first sample.
    window: Option<Window>,
    pub selection: Selection,
    pub doubts: Doubts,
    pub census: Census,
    vehicles: Vec<Vehicle>,
    /// By id: of vehicles, and of persons.
    by_id: [FxHashMap<Vec<u8>, usize>; 2],
    /// Who is left out for their type, and when they first appear.
    unequipped: FxHashMap<(usize, Vec<u8>), i64>,
    other_ids: FxHashSet<Vec<u8>>,
    samples: usize,
    steps_ms: Vec<i64>,
    rows: Rows,
    roads: Roads,
}

/// The part, on the file's clock and in its units.
struct Window {
    first_s: f64,
    start_s: f64,
    end_ms: i64,
    /// How long before and after it a sample may still matter.
    margin_ms: i64,
    frame: Frame,
    origin: [f64; 2],
    /// The area, and all around it from where a vehicle can get there by its next sample.
    surroundings: Option<Area>,
}

#[derive(Default)]
struct Vehicle {
    id: Vec<u8>,
    kind: usize,
    inside: Vec<Sample>,
    /// The nearest samples before the part, and after it.
    outside: [Vec<Sample>; 2],
    /// When its stays begin, where the file says so.
    stays_ms: Vec<i64>,
}

/// Numbers the lines of all files in one row, so that a sample knows its place in 4 bytes.
#[derive(Default)]
struct Rows {
    /// Each file, with the count of the lines before it.
    files: Vec<(u32, PathBuf)>,
    last: u32,
}

impl Rows {
    fn number(&mut self, line: usize) -> u32 {
        let before = self.files.last().map_or(0, |it| it.0);
        self.last = before.saturating_add(line.try_into().unwrap_or(u32::MAX));
        if line == 0 { 0 } else { self.last }
    }

    fn describe(&self, id: &[u8], sample: &Sample) -> String {
        match self.files.iter().rfind(|it| it.0 < sample.row) {
            Some((before, path)) => {
                format!("{}:{} (vehicle `{}`)", path.display(), sample.row - before, decode(id))
            }
            None => format!(
                "{} s into the run, for vehicle `{}`",
                sample.time_ms as f64 / 1e3,
                decode(id)
            ),
        }
    }
}

impl Window {
    fn new(part: &Part, outline: &Outline, first: &Observation) -> Result<Self, String> {
        let first_s = outline.first_s.unwrap_or(first.time_s);
        let mut origin = outline.origin.unwrap_or(first.place);
        if let Some(area) = part.area.filter(|_| outline.units == Units::Degrees) {
            origin = area.nearest_to(origin);
        }
        let mut frame = Frame::new(outline.units, origin)?;
        if let Some(network) = &outline.network {
            frame = frame.on_network(network);
        }
        if part.area.is_some_and(|it| {
            frame.is_geographic() && !(are_degrees(it.low) && are_degrees(it.high))
        }) {
            return Err("the trace is in degrees, and `mobility.area` is not; write [lon0, lat0, lon1, lat1]".into());
        }
        if matches!(part.begin, Begin::Date { seconds, .. } if seconds >= EARLIEST_DATE_S)
            && first_s < EARLIEST_DATE_S
        {
            return Err(
                "the trace has no dates; give `mobility.begin` as seconds or as a time of day"
                    .into(),
            );
        }
        // SUMO lists a vehicle at every step, and never takes a minute for one.
        let is_live = outline.first_s.is_none();
        let gap_s = if is_live { 10.0 } else { outline.longest_gap_s.min(1e9) };
        let reach_m = f64::from(TELEPORT_M_PER_S) * gap_s;
        let around = |area: Area| {
            area.widened(frame.in_units(reach_m, area.low[1].abs().max(area.high[1].abs())))
        };
        Ok(Self {
            first_s,
            start_s: part.begin.resolve(first_s),
            end_ms: part.end_ms(),
            margin_ms: millis(gap_s) * CONTEXT as i64,
            origin,
            surroundings: part.area.map(around),
            frame,
        })
    }

    fn is_near(&self, time_ms: i64) -> bool {
        (-self.margin_ms..=self.end_ms + self.margin_ms).contains(&time_ms)
    }

    fn is_in(&self, area: Option<Area>, place: [f64; 2]) -> bool {
        area.is_none_or(|it| {
            it.contains(beside(&it, self.frame.coordinates_of_sample(place), &self.frame))
        })
    }
}

impl Sink for TraceBuilder {
    fn begin_file(&mut self, path: &Path) {
        self.rows.files.push((self.rows.last, path.to_owned()));
    }

    #[inline]
    fn add(&mut self, seen: &Observation) -> Result<(), String> {
        let row = self.rows.number(seen.line);
        if self.part.lists_others && !self.other_ids.contains(seen.id) {
            self.other_ids.insert(seen.id.to_owned());
        }
        let window = match &mut self.window {
            Some(window) => window,
            none => {
                let kind = self.selection.find(seen.kind, seen.is_person);
                if seen.is_person
                    && !self.selection.kinds[kind].is_kept
                    && self.outline.first_s.is_none()
                {
                    return Ok(());
                }
                none.insert(Window::new(&self.part, &self.outline, seen)?)
            }
        };
        let time_ms = millis(seen.time_s - window.start_s);
        if !window.is_near(time_ms) || !window.is_in(window.surroundings, seen.place) {
            return Ok(());
        }
        let level_m = || self.outline.network.as_ref()?.level_m(seen.edge);
        let height_m = seen.height_m.or_else(level_m).map(heights::checked).transpose()?;
        if let Some(height_m) = height_m.filter(|_| seen.is_on_road)
            && let Some(at) = window.frame.locate_sample(seen.place, window.origin)
        {
            self.roads.add(at, height_m);
        }
        let is_inside = (0..=window.end_ms).contains(&time_ms);
        let kind = self.selection.find(seen.kind, seen.is_person);
        if !self.selection.kinds[kind].is_kept {
            if is_inside && window.is_in(self.part.area, seen.place) {
                let first_ms = self.unequipped.entry((kind, seen.id.to_owned())).or_insert(time_ms);
                *first_ms = time_ms.min(*first_ms);
            }
            return Ok(());
        }
        let heading_deg = seen.heading_deg.map_or(f32::NAN, |heading| (heading % 360.0) as f32);
        let height_m = height_m.unwrap_or(f32::NAN);
        let mut sample = Sample { time_ms, x: 0.0, y: 0.0, height_m, heading_deg, row };
        let lacks_fix = self.outline.units == Units::Degrees && seen.place == [0.0; 2];
        match window.frame.locate_sample(seen.place, window.origin).filter(|_| !lacks_fix) {
            Some(at) => (sample.x, sample.y) = (at.x, at.y),
            None if self.outline.is_measured || lacks_fix => {
                let what = if lacks_fix {
                    "rows at (0, 0), which is no fix, are left out"
                } else {
                    "rows with a place far from all others are left out, unless `mobility.area` is there"
                };
                if is_inside {
                    self.doubts.count(what, || self.rows.describe(seen.id, &sample));
                }
                return Ok(());
            }
            None => {
                let [x, y] = seen.place;
                return Err(format!(
                    "({x}, {y}) is past the limit of a trace's size; choose a part with `mobility.area`"
                ));
            }
        }
        let end_ms = window.end_ms;
        self.keep(seen, kind, sample, end_ms)
    }

    fn end_step(&mut self, time_s: f64) -> bool {
        let Some(window) = &self.window else { return true };
        let time_ms = millis(time_s - window.start_s);
        if window.is_near(time_ms) {
            self.steps_ms.push(time_ms);
        }
        match self.outline.first_s {
            None => time_ms < window.end_ms,
            Some(_) => time_ms < window.end_ms + window.margin_ms || self.part.lists_others,
        }
    }
}

impl TraceBuilder {
    pub fn new(part: &Part, outline: Outline, doubts: Doubts) -> Self {
        Self {
            selection: Selection::new(part.types.clone()),
            part: part.clone(),
            outline,
            window: None,
            doubts,
            census: Census::default(),
            vehicles: Vec::new(),
            by_id: Default::default(),
            unequipped: FxHashMap::default(),
            other_ids: FxHashSet::default(),
            samples: 0,
            steps_ms: Vec::new(),
            rows: Rows::default(),
            roads: Roads::default(),
        }
    }

    /// Time 0 on the file's clock, once a sample has come.
    pub fn start_s(&self) -> Option<f64> {
        self.window.as_ref().map(|it| it.start_s)
    }

    /// Whether the steps so far reach the end of the part.
    pub fn is_complete(&self) -> bool {
        self.window
            .as_ref()
            .zip(self.steps_ms.last())
            .is_some_and(|(window, &last)| last >= window.end_ms)
    }

    #[inline]
    fn keep(
        &mut self,
        seen: &Observation,
        kind: usize,
        sample: Sample,
        end_ms: i64,
    ) -> Result<(), String> {
        let by_id = &mut self.by_id[usize::from(seen.is_person)];
        let index = by_id.get(seen.id).copied().unwrap_or_else(|| {
            by_id.insert(seen.id.to_owned(), self.vehicles.len());
            self.vehicles.push(Vehicle { id: seen.id.to_owned(), kind, ..Vehicle::default() });
            self.vehicles.len() - 1
        });
        if self.vehicles.len() > MAX_VEHICLES || self.samples >= MAX_SAMPLES {
            return Err(format!(
                "the limit is {MAX_VEHICLES} vehicles and {MAX_SAMPLES} samples; use a shorter time or a smaller area"
            ));
        }
        let vehicle = &mut self.vehicles[index];
        vehicle.stays_ms.extend(seen.begins_stay.then_some(sample.time_ms));
        if (0..=end_ms).contains(&sample.time_ms) {
            // Doubling would waste up to half of the memory of a large trace.
            if vehicle.inside.len() == vehicle.inside.capacity() {
                vehicle.inside.reserve_exact(vehicle.inside.len() / 4 + 2 * CONTEXT);
            }
            vehicle.inside.push(sample);
            self.samples += 1;
        } else {
            let nearest = &mut vehicle.outside[usize::from(sample.time_ms > 0)];
            let at = nearest.partition_point(|it| it.time_ms.abs() < sample.time_ms.abs());
            match nearest.get_mut(at).filter(|it| it.time_ms == sample.time_ms) {
                Some(same) if (sample.x, sample.y) < (same.x, same.y) => *same = sample,
                None if at < CONTEXT => {
                    nearest.truncate(CONTEXT - 1);
                    nearest.insert(at, sample);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Errors and warnings name `source`.
    pub fn finish(mut self, source: &Path) -> Result<Trace> {
        let refuse = |problem: String| Error::in_file(source, problem);
        let window =
            self.window.take().ok_or_else(|| refuse("the trace holds no vehicle".into()))?;
        self.by_id = Default::default();
        self.steps_ms.sort_unstable();
        let (mut tracks, mut clashes) = (Vec::new(), 0);
        for vehicle in std::mem::take(&mut self.vehicles) {
            tracks.extend(self.track(vehicle, &window, &mut clashes));
        }
        if 3 * clashes > self.samples {
            return Err(refuse(format!(
                "{clashes} of {} rows put a vehicle in a second place at one time; are the times too \
                 coarse, is the date missing, or does another column tell vehicles apart? Name it with \
                 --columns date=COLUMN or id=COLUMN",
                self.samples
            )));
        }
        let unmatched = self.selection.unmatched().filter(|_| !self.selection.kinds.is_empty());
        if tracks.is_empty() {
            return Err(refuse(unmatched.unwrap_or_else(|| self.why_empty(&window))));
        }
        self.doubts.extend(unmatched);
        // In one order, so that the order of a table's rows changes nothing.
        if !self.outline.is_ordered {
            tracks.sort_by(|a, b| a.id.cmp(&b.id));
        }
        tracks.sort_by_key(|track| track.samples[0].time_ms);
        self.doubts.extend(doubt_about_speed(&tracks));
        let ground = self.roads.ground();
        let left_out = self.unequipped.into_iter().map(|((kind, _), first_ms)| (kind, first_ms));
        for (kind, first_ms) in left_out.sorted_unstable() {
            let label = self.selection.kinds[kind].label.clone();
            self.census.left_out.entry(label).or_default().push(first_ms);
        }
        Ok(Trace {
            has_heights: tracks.iter().flat_map(|it| &it.samples).any(|it| it.height_m != 0.0),
            ground,
            tracks,
            start_s: window.start_s,
            warnings: self.doubts.warnings(source),
            all_ids: self.other_ids.iter().map(|id| decode(id).into_owned()).collect(),
            frame: window.frame,
            census: self.census,
            first_place: window.origin,
        })
    }

    /// `None` if the vehicle is never in the part.
    fn track(&mut self, vehicle: Vehicle, window: &Window, clashes: &mut usize) -> Option<Track> {
        let Vehicle { id, kind, inside: mut samples, outside, stays_ms } = vehicle;
        samples.reserve_exact(outside.iter().map(Vec::len).sum());
        samples.extend(outside.into_iter().flatten());
        samples.sort_by(|a, b| {
            a.time_ms.cmp(&b.time_ms).then(a.x.total_cmp(&b.x)).then(a.y.total_cmp(&b.y))
        });
        let mut count = |what: &str, sample: &Sample| {
            if (0..=window.end_ms).contains(&sample.time_ms) {
                self.doubts.count(what, || self.rows.describe(&id, sample));
            }
        };
        samples.dedup_by(|later, kept| {
            let is_same = later.time_ms == kept.time_ms;
            if is_same && later.position() != kept.position() {
                *clashes += 1;
                count("rows that put a vehicle in a second place at one time are left out", later);
            }
            is_same
        });
        heights::fill(&mut samples);
        let Outline { timing, longest_gap_s, is_measured, .. } = self.outline;
        let stays = match timing {
            Timing::Exact => stays::between(
                stays_ms.iter().map(|&at| samples.partition_point(|it| it.time_ms < at)),
                samples.len(),
            ),
            _ => stays::split(&samples, timing, longest_gap_s, &self.steps_ms),
        };
        let kind = self.selection.kinds[kind].label.clone();
        let mut track = Track::new(decode(&id).into_owned(), kind, timing == Timing::Exact);
        track.samples.reserve_exact(samples.len());
        let clip = Clip { end_ms: window.end_ms, area: self.part.area, frame: &window.frame };
        for range in stays {
            if range.start > 0 && matches!(timing, Timing::OwnClocks { .. }) {
                count("long silences are taken for times off the road", &samples[range.start]);
            }
            let mut stay = samples[range].to_vec();
            for run in if is_measured { wild_runs(&stay) } else { Vec::new() }.into_iter().rev() {
                stay.drain(run).for_each(|it| {
                    count("wild fixes, which no vehicle could drive to, are left out", &it)
                });
            }
            stays::fill_headings(&mut stay);
            clip.add(&stay, &mut track);
        }
        track.samples.shrink_to_fit();
        (!track.samples.is_empty()).then_some(track)
    }

    fn why_empty(&self, window: &Window) -> String {
        let show = |seconds: f64| {
            if seconds >= EARLIEST_DATE_S {
                format!("{} UTC", date_and_time(seconds))
            } else {
                format!("{seconds} s")
            }
        };
        let until =
            self.outline.last_s.map(|it| format!(" and ends at {}", show(it))).unwrap_or_default();
        let (place, fix) = match self.part.area {
            Some(_) => {
                let [x, y] = window
                    .frame
                    .coordinates_of_sample(self.outline.origin.unwrap_or(window.origin));
                (
                    " within `mobility.area`",
                    format!(", and has traffic at ({x}, {y}); change `mobility.begin` or the area"),
                )
            }
            None => ("", "; change `mobility.begin`".into()),
        };
        format!(
            "no vehicle is on the road{place} in the time that is used, from {}; the trace starts at {}{until}{fix}",
            show(window.start_s),
            show(window.first_s)
        )
    }
}

fn doubt_about_speed(tracks: &[Track]) -> Option<String> {
    let pairs = || tracks.iter().filter(|it| !it.is_exact).flat_map(|it| it.samples.windows(2));
    let moves = pairs().filter(|pair| pair[0].position() != pair[1].position()).count();
    let jumps = pairs().filter(|pair| pair[0].jumps_to(&pair[1])).count();
    (2 * jumps > moves).then(|| {
        format!(
            "{jumps} of {moves} moves are faster than {TELEPORT_M_PER_S} m/s, and are taken for \
             jumps; are times in seconds, and places in metres or degrees?"
        )
    })
}
