//! Traffic that SUMO simulates in step with the network.
//!
//! An engine makes all its nodes before a run. They are therefore those of the recorded traffic,
//! which nobody steers, with spare ones for vehicles that only steering lets in.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vndn_core::Time;
use vndn_core::application::{Command, RoadId, RoadSegment, Vehicle};
use vndn_core::engine::Metrics;
use vndn_inputs::sumo::{LiveSumo, Step, Trip};
use vndn_inputs::text::{Element, canonical, decode, number};
use vndn_inputs::trace::{Change, GrowingTracks, Trace, Track, observe};

use super::equipment::has_radio;
use super::roads::BROKEN_DOWN;
use super::source::{part, simulation};
use super::trips::Measure;
use crate::settings::Road;
use crate::{Result, Scenario};

/// How many spare nodes a run gets.
pub fn spare_nodes(scenario: &Scenario, recorded: &Trace) -> usize {
    match &scenario.mobility {
        mobility if !mobility.live => 0,
        // Any vehicle may be sent into the area.
        mobility if mobility.area.is_some() => recorded.waiting() + recorded.tracks.len(),
        _ => recorded.waiting(),
    }
}

/// SUMO has loaded its files, and has taken no step yet.
pub struct Loaded {
    sumo: LiveSumo,
    unequipped: Vec<Track>,
    pub roads: Arc<[RoadSegment]>,
}

pub struct LiveTraffic {
    sumo: LiveSumo,
    tracks: GrowingTracks,
    roads: Arc<[RoadSegment]>,
    /// Of each vehicle on the road: its route, and its place in that.
    routes: FxHashMap<String, (Arc<[RoadId]>, usize)>,
    /// Those of the last step, by their ids. The network reaches that step later.
    ahead: Vec<(String, Vehicle)>,
    last_step: Time,
    /// The end of the recorded traffic.
    end: Time,
    has_ended: bool,
    late_routes: u64,
}

/// What one step has shown.
pub struct Progress {
    pub changes: Vec<Change>,
    /// The tracks that may have grown.
    pub moved: Vec<usize>,
    /// As they were at the start of the step, by their tracks.
    pub vehicles: Vec<(usize, Vehicle)>,
}

impl Loaded {
    pub fn new(
        scenario: &Scenario,
        seed: u64,
        unequipped: Vec<Track>,
        tells_routes: bool,
    ) -> Result<Self> {
        let (sumo, roads) = LiveSumo::start(simulation(scenario, seed)?, seed, tells_routes)?;
        Ok(Self { sumo, unequipped, roads: roads.into() })
    }

    /// From now on, the tracks of `recorded` follow the live traffic.
    pub fn begin(self, scenario: &Scenario, seed: u64, recorded: &mut Trace) -> LiveTraffic {
        let (part, share) = (part(scenario), scenario.mobility.equipped);
        let end = Time::from_millis(part.end_ms());
        let classes = self.sumo.simulation.classes.clone().unwrap_or_default();
        let is_equipped = Box::new(move |id: &str| has_radio(id, share, seed));
        LiveTraffic {
            tracks: GrowingTracks::new(recorded, &self.unequipped, part, classes, is_equipped),
            sumo: self.sumo,
            roads: self.roads,
            routes: FxHashMap::default(),
            ahead: Vec::new(),
            last_step: Time::from_millis(-1),
            end,
            has_ended: false,
            late_routes: 0,
        }
    }
}

impl LiveTraffic {
    /// The time up to which the tracks are known. `None` once they are whole.
    pub fn known_until(&self) -> Option<Time> {
        Some(self.last_step).filter(|&it| it < self.end)
    }

