//! SUMO's input for the built-in roads: a grid on which vehicles wander for the whole run or make
//! trips, and a highway on which a new vehicle enters for each one that leaves.

use std::fmt::Write;

use itertools::Itertools;
use rand::Rng as _;
use rand::seq::{IndexedRandom, SliceRandom};
use vndn_core::engine::{Purpose, Rng, stream};
use vndn_core::keys::Range;
use vndn_inputs::{Error, Result};

use crate::keys::{Mobility, Road};

/// The road that a vehicle needs at the start: its 5 m, and a gap.
const PLACE_M: f64 = 10.0;
/// Kept clear at each end of an edge, where the junction lies.
const JUNCTION_M: f64 = 12.0;

/// A petrol car of Euro 4. SUMO's default class differs between its versions.
const EMISSION_CLASS: &str = "HBEFA3/PC_G_EU4";

/// The type of the vehicles that block a street.
pub const BROKEN_DOWN: &str = "broken-down";

/// Plain XML for `netconvert`, and routes for `sumo`.
pub struct Roads {
    pub nodes: String,
    pub edges: String,
    pub routes: String,
    /// The vehicles that block a street, apart since SUMO reads each file in order of time.
    pub blockage: String,
}

type Junction = (u32, u32);
type Edge = (Junction, Junction);

struct Plan<'a> {
    road: &'a Mobility,
    /// The last junction, to the north-east.
    corner: Junction,
    block_m: f64,
}

