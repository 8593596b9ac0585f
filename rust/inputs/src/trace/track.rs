use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_core::{Pose, Position, Time, Velocity};

use super::frame::{Frame, longitude_near};
use super::ground::{Ground, Roads};
use crate::text::{EARLIEST_DATE_S, date_and_time};

/// Between two samples a vehicle is taken to have jumped, not driven, above this speed.
pub(super) const TELEPORT_M_PER_S: f32 = 120.0;
/// A vehicle that rises by more than this share of its way flies.
const STEEPEST_ROAD: f32 = 0.4;

/// The vehicles in a part of a trace, which begins at time 0.
#[derive(Debug, Serialize, Deserialize)]
pub struct Trace {
    /// In order of first appearance.
    pub tracks: Vec<Track>,
    /// Time 0 on the file's own clock.
    pub start_s: f64,
    /// What the file left open.
    pub warnings: Vec<String>,
    /// Those outside the part too, if they were asked for.
    pub all_ids: Vec<String>,
    pub frame: Frame,
    pub(crate) census: Census,
    /// The file's first place, from which the frame measures each sample.
    pub(super) first_place: [f64; 2],
    pub(crate) ground: Ground,
    /// A sample is at another height than 0.
    pub(super) has_heights: bool,
}

/// What a trace had besides its tracks. Times are in milliseconds.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Census {
    /// For each label, when each one that is left out first appears.
    pub left_out: BTreeMap<String, Vec<i64>>,
    /// As SUMO has reported them. `None` for a file, which shows them only as jumps.
    pub teleports: Option<Vec<i64>>,
    /// The configuration has vehicles park off the road.
    pub has_parking: bool,
    /// The vehicles that still waited for room on the road when SUMO was stopped.
    pub waiting: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Track {
    pub id: String,
    /// Its class or type, if the trace has them.
    pub(super) kind: String,
    pub(super) samples: Vec<Sample>,
    /// The first and last sample of each stay on the road.
    pub(super) stays: Vec<(u32, u32)>,
    /// The samples are the corners of its path, so it drives between them at any speed.
    pub(super) is_exact: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Sample {
    pub time_ms: i64,
    pub x: f32,
    pub y: f32,
    /// NaN for none, until the track is built.
    pub height_m: f32,
    /// NaN for none, which keeps a sample at 32 bytes.
    pub heading_deg: f32,
    /// Where the files have it, for warnings. 0 if that is not known.
    #[serde(skip)]
    pub row: u32,
}

/// The straight line from one sample to the next.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leg {
    from: Time,
    until: Time,
    start: Position,
    pub velocity: Velocity,
    start_height_m: f32,
    climb_mps: f32,
    heading_deg: f32,
    sample: u32,
}

impl Leg {
    pub fn standing_at(start: Position) -> Self {
        Self { until: Time::MAX, start, heading_deg: f32::NAN, ..Self::default() }
    }

    /// The same leg, level at this height.
    pub fn at_height(self, height_m: f32) -> Self {
        Self { start_height_m: height_m, climb_mps: 0.0, ..self }
    }

    /// For a track that has grown: the leg is looked up again, from where it is.
    pub fn expire(&mut self) {
        self.until = self.from;
    }

    #[inline]
    pub fn covers(&self, now: Time) -> bool {
        self.from <= now && now < self.until
    }

    #[inline]
    fn since_s(&self, now: Time) -> f32 {
        (now.nanos() - self.from.nanos()).max(0) as f32 * 1e-9
    }

    /// The trace's `z`, or 0 if it has none. [`Trace::ground_m`] is measured from the same level.
    #[inline]
    pub fn height_m(&self, now: Time) -> f32 {
        self.start_height_m + self.climb_mps * self.since_s(now)
    }

