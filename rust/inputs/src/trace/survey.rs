//! The first pass through a trace. It keeps the earliest rows of some vehicles, chosen so that the
//! order of the rows changes nothing, and works out from them what the file leaves unsaid.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::path::Path;

use rustc_hash::FxBuildHasher;
use vndn_core::engine::mix;

use super::doubts::Doubts;
use super::frame::{DEGREE_M, Network, are_degrees, longitude_near};
use super::observation::{METRES, Observation, Sink, Units, millis};
use super::overlaps::Overlaps;
use super::part::Part;
use super::selection::Selection;
use super::stays::{SILENT_GAPS, SILENT_S, STEPS_OF_A_GAP, Timing, median};
use crate::text::EARLIEST_DATE_S;

const MOST_VEHICLES: usize = 1024;
const MOST_ROWS_EACH: usize = 64;
/// The survey of a file that is in order of time ends after these rows, once vehicles have moved.
const ENOUGH_ROWS: usize = 5000;
/// In units a second: 2 mm/s in metres, and 220 m/s in degrees.
const SLOWEST_PER_S: f64 = 0.002;
/// In metres a second. Traffic that is all slower has its times or places in another unit.
const CREEPING: f64 = 0.06;
/// A first sample that is farther from the middle of the traffic makes a poor origin.
const NEAR_M: f64 = 50_000.0;

/// What is known of a trace before a part of it is read.
pub struct Outline {
    pub units: Units,
    pub timing: Timing,
    /// The longest gap between two samples that any vehicle drives through.
    pub longest_gap_s: f64,
    /// The time of the first sample, and a place in the traffic. Where they are `None`, the first
    /// sample that comes gives them.
    pub first_s: Option<f64>,
    pub origin: Option<[f64; 2]>,
    /// The time of the last sample, if the survey has read that far.
    pub last_s: Option<f64>,
    /// The rows are measurements, so that one may be wrong.
    pub is_measured: bool,
    /// The files are in order of time.
    pub is_ordered: bool,
    pub network: Option<Network>,
}

impl Outline {
    /// For a simulator's exact output in metres.
    pub fn simulated(timing: Timing) -> Self {
        Self {
            units: METRES,
            timing,
            longest_gap_s: f64::INFINITY,
            first_s: None,
            origin: None,
            last_s: None,
            is_measured: false,
            is_ordered: true,
            network: None,
        }
    }
}

#[derive(Clone, Copy)]
struct Fix {
    time_s: f64,
    place: [f64; 2],
    speed: Option<f64>,
    file: usize,
}

#[derive(Default)]
struct Vehicle {
    /// In order of time.
    earliest: Vec<Fix>,
    /// Over all its rows: the least and the greatest x and y.
    extent: Option<([f64; 2], [f64; 2])>,
}

#[derive(Default)]
pub struct Survey {
    selection: Selection,
    /// Those with the least hashes.
    vehicles: BTreeMap<u64, Vehicle>,
    /// The first sample with its vehicle's id: of those at (0, 0), which may be no fix, and of all others.
    first: [Option<(Fix, Vec<u8>)>; 2],
    last_s: f64,
    has_moved: bool,
    /// The first steps of files that list them.
    steps_ms: Vec<i64>,
    rows_of_file: usize,
    steps_of_file: usize,
    has_stopped_early: bool,
    overlaps: Overlaps,
    is_ordered: bool,
}

impl Sink for Survey {
    fn begin_file(&mut self, _: &Path) {
        (self.rows_of_file, self.steps_of_file) = (0, 0);
        self.overlaps.begin_file();
    }

