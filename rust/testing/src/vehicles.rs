//! The map and the vehicles of the straight road, for an application that reads them.

use vndn_core::application::{RoadId, RoadSegment, Vehicle};
use vndn_core::{NodeId, Time};

use vndn_world::World;

const ROADS: RoadId = 100;
const ROAD_M: f32 = 100.0;
const SPEED_LIMIT_MPS: f32 = 20.0;

/// Each vehicle's route leads east, to the last road.
pub fn describe_vehicle(world: &mut World, node: NodeId, now: Time, is_on_road: bool) {
    let is_vehicle = is_on_road && world.layout.is_vehicle(node);
    let nodes = world.nodes.len();
    let (x, cx) = (world.pose(node, now).position.x.max(0.0), world.visit(node, now).1);
    if cx.traffic.roads.is_empty() {
        let road = |id: RoadId| {
            let next = Vec::from_iter(Some(id + 1).filter(|&it| it < ROADS));
            RoadSegment::new(id.to_string(), ROAD_M, SPEED_LIMIT_MPS, next)
        };
        cx.traffic.roads = (0..ROADS).map(road).collect();
        cx.traffic.vehicles.resize(nodes, None);
    }
    let road = ((x / ROAD_M) as RoadId).min(ROADS - 1);
    let (distance_m, speed_mps) = (x - road as f32 * ROAD_M, cx.velocity.x.abs());
    cx.traffic.vehicles[node as usize] =
        is_vehicle.then(|| Vehicle::new((road..ROADS).collect(), 0, distance_m, speed_mps));
}
