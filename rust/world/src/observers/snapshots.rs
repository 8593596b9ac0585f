//! Snapshots of a run, for the report's map.

use std::collections::BTreeSet;

use vndn_channel::Buildings;
use vndn_core::engine::Stack;
use vndn_core::{Envelope, Hop, NodeId, Packet, Position, Time};

use vndn_inputs::Result;

use crate::outcome::{Outcome, Snapshots};
use crate::run::{Layout, Observer, Stay, World, most_at_once};

const FRAMES: f64 = 200.0;
/// More vehicles on the road at once would hide each other, and swell the report.
const MOST_VEHICLES: u32 = 1000;
/// Contents that come to a store or leave it, over a whole run.
const MOST_CHANGES: usize = 300_000;
/// The most lines of roads, and of walls.
const MOST_LINES: usize = 40_000;
/// Roads are drawn between the corners of a grid this fine, so that few lines stand for all vehicles.
const ROAD_GRID_M: f32 = 4.0;

pub struct SnapshotTaker {
    snapshots: Snapshots,
    step: Time,
    next: Time,
    sent: Vec<u32>,
    /// Each node's contents at its last snapshot.
    held: Vec<BTreeSet<u32>>,
    changes: usize,
    /// One vehicle in this many is shown.
    every: NodeId,
}

impl SnapshotTaker {
    /// The snapshots show who holds the content of this rank.
    pub fn new(rank: u32, world: &World) -> Self {
        let World { layout, stays, buildings, .. } = world;
        let (content, end, nodes) =
            (world.catalog.content(rank), world.scenario.end(), world.nodes.len());
        let step = end * (1.0 / FRAMES);
        let driving = stays.iter().filter(|stay| layout.is_vehicle(stay.node));
        let vehicles = most_at_once(driving.map(|stay| (stay.from, stay.to)), end);
        let every = vehicles.div_ceil(MOST_VEHICLES).max(1);
        let ((roads, road_grid_m), (walls, every_wall)) =
            (roads(layout, end), walls(buildings.as_deref()));
        let thinned = [
            (every > 1).then(|| format!("1 vehicle in {every}, of up to {vehicles} on the road")),
            (road_grid_m > ROAD_GRID_M).then(|| format!("roads to the nearest {road_grid_m} m")),
            (every_wall > 1).then(|| format!("1 wall in {every_wall}")),
        ];
        let snapshots = Snapshots {
            content: content.0,
            step_s: step.secs(),
            frames: Vec::new(),
            stores: Vec::new(),
            roads,
            walls,
            thinned: thinned.into_iter().flatten().collect(),
        };
        Self {
            snapshots,
            step,
            next: step,
            sent: vec![0; nodes],
            held: vec![BTreeSet::new(); nodes],
            changes: 0,
            every,
        }
    }

    fn take_until(&mut self, now: Time, World { layout, nodes, stays, .. }: &mut World) {
        while self.next <= now {
            let is_shown = |stay: &&Stay| {
                (stay.from..=stay.to).contains(&self.next)
                    && (stay.node.is_multiple_of(self.every) || !layout.is_vehicle(stay.node))
            };
            let shown: Vec<&Stay> = stays.iter().filter(is_shown).collect();
            let snapshot = |stay: &Stay| {
                let (id, node) = (stay.node, &nodes[stay.node as usize]);
                let at = layout.locate(id, self.next).0.position;
                let held = contents(node, self.next).filter(|&it| it == self.snapshots.content);
                let sent = std::mem::take(&mut self.sent[id as usize]);
                (
                    id,
                    at.x as i32,
                    at.y as i32,
                    layout.is_vehicle(id),
                    sent,
                    held.count() as u32,
                    node.head(),
                )
            };
            let frame = shown.iter().copied().map(snapshot).collect();
            self.snapshots.frames.push(frame);
            self.take_stores(&shown, nodes);
            self.next += self.step;
        }
    }

    fn take_stores(&mut self, shown: &[&Stay], nodes: &[Stack]) {
        if self.changes > MOST_CHANGES {
            return;
        }
        let mut changed = Vec::new();
        for &&Stay { node, .. } in shown {
            let held = contents(&nodes[node as usize], self.next).collect();
            let before = std::mem::replace(&mut self.held[node as usize], held);
            let changes =
                Vec::from_iter(before.symmetric_difference(&self.held[node as usize]).copied());
            self.changes += changes.len();
            changed.extend(Some((node, changes)).filter(|it| !it.1.is_empty()));
        }
        self.snapshots.stores.push(changed);
        if self.changes > MOST_CHANGES {
            self.snapshots.thinned.push(format!("whole stores up to {:.1} s", self.next.secs()));
        }
    }
}

impl Observer for SnapshotTaker {
    fn before_event(&mut self, world: &mut World, now: Time) {
        self.take_until(now, world);
    }

    fn on_sent(
        &mut self,
        _: &mut World,
        envelope: Envelope,
        packet: &Packet,
        _: Time,
        _: Option<Time>,
    ) {
        let is_shown =
            !matches!(packet, Packet::Message(_)) && !matches!(envelope.hop, Hop::Wire(_));
        self.sent[envelope.from as usize] += u32::from(is_shown);
    }

    fn finish(mut self: Box<Self>, world: &mut World, outcome: &mut Outcome) -> Result<()> {
        self.take_until(world.scenario.end(), world);
        outcome.snapshots = Some(self.snapshots);
        Ok(())
    }
}

/// The content of each chunk that the node holds. A store drops expired copies only when it is next used.
fn contents(node: &Stack, now: Time) -> impl Iterator<Item = u32> {
    let chunks = node.cache().into_iter().flat_map(|cache| cache.chunks());
    let fresh =
        chunks.filter(move |it| it.1.and_then(|it| it.expires()).is_none_or(|end| end > now));
    fresh.map(|(name, _)| name.content.0)
}

fn line([from, to]: [Position; 2], grid_m: f32) -> [i32; 4] {
    let [from, to] =
        [from, to].map(|at| [at.x, at.y].map(|it| ((it / grid_m).round() * grid_m) as i32));
    let (from, to) = (from.min(to), from.max(to));
    [from[0], from[1], to[0], to[1]]
}

/// The lines of the roads, and the finest grid on which they all fit.
fn roads(layout: &Layout, end: Time) -> (Vec<[i32; 4]>, f32) {
    let Layout::Road(places) = layout else { return (Vec::new(), ROAD_GRID_M) };
    let mut grid_m = ROAD_GRID_M;
    loop {
        let mut lines = BTreeSet::new();
        let legs = places.trace.tracks.iter().flat_map(|track| track.legs(end));
        // On a coarse grid most legs are points, and a longer one passes there too.
        let mut drawn = legs.map(|leg| line(leg, grid_m)).filter(|it| it[..2] != it[2..]);
        if drawn.all(|it| !lines.insert(it) || lines.len() <= MOST_LINES) {
            return (lines.into_iter().collect(), grid_m);
        }
        grid_m *= 2.0;
    }
}

/// The lines of the walls, and one in how many walls they are.
fn walls(buildings: Option<&Buildings>) -> (Vec<[i32; 4]>, usize) {
    let walls: BTreeSet<_> =
        buildings.into_iter().flat_map(Buildings::walls).map(|it| line(it, 1.0)).collect();
    let every = walls.len().div_ceil(MOST_LINES).max(1);
    (walls.into_iter().step_by(every).collect(), every)
}