    #[inline]
    fn add(&mut self, seen: &Observation) -> Result<(), String> {
        // Time 0 is the same whichever types of vehicle are kept.
        if seen.is_person {
            let kind = self.selection.find(seen.kind, true);
            if !self.selection.kinds[kind].is_kept {
                return Ok(());
            }
        }
        let file = self.overlaps.file();
        let fix = Fix { time_s: seen.time_s, place: seen.place, speed: seen.speed, file };
        let first = &mut self.first[usize::from(fix.place != [0.0; 2])];
        let precedes = |(other, id): &(Fix, Vec<u8>)| {
            fix.time_s < other.time_s
                || fix.time_s == other.time_s
                    && !self.is_ordered
                    && (seen.id, fix.place) < (id, other.place)
        };
        if first.as_ref().is_none_or(precedes) {
            *first = Some((fix, seen.id.to_owned()));
        }
        self.last_s = self.last_s.max(fix.time_s);
        self.rows_of_file += 1;
        let hash = mix(FxBuildHasher.hash_one(seen.id));
        self.overlaps.add(hash, fix.time_s);
        let is_full = self.vehicles.len() == MOST_VEHICLES;
        if !is_full || self.vehicles.last_key_value().is_some_and(|(&most, _)| hash <= most) {
            self.has_moved |= self.vehicles.entry(hash).or_default().add(fix);
            if self.vehicles.len() > MOST_VEHICLES {
                self.vehicles.pop_last();
            }
        }
        Ok(())
    }

    fn end_step(&mut self, time_s: f64) -> bool {
        if self.rows_of_file > 0 && self.steps_of_file < MOST_ROWS_EACH {
            self.steps_of_file += 1;
            self.steps_ms.push(millis(time_s));
        }
        let has_enough = self.has_moved
            && self.steps_of_file == MOST_ROWS_EACH
            && self.rows_of_file >= ENOUGH_ROWS;
        self.has_stopped_early |= has_enough;
        !has_enough
    }
}

impl Vehicle {
    /// Says whether it has moved so far.
    #[inline]
    fn add(&mut self, fix: Fix) -> bool {
        let is_late =
            self.earliest.get(MOST_ROWS_EACH - 1).is_some_and(|last| last.time_s < fix.time_s);
        if !is_late {
            let at = self.earliest.partition_point(|it| it.time_s < fix.time_s);
            match self.earliest.get_mut(at).filter(|it| it.time_s == fix.time_s) {
                Some(same) if fix.place < same.place => *same = fix,
                Some(_) => {}
                None => self.earliest.insert(at, fix),
            }
            self.earliest.truncate(MOST_ROWS_EACH);
        }
        if fix.place == [0.0; 2] {
            return false;
        }
        let (low, high) = self.extent.get_or_insert((fix.place, fix.place));
        *low = [0, 1].map(|axis| low[axis].min(fix.place[axis]));
        *high = [0, 1].map(|axis| high[axis].max(fix.place[axis]));
        low != high
    }

    fn gaps_s(&self) -> impl Iterator<Item = f64> {
        self.earliest.windows(2).map(|pair| pair[1].time_s - pair[0].time_s)
    }

    /// For each of its moves: the units a second, and its speed by the file.
    fn moves(&self) -> Vec<(f64, Option<f64>)> {
        let fixes =
            self.earliest.windows(2).filter(|pair| pair.iter().all(|it| it.place != [0.0; 2]));
        let rate = |pair: &[Fix]| {
            (
                distance(pair[0].place, pair[1].place) / (pair[1].time_s - pair[0].time_s),
                pair[1].speed,
            )
        };
        let mut moves: Vec<_> = fixes.map(rate).filter(|it| it.0 > 0.0).collect();
        // One that stands at first shows its units by how far it gets in all.
        if let Some((low, high)) = self.extent.filter(|it| moves.is_empty() && it.0 != it.1) {
            moves.push((if distance(low, high) < 1.0 { SLOWEST_PER_S / 2.0 } else { 1.0 }, None));
        }
        moves
    }
}

impl Survey {
    /// `is_ordered` says that the files are a simulator's, which lists its steps in order.
    pub fn new(part: &Part, is_ordered: bool) -> Self {
        let selection = Selection::new(part.types.clone());
        Self { selection, last_s: f64::MIN, is_ordered, ..Self::default() }
    }

    /// Whether several vehicles all start in the first minute, as where each trip has its own clock.
    pub fn all_start_near_0(&self) -> bool {
        let is_early = |it: &Vehicle| (0.0..60.0).contains(&it.earliest[0].time_s);
        self.vehicles.len() > 1 && self.vehicles.values().all(is_early)
    }

