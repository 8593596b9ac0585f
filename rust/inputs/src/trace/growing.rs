//! Tracks that grow with each step of live traffic. They get the samples that a recorded trace of
//! the same traffic would have.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use vndn_core::Time;

use super::clip::Clip;
use super::observation::{Observation, millis};
use super::part::Part;
use super::selection::Selection;
use super::track::{Sample, Trace, Track};
use crate::text::{canonical_text, decode};

/// Whether it is a person, and its id.
type Key = (bool, String);

/// A vehicle goes on the air, or off it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub track: usize,
    pub at: Time,
    pub enters: bool,
}

pub struct GrowingTracks {
    part: Part,
    selection: Selection,
    /// The track of each vehicle that has been seen, unless it has no radio.
    tracks: FxHashMap<Key, Option<usize>>,
    /// The tracks that no vehicle has yet.
    spare: Range<usize>,
    /// Decides for a vehicle that the recorded trace does not have.
    has_radio: Box<dyn Fn(&str) -> bool>,
    /// Who is on the road: in the step before, and in the one that is being read.
    steps: [FxHashMap<Key, Sample>; 2],
    /// The tracks whose last stay reaches the step before.
    open: FxHashSet<usize>,
    changes: Vec<Change>,
    /// The vehicles that had no radio only because no spare track was left.
    pub without_track: usize,
}

impl Trace {
    /// Adds tracks that are never on the road, for vehicles that only live traffic has.
    pub fn add_spare_tracks(&mut self, count: usize) {
        let Some(&sample) = self.tracks.first().map(|it| &it.samples[0]) else { return };
        let spare =
            || Track { samples: vec![sample], ..Track::new(String::new(), String::new(), false) };
        self.tracks.extend(std::iter::repeat_with(spare).take(count));
    }
}

impl GrowingTracks {
    /// Empties the tracks of `recorded`. `unequipped` are those that were taken out of it.
    pub fn new(
        recorded: &mut Trace,
        unequipped: &[Track],
        part: Part,
        classes: FxHashMap<String, String>,
        has_radio: Box<dyn Fn(&str) -> bool>,
    ) -> Self {
        let key = |track: &Track| (Selection::is_person(&track.kind), track.id.clone());
        let known = recorded.tracks.partition_point(|it| !it.stays.is_empty());
        let equipped = recorded.tracks[..known].iter().map(key).zip((0..).map(Some));
        let tracks = equipped.chain(unequipped.iter().map(|it| (key(it), None))).collect();
        for track in &mut recorded.tracks {
            // One sample gives it a place until it comes.
            track.samples.truncate(1);
            track.stays.clear();
        }
        let mut selection = Selection::new(part.types.clone());
        selection.classes = classes;
        let (steps, open, changes) = Default::default();
        let spare = known..recorded.tracks.len();
        Self { part, selection, tracks, spare, has_radio, steps, open, changes, without_track: 0 }
    }

    /// Takes one vehicle of the current step, and gives its track if it has one.
    pub fn add(&mut self, seen: &Observation, trace: &mut Trace) -> Option<usize> {
        let kind = self.selection.find(seen.kind, seen.is_person);
        let at = trace.frame.locate_sample(seen.place, trace.first_place);
        let at = at.filter(|_| self.selection.kinds[kind].is_kept)?;
        let heading_deg = seen.heading_deg.map_or(f32::NAN, |heading| (heading % 360.0) as f32);
        let time_ms = millis(seen.time_s - trace.start_s);
        // SUMO 1.15 records no height if all roads are level, however high they lie.
        let height_m = seen.height_m.filter(|_| trace.ground.is_from_roads);
        let height_m = height_m.map_or_else(|| trace.ground_m(at), |metres| metres as f32);
        let sample = Sample { time_ms, x: at.x, y: at.y, height_m, heading_deg, row: 0 };
        let key = (seen.is_person, decode(seen.id).into_owned());
        if let Some(&before) = self.steps[0].get(&key) {
            self.drive(&key, [before, sample], trace);
        }
        let track = self.tracks.get(&key).copied().flatten();
        self.steps[1].insert(key, sample);
        track
    }

    /// The track of the vehicle that has this id in SUMO, if it has one.
    pub fn track_of(&self, id: &str) -> Option<usize> {
        *self.tracks.get(&(false, canonical_text(id).into_owned()))?
    }

    /// Whether the vehicle of this id and type has a radio, even if it has never been on the air.
    pub fn is_equipped(&mut self, id: &str, kind: &str) -> bool {
        let key = (false, canonical_text(id).into_owned());
        let kind = self.selection.find(kind.as_bytes(), false);
        let by_draw = || self.selection.kinds[kind].is_kept && (self.has_radio)(&key.1);
        self.tracks.get(&key).map_or_else(by_draw, Option::is_some)
    }

    /// All have been listed at this time. Gives who has come and gone since the step before.
    pub fn end_step(&mut self, time: Time, trace: &Trace) -> Vec<Change> {
        self.steps.swap(0, 1);
        self.steps[1].clear();
        self.open.retain(|&track| {
            let (_, at) = trace.tracks[track].stays().next_back().expect("it has a stay");
            self.changes.extend((at < time).then_some(Change { track, at, enters: false }));
            at == time
        });
        self.changes.sort_by_key(|it| (it.at, it.track, it.enters));
        std::mem::take(&mut self.changes)
    }

    fn drive(&mut self, key: &Key, step: [Sample; 2], trace: &mut Trace) {
        let Trace { tracks, frame, .. } = trace;
        let clip = Clip { end_ms: self.part.end_ms(), area: self.part.area, frame };
        let Some([enters, leaves]) = clip.cut(&step[0], &step[1], false) else { return };
        let Some(index) = self.tracks.get(key).copied().unwrap_or_else(|| self.seat(key, tracks))
        else {
            return;
        };
        let track = &mut tracks[index];
        let last = track.stays().next_back().map(|stay| stay.1);
        if last.is_none() {
            track.samples.clear();
        }
        let was_open = !self.open.insert(index);
        if track.extend([enters, leaves], was_open) {
            let left = last.filter(|_| was_open);
            self.changes.extend(left.map(|at| Change { track: index, at, enters: false }));
            self.changes.push(Change { track: index, at: enters.time(), enters: true });
        }
    }

    /// For a vehicle that the recorded trace does not have.
    fn seat(&mut self, key: &Key, tracks: &mut [Track]) -> Option<usize> {
        let has_radio = (self.has_radio)(&key.1);
        let track = if has_radio { self.spare.next() } else { None };
        match track {
            Some(track) => tracks[track].id = key.1.clone(),
            None => self.without_track += usize::from(has_radio),
        }
        self.tracks.insert(key.clone(), track);
        track
    }
}
