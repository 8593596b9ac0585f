//! A vehicle in live traffic, as its own applications see and steer it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::getters;
use crate::packet::NodeId;

/// A road's index in [`Host::roads`](crate::application::Host::roads). It is the same for all
/// vehicles.
pub type RoadId = u32;

/// One direction of a street, from one junction to the next. SUMO calls it an edge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoadSegment {
    /// The road's id in SUMO's network.
    pub name: String,
    /// The road's length, without the junctions at its ends.
    pub length_m: f32,
    /// The speed limit of the road's fastest lane, when the run begins.
    pub speed_limit_mps: f32,
    /// The roads that this road's lanes lead into. A vehicle's map lists only those that are open
    /// to its class when the run begins.
    pub next: Vec<RoadId>,
}

impl RoadSegment {
    /// Makes a road, for the engines.
    #[doc(hidden)]
    pub fn new(name: String, length_m: f32, speed_limit_mps: f32, next: Vec<RoadId>) -> Self {
        Self { name, length_m, speed_limit_mps, next }
    }

    /// The time to drive along the road at the speed limit.
    pub fn free_time_s(&self) -> f32 {
        self.length_m / self.speed_limit_mps
    }
}

/// What a vehicle knows of itself. It changes at each step of the traffic, usually once a second.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vehicle {
    /// The vehicle's whole route, and the index of its current road in the route.
    route: Arc<[RoadId]>,
    index: usize,
    distance_m: f32,
    speed_mps: f32,
    is_stopping: bool,
    route_changes: u32,
}

impl Vehicle {
    /// For the engines.
    #[doc(hidden)]
    pub fn new(route: Arc<[RoadId]>, index: usize, distance_m: f32, speed_mps: f32) -> Self {
        Self { route, index, distance_m, speed_mps, is_stopping: false, route_changes: 0 }
    }

    /// For the engines.
    #[doc(hidden)]
    pub fn stopping(self, is_stopping: bool) -> Self {
        Self { is_stopping, ..self }
    }

    /// For the engines.
    #[doc(hidden)]
    pub fn with_route_changes(self, route_changes: u32) -> Self {
        Self { route_changes, ..self }
    }

    /// The road that the vehicle is on. Inside a junction, this is still the road before it.
    pub fn road(&self) -> RoadId {
        self.route[self.index]
    }

    getters! {
        /// The vehicle's distance from the start of its road.
        pub fn distance_m() -> f32 = distance_m;
        /// The vehicle's speed.
        pub fn speed_mps() -> f32 = speed_mps;
        /// Whether the vehicle stands at a stop of its own, like a bus or a parked car, and not in
        /// traffic.
        pub fn is_stopping() -> bool = is_stopping;
        /// How often a command has changed the vehicle's route. SUMO's own changes do not count.
        pub fn route_changes() -> u32 = route_changes;
    }

    /// The rest of the vehicle's route, from its current road to its destination.
    pub fn route(&self) -> &[RoadId] {
        &self.route[self.index..]
    }
}

/// What an application tells its vehicle. Each is a method of [`Host`](crate::application::Host).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Command {
    /// [`Host::set_speed`](crate::application::Host::set_speed).
    SetSpeed(Option<f32>),
    /// [`Host::set_route`](crate::application::Host::set_route).
    SetRoute(Vec<RoadId>),
    /// [`Host::set_travel_time`](crate::application::Host::set_travel_time).
    SetTravelTime(RoadId, Option<f32>),
    /// [`Host::reroute`](crate::application::Host::reroute).
    Reroute,
}

impl Command {
    /// The reason why the vehicle cannot follow this command, if there is one.
    #[doc(hidden)]
    pub fn problem(&self, vehicle: Option<&Vehicle>, roads: &[RoadSegment]) -> Option<String> {
        let Some(vehicle) = vehicle else {
            return Some("it steers a node that is no vehicle on the road".into());
        };
        let (named, amount) = match self {
            Self::SetSpeed(speed_mps) => (&[][..], *speed_mps),
            Self::SetRoute(route) => (&route[..], None),
            Self::SetTravelTime(road, seconds) => (std::slice::from_ref(road), *seconds),
            Self::Reroute => return None,
        };
        if let Some(amount) = amount.filter(|it| !(0.0..f32::MAX).contains(it)) {
            return Some(format!("{amount} is no speed and no time; give a number from 0"));
        }
        if let Some(road) = named.iter().find(|&&it| it as usize >= roads.len()) {
            return Some(format!("the map has no road {road}"));
        }
        if matches!(self, Self::SetRoute(route) if route.first() != Some(&vehicle.road())) {
            return Some("a new route must start with the road that the vehicle is on".into());
        }
        let gap = named.windows(2).find(|it| !roads[it[0] as usize].next.contains(&it[1]))?;
        let [from, to] = [gap[0], gap[1]].map(|it| &roads[it as usize].name);
        Some(format!("for this vehicle, the road `{from}` does not lead into `{to}`"))
    }
}

/// What the engine and the applications tell each other about live traffic.
#[derive(Default)]
pub struct Traffic {
    /// The map, with the roads of all classes of vehicles.
    pub roads: Arc<[RoadSegment]>,
    /// Each node's own map, if it has been a vehicle on the road.
    pub own_roads: Vec<Option<Arc<[RoadSegment]>>>,
    /// Each node's vehicle, while the node is a vehicle on the road.
    pub vehicles: Vec<Option<Vehicle>>,
    /// The commands that the traffic's next step carries out, in order.
    pub commands: Vec<(NodeId, Command)>,
    /// For each application whose commands had a [problem](Command::problem): how many had one,
    /// and the first problem.
    pub refused: BTreeMap<&'static str, (u64, String)>,
}

impl Traffic {
    /// The map as this node has it.
    pub fn roads_of(&self, node: NodeId) -> &Arc<[RoadSegment]> {
        self.own_roads.get(node as usize).and_then(Option::as_ref).unwrap_or(&self.roads)
    }

    /// Keeps the command for the next step, or counts it if the node cannot follow it.
    pub fn give(&mut self, application: &'static str, node: NodeId, command: Command) {
        let vehicle = self.vehicles.get(node as usize).and_then(Option::as_ref);
        match command.problem(vehicle, self.roads_of(node)) {
            Some(problem) => self.refused.entry(application).or_insert((0, problem)).0 += 1,
            None => self.commands.push((node, command)),
        }
    }
}