    /// For use after the last row.
    pub fn take_overlaps(&mut self) -> Overlaps {
        let mut overlaps = std::mem::take(&mut self.overlaps);
        for rows in self.vehicles.values().flat_map(|it| it.earliest.windows(3)) {
            let [before, between, after] = [rows[0], rows[1], rows[2]];
            if before.file == after.file && before.file != between.file {
                overlaps.add_detour(
                    distance(before.place, between.place) + distance(between.place, after.place),
                    distance(before.place, after.place),
                );
            }
        }
        overlaps
    }

    /// `units` are those that the file names.
    pub fn finish(
        mut self,
        units: Option<Units>,
        is_measured: bool,
        doubts: &mut Doubts,
    ) -> Result<Outline, String> {
        if !self.is_ordered
            && self.vehicles.len() > 1
            && self.vehicles.values().all(|it| it.earliest.len() == 1)
        {
            return Err("no vehicle has two rows; name the column that tells vehicles apart with --columns id=COLUMN".into());
        }
        // A receiver may miss a fix. A camera's table has its units from its layout.
        let is_dated_log = units.is_none() && self.last_s >= EARLIEST_DATE_S;
        let units = match units {
            Some(units) => units,
            None => self.guess_units(is_measured, doubts)?,
        };
        if is_measured && self.all_creep(units) {
            doubts.note(
                "the vehicles hardly move; if the times are milliseconds, name their column as in \
                 --columns 'time=COLUMN*0.001'"
                    .into(),
            );
        }
        // A few such rows are a receiver's faults, and are left out later.
        let strays: Vec<_> =
            self.places().filter(|&it| units == Units::Degrees && !are_degrees(it)).collect();
        if let Some([lon, lat]) =
            strays.first().filter(|_| 3 * strays.len() > self.places().count())
        {
            return Err(format!(
                "lon {lon} and lat {lat} are not degrees; if the columns are swapped, in metres or scaled, \
                 name them, as in --columns lon=4,lat=3 or x=3,y=4 or lon=3*1e-6,lat=4*1e-6"
            ));
        }
        let [at_zero, elsewhere] = std::mem::take(&mut self.first);
        let at_zero = at_zero.filter(|_| units != Units::Degrees);
        let earlier = |a: (Fix, Vec<u8>), b: (Fix, Vec<u8>)| {
            if (b.0.time_s, &b.1) < (a.0.time_s, &a.1) { b } else { a }
        };
        let (first, _) = at_zero
            .into_iter()
            .chain(elsewhere)
            .reduce(earlier)
            .ok_or("the trace holds no vehicle")?;
        let is_gps = is_measured && (units == Units::Degrees || is_dated_log);
        let (timing, longest_gap_s) = self.timing(!is_gps);
        Ok(Outline {
            units,
            timing,
            longest_gap_s,
            first_s: Some(first.time_s),
            origin: Some(self.origin(first.place, units)),
            last_s: (!self.has_stopped_early).then_some(self.last_s),
            is_measured,
            is_ordered: self.is_ordered,
            network: None,
        })
    }

    fn places(&self) -> impl Iterator<Item = [f64; 2]> {
        let fixes = self.vehicles.values().flat_map(|it| &it.earliest);
        fixes.map(|fix| fix.place).filter(|&place| place != [0.0; 2])
    }

    fn middle(&self) -> [f64; 2] {
        [0, 1].map(|axis| median(self.places().map(|place| place[axis]).collect()))
    }

    fn origin(&self, first: [f64; 2], units: Units) -> [f64; 2] {
        let Some(middle) = self.places().next().map(|_| self.middle()) else { return first };
        let off_m = match units {
            Units::Degrees => {
                DEGREE_M * distance([longitude_near(first[0], middle[0]), first[1]], middle)
            }
            Units::Metres(metres) => metres[0] * distance(first, middle),
        };
        // The medians of two cities may lie in neither.
        let nearest =
            || self.places().min_by(|&a, &b| distance(a, middle).total_cmp(&distance(b, middle)));
        if off_m <= NEAR_M { first } else { nearest().unwrap_or(first) }
    }