    #[inline]
    pub fn pose(&self, now: Time) -> Pose {
        let since_s = self.since_s(now);
        let (Position { x, y }, velocity) = (self.start, self.velocity);
        Pose {
            position: Position { x: x + velocity.x * since_s, y: y + velocity.y * since_s },
            heading_deg: Some(self.heading_deg).filter(|heading| !heading.is_nan()),
        }
    }
}

/// How far a vehicle has come at each of its samples. A jump counts too, and so does each metre up or down.
#[derive(Clone, Debug)]
pub struct Odometer {
    ways_m: Vec<f32>,
    whole_m: f64,
}

impl Odometer {
    pub fn of(track: &Track) -> Self {
        let mut odometer = Self { ways_m: vec![0.0], whole_m: 0.0 };
        odometer.follow(track);
        odometer
    }

    /// Adds the samples that the track has gained.
    pub fn follow(&mut self, track: &Track) {
        for pair in track.samples[self.ways_m.len() - 1..].windows(2) {
            let climb_m = (pair[1].height_m - pair[0].height_m).abs();
            self.whole_m += f64::from(pair[0].position().distance(pair[1].position()) + climb_m);
            self.ways_m.push(self.whole_m as f32);
        }
    }

    /// For a vehicle that is on this leg of its track.
    #[inline]
    pub fn way_m(&self, leg: &Leg, now: Time) -> f32 {
        let climb_m = (leg.height_m(now) - leg.start_height_m).abs();
        self.ways_m[leg.sample as usize] + leg.start.distance(leg.pose(now).position) + climb_m
    }
}

impl Sample {
    pub fn time(&self) -> Time {
        Time::from_millis(self.time_ms)
    }

    pub fn position(&self) -> Position {
        Position { x: self.x, y: self.y }
    }

    fn velocity_to(&self, to: &Self) -> Velocity {
        let per_s = 1e3 / (to.time_ms - self.time_ms) as f32;
        Velocity { x: (to.x - self.x) * per_s, y: (to.y - self.y) * per_s }
    }

    fn climb_to_mps(&self, to: &Self) -> f32 {
        (to.height_m - self.height_m) * 1e3 / (to.time_ms - self.time_ms) as f32
    }

    /// Whether it is too far for a vehicle to get there in time.
    pub fn jumps_to(&self, to: &Self) -> bool {
        let Velocity { x, y } = self.velocity_to(to);
        x * x + y * y > TELEPORT_M_PER_S * TELEPORT_M_PER_S
    }

    pub fn drives_to(&self, to: &Self, is_exact: bool) -> bool {
        to.time_ms > self.time_ms && !self.jumps_to(to) || is_exact && to.time_ms - self.time_ms > 1
    }

    /// On the straight line to `to`.
    pub fn towards(&self, to: &Self, time_ms: i64) -> Self {
        if time_ms == to.time_ms {
            return *to;
        }
        let share = (time_ms - self.time_ms) as f64 / (to.time_ms - self.time_ms) as f64;
        let between = |from: f32, to: f32| from + (f64::from(to - from) * share) as f32;
        let height_m = between(self.height_m, to.height_m);
        Self { time_ms, x: between(self.x, to.x), y: between(self.y, to.y), height_m, ..*self }
    }
}

impl Trace {
    /// Whether any vehicle or road is at another height than 0.
    pub fn has_heights(&self) -> bool {
        self.has_heights || self.ground.has_heights
    }

    /// Whether a vehicle's height is that of its road. If not, it is a height above the ground.
    pub fn is_on_roads(&self) -> bool {
        self.ground.is_from_roads
    }

    /// The least and the greatest height of a vehicle.
    pub fn height_range_m(&self) -> [f32; 2] {
        let samples = self.tracks.iter().flat_map(|track| &track.samples);
        samples.fold([f32::MAX, f32::MIN], |[low, high], it| {
            [low.min(it.height_m), high.max(it.height_m)]
        })
    }

    /// The height on which an RSU or a building stands. It is that of the roads nearby, or 0 if
    /// the trace does not come from a road network. Each call searches the roads.
    pub fn ground_m(&self, at: Position) -> f32 {
        self.ground.height_m(at)
    }