    /// The commands are given with their vehicles' tracks.
    pub fn step(&mut self, commands: &[(usize, Command)], trace: &mut Trace) -> Result<Progress> {
        let (before, mut moved) = (std::mem::take(&mut self.ahead), Vec::new());
        let mut time = Time::MAX;
        if !self.has_ended {
            let named = commands.iter().map(|(track, it)| (&*trace.tracks[*track].id, it));
            let mut step = self.sumo.step(&named.collect::<Vec<_>>())?;
            self.take_reply(&mut step);
            let time_s = step.read(|element, time_s| {
                observe(element, time_s, |seen| {
                    moved.extend(self.tracks.add(seen, trace));
                    match seen.is_person || self.roads.is_empty() {
                        true => Ok(()),
                        false => self.add_vehicle(decode(seen.id).into(), seen.speed, element),
                    }
                })
            })?;
            time = Time::from_millis(((time_s - trace.start_s) * 1e3).round() as i64);
        }
        self.last_step = time;
        let changes = self.tracks.end_step(time, trace);
        let with_track = |(id, vehicle)| Some((self.tracks.track_of(&(false, id))?, vehicle));
        Ok(Progress {
            changes,
            moved,
            vehicles: before.into_iter().filter_map(with_track).collect(),
        })
    }

    fn take_reply(&mut self, Step { reply, .. }: &mut Step) {
        self.has_ended = reply.has_ended;
        self.late_routes += reply.late;
        for (id, (index, route)) in std::mem::take(&mut reply.routes) {
            let known = self.routes.entry(decode(&canonical(id.as_bytes())).into()).or_default();
            *known = (route.map_or_else(|| known.0.clone(), Arc::from), index);
        }
    }

    fn add_vehicle(
        &mut self,
        id: String,
        speed: Option<f64>,
        element: &Element,
    ) -> Result<(), String> {
        let Some((route, index)) = self.routes.get(&id).filter(|it| it.1 < it.0.len()) else {
            return Ok(());
        };
        let [lane, along] = element.attributes(["lane", "pos"])?;
        let distance_m = match along.filter(|_| !lane.is_some_and(|it| it.starts_with(b":"))) {
            Some(along) => number(&along)? as f32,
            // It is inside the junction at the road's end.
            None => self.roads[route[*index] as usize].length_m,
        };
        let speed_mps = speed.unwrap_or_default() as f32;
        self.ahead.push((id, Vehicle::new(route.clone(), *index, distance_m, speed_mps)));
        Ok(())
    }

    /// Ends SUMO, adds the metrics of the trips, and gives any warnings.
    pub fn finish(
        mut self,
        scenario: &Scenario,
        trace: &mut Trace,
        metrics: &mut Metrics,
    ) -> Result<Vec<String>> {
        let mut ending = self.sumo.finish()?;
        let is_built_in = scenario.mobility.trace.is_none();
        ending.trips.retain(|it| !(is_built_in && it.kind.starts_with(BROKEN_DOWN)));
        let measure = Measure {
            warmup_s: trace.start_s + scenario.warmup,
            end_s: trace.start_s + scenario.duration,
            closed_s: ending.closed_s,
            // The built-in highway has a queue only to keep the number of vehicles level.
            counts_waits: !is_built_in || scenario.mobility.road == Road::Grid,
        };
        let is_equipped = |trip: &Trip| self.tracks.track_of(&(false, trip.id.clone())).is_some();
        measure.add_to(metrics, &ending.trips, is_equipped);
        trace.set_teleports(&ending.teleports_s);
        let (late, unseated) = (self.late_routes, self.tracks.without_track);
        let warnings = [
            trace.describe_teleports(scenario.end()),
            (late > 0).then(|| format!("{late} new routes were left out, since their vehicle had turned elsewhere; set a route earlier before the junction")),
            (unseated > 0).then(|| format!("{unseated} vehicles drove without a radio, since the unsteered traffic lacks them and no spare node was left; widen `mobility.area`, or remove SUMO's `max-depart-delay`")),
        ];
        let source = self.sumo.simulation.source.display();
        Ok(warnings.into_iter().flatten().map(|it| format!("{source}: {it}")).collect())
    }
}
