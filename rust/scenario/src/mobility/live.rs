//! Traffic that SUMO simulates in step with the network.
//!
//! An engine makes all its nodes before a run. They are therefore those of the recorded traffic,
//! which nobody steers, with spare ones for vehicles that only steering lets in.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vndn_core::Time;
use vndn_core::application::{Command, RoadId, RoadSegment, Vehicle};
use vndn_core::engine::Metrics;
use vndn_inputs::sumo::{LiveSumo, Wanted};
use vndn_inputs::trace::{Change, GrowingTracks, Trace, Track};

use super::equipment::has_radio;
use super::roads::BROKEN_DOWN;
use super::source::{part, simulation};
use super::trips::Measure;
use crate::settings::{Mobility, Road};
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
    routes: FxHashMap<String, Arc<[RoadId]>>,
    /// Those of the last step, by their ids. The network reaches that step later.
    ahead: Vec<(String, Vehicle)>,
    /// The id that SUMO has for each track, which may be spelt otherwise than ours.
    ids: FxHashMap<usize, String>,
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
        let wanted = Wanted { routes: tells_routes, persons: scenario.mobility.types.is_some() };
        let (sumo, roads) = LiveSumo::start(simulation(scenario, seed)?, seed, wanted)?;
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
            ids: FxHashMap::default(),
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
            let named = commands.iter().map(|(track, it)| (&*self.ids[track], it));
            let mut step = self.sumo.step(&named.collect::<Vec<_>>())?;
            self.has_ended = step.has_ended;
            self.late_routes += step.late;
            let routes = std::mem::take(&mut step.routes);
            self.routes.extend(routes.into_iter().map(|(id, route)| (id, route.into())));
            step.each(|id, seen, progress| {
                moved.extend(self.tracks.add(seen, trace));
                let Some((on_route, route)) = progress.zip(self.routes.get(id)) else { return };
                let Some(&road) = route.get(on_route.index) else { return };
                let distance_m = on_route.distance_m.unwrap_or(self.roads[road as usize].length_m);
                let vehicle =
                    Vehicle::new(route.clone(), on_route.index, distance_m, on_route.speed_mps)
                        .stopping(on_route.is_stopping);
                self.ahead.push((id.to_owned(), vehicle));
            })?;
            time = Time::from_millis(((step.time_s - trace.start_s) * 1e3).round() as i64);
        }
        self.last_step = time;
        let changes = self.tracks.end_step(time, trace);
        let with_track = |(id, vehicle): (String, _)| {
            let track = self.tracks.track_of(&id)?;
            self.ids.entry(track).or_insert(id);
            Some((track, vehicle))
        };
        Ok(Progress {
            changes,
            moved,
            vehicles: before.into_iter().filter_map(with_track).collect(),
        })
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
        let end_s = (trace.start_s + scenario.duration).min(ending.closed_s);
        let open = ending.trips.iter().filter(|it| it.arrival_s.is_none()).count();
        let was_cut = self.has_ended && open > 0 && end_s + 1.0 < trace.start_s + scenario.duration;
        let Mobility { road, trips, .. } = &scenario.mobility;
        let has_lost_wanderers =
            is_built_in && *road == Road::Grid && trips.is_none() && open < ending.trips.len();
        let measure = Measure {
            warmup_s: trace.start_s + scenario.warmup,
            end_s,
            closed_s: ending.closed_s,
            // The built-in highway has a queue only to keep the number of vehicles level.
            counts_waits: !is_built_in || scenario.mobility.road == Road::Grid,
        };
        let equipped: Vec<bool> =
            ending.trips.iter().map(|it| self.tracks.is_equipped(&it.id, &it.kind)).collect();
        measure.add_to(metrics, &ending.trips, &equipped);
        trace.set_teleports(&ending.teleports_s);
        let (late, unseated) = (self.late_routes, self.tracks.without_track);
        let warnings = [
            trace.describe_teleports(scenario.end()),
            was_cut.then(|| format!("SUMO has ended after {} s, and {open} trips count only up to there; raise its `end`, or lower `duration`", end_s - trace.start_s)),
            has_lost_wanderers.then(|| "its vehicles wander, and new routes have taken some off the road early, so the travel times mean nothing; set `mobility.trips`".into()),
            (late > 0).then(|| format!("{late} new routes were left out, since their vehicle had turned elsewhere; set a route earlier before the junction")),
            (unseated > 0).then(|| format!("{unseated} vehicles drove without a radio, since the unsteered traffic lacks them and no spare node was left; widen `mobility.area`, or remove SUMO's `max-depart-delay`")),
        ];
        let source = self.sumo.simulation.source.display();
        Ok(warnings.into_iter().flatten().map(|it| format!("{source}: {it}")).collect())
    }
}