    /// Whether vehicles get somewhere, and none at a vehicle's speed.
    fn all_creep(&self, units: Units) -> bool {
        let unit_m = match units {
            Units::Degrees => DEGREE_M,
            Units::Metres(metres) => metres[0].abs(),
        };
        let steps = || self.vehicles.values().flat_map(|it| it.earliest.windows(2));
        let way_m = |pair: &[Fix]| unit_m * distance(pair[0].place, pair[1].place);
        steps().any(|pair| way_m(pair) > 0.5)
            && steps().all(|pair| way_m(pair) < CREEPING * (pair[1].time_s - pair[0].time_s))
    }

    /// SUMO writes degrees under the same names as metres. They show in vehicles that hardly move.
    fn guess_units(&self, is_measured: bool, doubts: &mut Doubts) -> Result<Units, String> {
        let moves: Vec<_> = self.vehicles.values().flat_map(Vehicle::moves).collect();
        let is_slow = |&&(per_s, speed): &&(f64, Option<f64>)| match speed {
            Some(speed) if speed.abs() > 2.0 => per_s < speed.abs() / 1000.0,
            _ => per_s < SLOWEST_PER_S,
        };
        let [x, y] = self.middle();
        let are_slow = 2 * moves.iter().filter(is_slow).count() > moves.len();
        if are_slow && are_degrees([x, y]) {
            if is_measured {
                let fix = "name them, as in --columns lon=x,lat=y";
                doubts.note(format!("x and y move so little that they are read as longitude and latitude, in this order; to be sure, {fix}"));
            }
            return Ok(Units::Degrees);
        }
        if are_slow && are_degrees([y, x]) {
            return Err(format!(
                "x and y move so little that they seem to be degrees, but {y} is no latitude; name them, \
                 as in --columns lat=x,lon=y, or x=x*1,y=y*1 if they are metres (`mobility.columns` in a scenario)"
            ));
        }
        let is_crowded = moves.is_empty()
            && self.places().any(|it| it != [x, y])
            && self.places().all(|it| distance(it, [x, y]) < 1.0);
        if is_crowded || !moves.is_empty() && moves.iter().all(|it| it.0 < CREEPING) {
            doubts.note(
                "x and y are read as metres, in which the vehicles hardly move; for other units, \
                         name them, as in --columns 'x=x*1000,y=y*1000' or lon=x,lat=y"
                    .into(),
            );
        }
        Ok(METRES)
    }

    /// With the longest gap that a vehicle drives through.
    fn timing(&mut self, may_share_steps: bool) -> (Timing, f64) {
        let gaps_s: Vec<f64> = self.vehicles.values().flat_map(Vehicle::gaps_s).collect();
        let slowest_s = |least_rows| {
            let known = self.vehicles.values().filter(|it| it.earliest.len() >= least_rows);
            known.map(|it| median(it.gaps_s().collect())).fold(0.0, f64::max)
        };
        let mut times_ms = std::mem::take(&mut self.steps_ms);
        if !self.is_ordered {
            times_ms.extend(
                self.vehicles.values().flat_map(|it| &it.earliest).map(|it| millis(it.time_s)),
            );
        }
        times_ms.sort_unstable();
        times_ms.dedup();
        let steps_ms = || times_ms.windows(2).map(|pair| pair[1] - pair[0]);
        let step_ms = steps_ms().min().unwrap_or(0);
        let are_regular = |gaps_ms: Vec<i64>| {
            3 * gaps_ms.iter().filter(|&&it| (it - step_ms).abs() <= 1).count() >= 2 * gaps_ms.len()
        };
        let are_regular = if self.is_ordered {
            are_regular(steps_ms().collect())
        } else {
            may_share_steps && are_regular(gaps_s.iter().map(|&it| millis(it)).collect())
        };
        match (are_regular, self.is_ordered) {
            (true, _) if !gaps_s.is_empty() => {
                (Timing::Steps { are_regular }, STEPS_OF_A_GAP * slowest_s(2))
            }
            (_, true) => (Timing::Steps { are_regular }, f64::INFINITY),
            _ => {
                let usual_s = median(gaps_s);
                (
                    Timing::OwnClocks { usual_s },
                    SILENT_S.max(SILENT_GAPS * usual_s.max(slowest_s(5))),
                )
            }
        }
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}