    /// The ground if the vehicles drive on it. `None` if one climbs as no road does.
    pub fn land_under_traffic(&self) -> Option<Ground> {
        let mut roads = Roads::default();
        for samples in self.tracks.iter().map(|track| &track.samples) {
            let is_road = |pair: &[Sample]| {
                let way_m = pair[0].position().distance(pair[1].position());
                (pair[0].height_m - pair[1].height_m).abs() <= 1.0 + STEEPEST_ROAD * way_m
            };
            samples.windows(2).all(is_road).then_some(())?;
            samples.iter().for_each(|sample| roads.add(sample.position(), sample.height_m));
        }
        Some(roads.ground())
    }

    /// Heights are then those of the roads.
    pub fn set_ground(&mut self, ground: Ground) {
        self.ground = ground;
    }

    /// How many more vehicles SUMO would have let in, if there had been room on the road.
    pub fn waiting(&self) -> usize {
        self.census.waiting
    }

    /// The time of the last sample.
    pub fn end(&self) -> Time {
        let last = |track: &Track| track.samples.last().map(Sample::time);
        self.tracks.iter().filter_map(last).max().unwrap_or_default()
    }

    /// The south-west and north-east corners of the area that vehicles visit.
    pub fn bounds(&self) -> (Position, Position) {
        let far = |at: f32| Position { x: at, y: at };
        self.tracks.iter().flat_map(|track| &track.samples).fold(
            (far(f32::MAX), far(f32::MIN)),
            |(low, high), at| {
                let low = Position { x: low.x.min(at.x), y: low.y.min(at.y) };
                (low, Position { x: high.x.max(at.x), y: high.y.max(at.y) })
            },
        )
    }

    /// For each share from 0 to 1, a place where a vehicle is before `end`. All samples are alike.
    pub fn visited_places(&self, shares: impl Iterator<Item = f64>, end: Time) -> Vec<Position> {
        let mut total = 0;
        let count_up = |track: &Track| {
            total += track.samples.partition_point(|sample| sample.time() <= end);
            total
        };
        // Spare tracks, which come last, have no stay.
        let ends: Vec<usize> =
            self.tracks.iter().filter(|it| !it.stays.is_empty()).map(count_up).collect();
        let place = |share: f64| {
            let drawn = (share * total as f64) as usize;
            let track = ends.partition_point(|&end| end <= drawn);
            self.tracks[track].samples[ends[track] - 1 - drawn].position()
        };
        shares.map(place).collect()
    }

    /// `[x0, y0, x1, y1]` of the area that vehicles visit, in the trace's units.
    pub fn own_bounds(&self) -> [f64; 4] {
        let samples = self.tracks.iter().flat_map(|track| &track.samples);
        let mut places = samples.map(|it| self.frame.rounded_coordinates(it.position())).peekable();
        // Across the date line, longitudes go on past 180.
        let near = places.peek().filter(|_| self.frame.is_geographic()).map(|first| first[0]);
        places
            .map(|[x, y]| {
                [near.filter(|it| (x - it).abs() > 180.0).map_or(x, |it| longitude_near(x, it)), y]
            })
            .fold([f64::MAX, f64::MAX, f64::MIN, f64::MIN], |[x0, y0, x1, y1], [x, y]| {
                [x0.min(x), y0.min(y), x1.max(x), y1.max(y)]
            })
    }

    /// The date and time in UTC, if the trace has dates.
    pub fn date_at(&self, time: Time) -> Option<String> {
        (self.start_s >= EARLIEST_DATE_S).then(|| date_and_time(self.start_s + time.secs()))
    }
}

impl Track {
    pub(super) fn new(id: String, kind: String, is_exact: bool) -> Self {
        Self { id, kind, samples: Vec::new(), stays: Vec::new(), is_exact }
    }

