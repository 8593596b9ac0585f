//! Traffic that SUMO simulates in step with the network.
//!
//! An engine makes all its nodes before a run. They are therefore those of the recorded traffic,
//! which nobody steers, with spare ones for vehicles that only steering lets in.

mod steering;
mod trips;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vndn_core::application::{Command, RoadSegment};
use vndn_core::{Metrics, Time};
use vndn_inputs::sumo::{LiveSumo, Trip, Wanted};
use vndn_inputs::trace::{Change, GrowingTracks, Trace, Track};

use vndn_inputs::Result;

pub use self::steering::describe_refusals;
use self::steering::{Steering, View};
pub use self::trips::FIGURES;
use self::trips::Measure;
use crate::equipment::has_radio;
use crate::keys::{Mobility, Road};
use crate::roads::BROKEN_DOWN;
use crate::source::{part, simulation};
use crate::spec::Spec;

/// How many spare nodes a run gets.
pub fn spare_nodes(spec: &Spec, recorded: &Trace) -> usize {
    match spec.mobility {
        mobility if !mobility.live => 0,
        // Any vehicle may be sent into the area.
        mobility if mobility.area.is_some() => recorded.waiting() + recorded.tracks.len(),
        _ => recorded.waiting(),
    }
}

/// Where the vehicles come from.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    /// Trips on the built-in grid, or a user's configuration.
    Trips,
    /// Vehicles that stay on the built-in grid for the whole run.
    Wandering,
    /// The built-in highway, whose queue only keeps the number of vehicles level.
    Stream,
}

impl Demand {
    fn of(mobility: &Mobility) -> Self {
        match mobility.road {
            _ if mobility.trace.is_some() || mobility.trips.is_some() => Self::Trips,
            Road::Grid => Self::Wandering,
            Road::Highway => Self::Stream,
        }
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
    steering: Steering,
    /// The vehicles of the last step, by their ids. The network reaches that step later.
    ahead: Vec<(String, View)>,
    /// The id that SUMO has for each track, which may be spelt otherwise than ours.
    ids: FxHashMap<usize, String>,
    last_step: Time,
    /// The end of the recorded traffic.
    end: Time,
    has_ended: bool,
}

/// What one step has shown.
pub struct Progress {
    pub changes: Vec<Change>,
    /// The tracks that may have grown.
    pub moved: Vec<usize>,
    /// The vehicles as they were at the start of the step, by their tracks.
    pub vehicles: Vec<(usize, View)>,
}

impl Loaded {
    pub fn new(spec: &Spec, seed: u64, unequipped: Vec<Track>, tells_routes: bool) -> Result<Self> {
        let mobility = spec.mobility;
        let wanted = Wanted {
            routes: tells_routes,
            persons: mobility.types.is_some(),
            discards: mobility.trace.is_some(),
            wandering: Demand::of(mobility) == Demand::Wandering,
        };
        let (sumo, roads) = LiveSumo::start(simulation(spec, seed)?, seed, wanted)?;
        Ok(Self { sumo, unequipped, roads: roads.into() })
    }

    /// From now on, the tracks of `recorded` follow the live traffic.
    pub fn begin(self, spec: &Spec, seed: u64, recorded: &mut Trace) -> LiveTraffic {
        let (part, share) = (part(spec), spec.mobility.equipped);
        let end = Time::from_millis(part.end_ms());
        let classes = self.sumo.simulation.classes.clone().unwrap_or_default();
        let is_equipped = Box::new(move |id: &str| has_radio(id, share, seed));
        LiveTraffic {
            tracks: GrowingTracks::new(recorded, &self.unequipped, part, classes, is_equipped),
            sumo: self.sumo,
            steering: Steering::new(self.roads),
            ahead: Vec::new(),
            ids: FxHashMap::default(),
            last_step: Time::from_millis(-1),
            end,
            has_ended: false,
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
            self.steering.update(&mut step);
            step.each(|id, seen, progress| {
                moved.extend(self.tracks.add(seen, trace));
                let view = progress.and_then(|progress| self.steering.view(id, progress));
                self.ahead.extend(view.map(|view| (id.to_owned(), view)));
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
        spec: &Spec,
        trace: &mut Trace,
        metrics: &mut Metrics,
    ) -> Result<Vec<String>> {
        let mut ending = self.sumo.finish()?;
        let is_built_in = spec.mobility.trace.is_none();
        ending.trips.retain(|it| !(is_built_in && it.kind.starts_with(BROKEN_DOWN)));
        let demand = Demand::of(spec.mobility);
        let run_end_s = trace.start_s + spec.duration;
        let measure = Measure {
            warmup_s: trace.start_s + spec.warmup,
            end_s: ending.end_s.map_or(run_end_s, |end_s| end_s.min(run_end_s)),
            counts_waits: demand != Demand::Stream,
        };
        let equipped: Vec<bool> =
            ending.trips.iter().map(|it| self.tracks.is_equipped(&it.id, &it.kind)).collect();
        let counts = measure.add_to(metrics, &ending.trips, &equipped);
        let advice = match demand {
            _ if measure.end_s < run_end_s => format!(
                "SUMO has ended after {} s, so raise its `end`",
                measure.end_s - trace.start_s
            ),
            Demand::Trips => "raise `duration` until all are over".into(),
            Demand::Wandering => {
                "these vehicles wander and never arrive, so set `mobility.trips`".into()
            }
            Demand::Stream => {
                "the highway is never empty, so this matters less in a longer run".into()
            }
        };
        drop_removals(&mut ending.teleports_s, &ending.trips);
        trace.set_teleports(&ending.teleports_s);
        let mut warnings = counts.warnings(&advice);
        warnings.extend(trace.describe_teleports(spec.end()));
        warnings.extend(self.steering.warnings());
        let unseated = self.tracks.without_track;
        if unseated > 0 {
            warnings.push(format!(
                "{unseated} vehicles drove without a radio, since the unsteered traffic lacks them \
                 and no spare node was left; if you have set `mobility.area`, widen it"
            ));
        }
        let source = self.sumo.simulation.source.display();
        Ok(warnings.into_iter().map(|it| format!("{source}: {it}")).collect())
    }
}

/// SUMO also reports a teleport when it removes a vehicle from a jam or after a collision.
fn drop_removals(teleports_s: &mut Vec<f64>, trips: &[Trip]) {
    let ends = trips.iter().filter(|trip| trip.departure_s.is_some()).filter_map(|trip| trip.end);
    for end in ends.filter(|end| !end.has_arrived) {
        if let Some(index) = teleports_s.iter().position(|&time_s| time_s == end.time_s) {
            teleports_s.remove(index);
        }
    }
}