pub fn describe(road: &Mobility, seed: u64, duration_s: f64) -> Result<Roads> {
    let corner = match road.road {
        Road::Grid => (road.blocks, road.blocks),
        Road::Highway => (1, 0),
    };
    let plan = Plan { road, corner, block_m: road.length / f64::from(corner.0) };
    let limit = road.speed_kmh.1 / 3.6;
    let (mut nodes, mut edges) = (String::from("<nodes>\n"), String::from("<edges>\n"));
    for (column, row) in plan.junctions() {
        let (x, y) = (f64::from(column) * plan.block_m, f64::from(row) * plan.block_m);
        let _ = writeln!(nodes, r#"<node id="{column}.{row}" x="{x}" y="{y}" type="priority"/>"#);
    }
    for edge @ ((a, b), (c, d)) in plan.edges() {
        let (id, lanes) = (edge_id(edge), road.lanes);
        let _ = writeln!(
            edges,
            r#"<edge id="{id}" from="{a}.{b}" to="{c}.{d}" numLanes="{lanes}" speed="{limit}"/>"#
        );
    }
    let (routes, blockage) = (plan.routes(seed, duration_s)?, plan.blockage());
    Ok(Roads { nodes: nodes + "</nodes>\n", edges: edges + "</edges>\n", routes, blockage })
}

fn edge_id(((a, b), (c, d)): Edge) -> String {
    format!("{a}.{b}-{c}.{d}")
}

impl Plan<'_> {
    fn junctions(&self) -> impl Iterator<Item = Junction> {
        (0..=self.corner.0).flat_map(|column| (0..=self.corner.1).map(move |row| (column, row)))
    }

    fn neighbours(&self, (x, y): Junction) -> impl Iterator<Item = Junction> {
        [(x + 1, y), (x, y + 1), (x.wrapping_sub(1), y), (x, y.wrapping_sub(1))]
            .into_iter()
            .filter(|&(x, y)| x <= self.corner.0 && y <= self.corner.1)
    }

    fn edges(&self) -> impl Iterator<Item = Edge> {
        self.junctions().flat_map(|from| self.neighbours(from).map(move |to| (from, to)))
    }

    fn routes(&self, seed: u64, duration_s: f64) -> Result<String> {
        let mut routes = String::from("<routes>\n");
        let mut add = |index: u32, first: Option<Edge>, departure: String| {
            let mut rng = stream(seed, Purpose::Traffic, index + 2);
            let Range(slowest, fastest) = self.road.speed_kmh;
            let speed = rng.random_range(slowest..=fastest) / 3.6;
            let edges = match first {
                Some(first) => self.walk(first, speed * duration_s, &mut rng),
                None => self.crossing(&mut rng),
            };
            let _ = writeln!(
                routes,
                r#"<vType id="t{index}" maxSpeed="{speed:.3}" speedDev="0" emissionClass="{EMISSION_CLASS}"/>
<vehicle id="{index}" type="t{index}" {departure}><route edges="{edges}"/></vehicle>"#
            );
        };
        if let Some(trips) = self.road.trips {
            for (index, at_s) in (0..).zip(self.departures_s(trips, seed)) {
                add(
                    index,
                    None,
                    format!(r#"depart="{at_s:.2}" departLane="best" departSpeed="max""#),
                );
            }
            return Ok(routes + "</routes>\n");
        }
        for (index, (edge, lane, at_m)) in (0..).zip(self.starting_places(seed)?) {
            add(index, Some(edge), format!(r#"depart="0" departLane="{lane}" departPos="{at_m}""#));
        }
        if self.road.road == Road::Highway {
            // These queue up, and SUMO lets one in whenever there is room under the vehicle limit.
            let passages = self.road.speed_kmh.1 / 3.6 * duration_s / self.road.length;
            let waiting = f64::from(self.road.vehicles) * (passages + 1.0);
            if waiting > 1e6 {
                return Err(Error::Input(
                    "over a million vehicles would pass, which is the limit; shorten `duration`"
                        .into(),
                ));
            }
            let ways: Vec<Edge> = self.edges().collect();
            for turn in 0..waiting as u32 {
                let departure = r#"depart="1" departLane="free" departSpeed="max""#;
                add(self.road.vehicles + turn, Some(ways[turn as usize % 2]), departure.to_owned());
            }
        }
        Ok(routes + "</routes>\n")
    }

    /// The first is at 0, since a trace begins with its first vehicle.
    fn departures_s(&self, trips: u32, seed: u64) -> Vec<f64> {
        let (mut rng, until_s) = (stream(seed, Purpose::Traffic, 1), self.road.trips_until);
        let drawn = (1..trips).map(|_| rng.random::<f64>() * until_s.unwrap_or_default());
        let mut times_s: Vec<f64> = drawn.chain([0.0]).collect();
        times_s.sort_by(f64::total_cmp);
        times_s
    }

    /// From a junction on one side of the grid to one on the opposite side, by any shortest way.
    fn crossing(&self, rng: &mut Rng) -> String {
        let last = self.corner.0;
        let [from, to] = [(); 2].map(|()| rng.random_range(0..=last));
        let (is_mirrored, is_turned): (bool, bool) = rng.random();
        let junction = |along: u32, across: u32| {
            let along = if is_mirrored { last - along } else { along };
            if is_turned { (across, along) } else { (along, across) }
        };
        let mut goes_along =
            [vec![true; last as usize], vec![false; from.abs_diff(to) as usize]].concat();
        goes_along.shuffle(rng);
        let (mut along, mut across) = (0, from);
        let edge = |goes_along: bool| {
            let start = junction(along, across);
            if goes_along {
                along += 1;
            } else if across < to {
                across += 1;
            } else {
                across -= 1;
            }
            edge_id((start, junction(along, across)))
        };
        goes_along.into_iter().map(edge).join(" ")
    }

    /// A vehicle stands in each lane, in the middle of the street that is nearest to the place. A
    /// closed edge would not do, since SUMO's router tells every vehicle of it.
    fn blockage(&self) -> String {
        let Some(([x, y], Range(from_s, to_s))) =
            self.road.blocked_at.zip(self.road.blocked_during)
        else {
            return "<routes/>\n".into();
        };
        let distance = |&((a, b), (c, d)): &Edge| {
            let [east, north] = [a + c, b + d].map(|it| f64::from(it) * self.block_m / 2.0);
            libm::hypot(east - x, north - y)
        };
        let (from, to) = self
            .edges()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .expect("a grid has streets");
        let at_m = self.block_m / 2.0 - JUNCTION_M / 2.0;
        let mut routes = format!("<routes>\n<vType id=\"{BROKEN_DOWN}\"/>\n");
        for edge in [(from, to), (to, from)].map(edge_id) {
            for lane in 0..self.road.lanes {
                let _ = writeln!(
                    routes,
                    r#"<vehicle id="{BROKEN_DOWN}-{edge}_{lane}" type="{BROKEN_DOWN}" depart="{from_s}" departLane="{lane}" departPos="{at_m}">
<route edges="{edge}"/><stop lane="{edge}_{lane}" endPos="{at_m}" until="{to_s}"/></vehicle>"#
                );
            }
        }
        routes + "</routes>\n"
    }

    /// Distinct places all over the road, so that every vehicle can start at once, from rest.
    fn starting_places(&self, seed: u64) -> Result<Vec<(Edge, u32, f64)>> {
        let margin = JUNCTION_M + 4.0 * f64::from(self.road.lanes);
        let per_lane = ((self.block_m - 2.0 * margin) / PLACE_M).max(0.0) as usize;
        let edges: Vec<Edge> = self.edges().collect();
        let per_edge = per_lane * self.road.lanes as usize;
        let (places, vehicles) = (per_edge * edges.len(), self.road.vehicles as usize);
        if vehicles > places {
            return Err(Error::Input(format!(
                "`mobility.vehicles` ({vehicles}) is more than the {places} that fit on the road; \
                 lower it, or raise `mobility.length`"
            )));
        }
        let mut rng = stream(seed, Purpose::Traffic, 1);
        let mut drawn = rand::seq::index::sample(&mut rng, places, vehicles).into_vec();
        drawn.shuffle(&mut rng);
        let place = |at: usize| {
            let lane = (at % per_edge / per_lane) as u32;
            (edges[at / per_edge], lane, PLACE_M * (at % per_lane + 1) as f64)
        };
        Ok(drawn.into_iter().map(place).collect())
    }

    /// Random turns, never back, for more than `distance_m` or to the highway's end.
    fn walk(&self, (mut from, mut to): Edge, distance_m: f64, rng: &mut Rng) -> String {
        let mut edges = vec![edge_id((from, to))];
        // A turn cuts the corner, so an edge may be driven in less than its nominal length.
        for _ in 0..(2.0 * distance_m / self.block_m) as usize + 2 {
            let onward: Vec<Junction> = self.neighbours(to).filter(|&next| next != from).collect();
            let Some(&next) = onward.choose(rng) else { break };
            (from, to) = (to, next);
            edges.push(edge_id((from, to)));
        }
        edges.join(" ")
    }
}