    /// Adds a piece of its way. That goes on with its last stay if this `is_open` and there is no
    /// gap. Says whether a new stay has begun.
    pub(super) fn extend(&mut self, [from, to]: [Sample; 2], is_open: bool) -> bool {
        let begins =
            !is_open || self.samples.last().is_some_and(|last| last.time_ms < from.time_ms);
        if begins {
            self.stays.push((self.samples.len() as u32, 0));
            self.samples.push(from);
        }
        self.stays.last_mut().expect("a stay is open").1 = self.samples.len() as u32;
        self.samples.push(to);
        begins
    }

    /// Each two samples that follow each other within a stay, and start before `end`.
    fn steps(&self, end: Time) -> impl Iterator<Item = &[Sample]> {
        let stays =
            self.stays.iter().map(|&(first, last)| &self.samples[first as usize..=last as usize]);
        stays.flat_map(|stay| stay.windows(2)).take_while(move |pair| pair[0].time() < end)
    }

    /// The straight lines that it drives, up to `end`.
    pub fn legs(&self, end: Time) -> impl Iterator<Item = [Position; 2]> {
        let driven = self.steps(end).filter(|pair| pair[0].drives_to(&pair[1], self.is_exact));
        driven.map(|pair| [pair[0].position(), pair[1].position()])
    }

    pub fn first_seen(&self) -> Time {
        self.samples[0].time()
    }

    pub fn is_there_before(&self, end: Time) -> bool {
        self.steps(end).next().is_some()
    }

    /// Whether it stays in one place for 10 s or more, and all the time up to `end`.
    pub(super) fn stands_until(&self, end: Time) -> bool {
        self.steps(end).all(|pair| pair[0].position() == pair[1].position())
            && self.steps(end).map(|pair| pair[1].time_ms - pair[0].time_ms).sum::<i64>() >= 10_000
    }

    /// How often it teleports, where the file does not mean it to.
    pub(super) fn jumps_before(&self, end: Time) -> usize {
        self.steps(end).filter(|pair| !self.is_exact && pair[0].jumps_to(&pair[1])).count()
    }

    /// When the vehicle enters the road and leaves it, each time.
    pub fn stays(&self) -> impl DoubleEndedIterator<Item = (Time, Time)> {
        let time = |index: u32| self.samples[index as usize].time();
        self.stays.iter().map(move |&(first, last)| (time(first), time(last)))
    }

    /// The leg that it is on at `now`. The search starts at `near`, an earlier answer.
    pub fn leg(&self, now: Time, near: &Leg) -> Leg {
        let mut sample = near.sample as usize;
        while sample > 0 && self.samples[sample].time() > now {
            sample -= 1;
        }
        while self.samples.get(sample + 1).is_some_and(|next| next.time() <= now) {
            sample += 1;
        }
        let (from, next) = (self.samples[sample], self.samples.get(sample + 1));
        let driven_to = next.filter(|to| from.drives_to(to, self.is_exact));
        Leg {
            from: from.time(),
            until: next.map_or(Time::MAX, Sample::time),
            start: from.position(),
            velocity: driven_to.map(|to| from.velocity_to(to)).unwrap_or_default(),
            start_height_m: from.height_m,
            climb_mps: driven_to.map_or(0.0, |to| from.climb_to_mps(to)),
            heading_deg: from.heading_deg,
            sample: sample as u32,
        }
    }

    /// Whether the vehicle comes within `range_m` of `place` before `end`.
    pub fn passes(&self, place: Position, range_m: f32, end: Time) -> bool {
        self.steps(end).any(|pair| {
            let (from, to) = (pair[0].position(), pair[1].position());
            let along = (place.x - from.x) * (to.x - from.x) + (place.y - from.y) * (to.y - from.y);
            let share = (along / from.distance_squared(to).max(1e-6)).clamp(0.0, 1.0);
            let (x, y) = (from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share);
            place.distance(Position { x, y }) <= range_m
        })
    }
}
