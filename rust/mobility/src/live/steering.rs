//! What applications see of their vehicles in live traffic, and what became of their commands.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use vndn_core::application::{RoadId, RoadSegment, Vehicle};
use vndn_inputs::sumo::{Progress, Refusal, RoutedBySumo, Step};

/// A vehicle, and the map of its class.
pub struct View {
    pub vehicle: Vehicle,
    pub roads: Arc<[RoadSegment]>,
}

struct Route {
    roads: Arc<[RoadId]>,
    map: Arc<[RoadSegment]>,
    changes: u32,
}

#[derive(Default)]
pub struct Steering {
    /// The map for all classes, and for each class that has been on the road.
    roads: Arc<[RoadSegment]>,
    maps: FxHashMap<String, Arc<[RoadSegment]>>,
    routes: FxHashMap<String, Route>,
    /// For each cause, how many commands were refused, and the first example.
    refused: BTreeMap<String, (u64, String)>,
    routed_by_sumo: RoutedBySumo,
}

impl Steering {
    pub fn new(roads: Arc<[RoadSegment]>) -> Self {
        Self { roads, ..Self::default() }
    }

    /// Takes the routes, maps and refusals out of a step.
    pub fn update(&mut self, step: &mut Step) {
        for (class, all_next) in std::mem::take(&mut step.maps) {
            let mut map = self.roads.to_vec();
            map.iter_mut().zip(all_next).for_each(|(road, next)| road.next = next);
            self.maps.insert(class, map.into());
        }
        for (id, route) in std::mem::take(&mut step.routes) {
            let map = self.maps[&route.class].clone();
            self.routes
                .insert(id, Route { roads: route.roads.into(), map, changes: route.changes });
        }
        for Refusal { cause, example } in step.refused.drain(..) {
            self.refused.entry(cause).or_insert((0, example)).0 += 1;
        }
        self.routed_by_sumo = step.routed_by_sumo;
    }

    pub fn view(&self, id: &str, progress: Progress) -> Option<View> {
        let route = self.routes.get(id)?;
        let road = &self.roads[*route.roads.get(progress.index)? as usize];
        let distance_m = progress.distance_m.unwrap_or(road.length_m);
        let vehicle =
            Vehicle::new(route.roads.clone(), progress.index, distance_m, progress.speed_mps)
                .stopping(progress.is_stopping)
                .with_route_changes(route.changes);
        Some(View { vehicle, roads: route.map.clone() })
    }

    pub fn warnings(&self) -> Vec<String> {
        let RoutedBySumo { at_departure, all_along } = self.routed_by_sumo;
        let mut warnings = Vec::new();
        if at_departure > 0 {
            warnings.push(format!(
                "SUMO has routed {at_departure} vehicles by the true traffic as they departed, so \
                 their drivers know of jams without a radio. It does so for each trip, each flow \
                 with `from` and `to`, and each vehicle with a rerouting device. For uninformed \
                 drivers, compute the routes beforehand with `duarouter`, and set no \
                 `device.rerouting` option"
            ));
        }
        if all_along > 0 {
            warnings.push(format!(
                "SUMO's rerouting device steers {all_along} vehicles by the true traffic, so their \
                 drivers know of jams without a radio. They ignore an application's `reroute`, and \
                 the device may replace a route that it sets. For uninformed drivers, remove the \
                 options and parameters `device.rerouting.*` and `has.rerouting.device`"
            ));
        }
        warnings.extend(self.refused.iter().map(|(cause, (count, example))| {
            describe_refusals(*count, &format!("{cause} (first for the vehicle {example})"))
        }));
        warnings
    }
}

pub fn describe_refusals(count: u64, reason: &str) -> String {
    let commands = if count == 1 { "command was" } else { "commands were" };
    format!("{count} {commands} left out: {reason}")
}
