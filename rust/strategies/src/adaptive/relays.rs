//! Chooses the relays that an Interest names. Among those that hear it, the one nearest to the goal
//! forwards it. So a long hop is used when it works, and a loss seldom costs a further frame.

use smallvec::SmallVec;
use vndn_core::strategy::Node;
use vndn_core::{NodeId, Position};

use super::links::{Link, Links};
use super::wire::RelayIds;

/// Relays lie within this many ranges of one line, so that they hear each other.
const CORRIDOR_RANGES: f32 = 0.45;
/// A further relay must save this many transmissions, since it may also cause a duplicate.
const MIN_SAVING: f32 = 0.03;
/// A collision hits all relays at once, so each relay's delivery ratio is multiplied by this.
const COLLISION_FACTOR: f32 = 0.75;
const MIN_DELIVERY: f32 = 1e-3;

/// A neighbour that could be named.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub id: NodeId,
    pub position: Position,
    /// The share of frames that reach it.
    pub delivery: f32,
    /// The expected transmissions from that neighbour to the goal.
    pub remaining: f32,
}

/// A set of relays. The one nearest to the goal comes first.
#[derive(Clone, Debug)]
pub struct Relays {
    pub members: SmallVec<[Candidate; 4]>,
    /// The share of frames that none of them hears.
    pub loss: f32,
    /// The expected transmissions from here to the goal.
    pub cost: f32,
}

/// Every live neighbour for which `remaining` gives a cost.
pub fn candidates(
    links: &Links,
    node: &Node,
    mut remaining: impl FnMut(NodeId, &Link) -> Option<f32>,
) -> Vec<Candidate> {
    let now = node.now();
    let candidate = |(id, link)| {
        let remaining = remaining(id, link)?;
        let delivery = links.delivery(link, node).max(MIN_DELIVERY);
        Some(Candidate { id, position: link.position(now), delivery, remaining })
    };
    links.live(now).filter_map(candidate).collect()
}

/// Selects the relays of one node.
pub struct Selector {
    pub here: Position,
    pub range_m: f32,
    pub max_relays: usize,
}

impl Selector {
    /// The best single relay, and then those that help it most.
    pub fn best(&self, all: &[Candidate]) -> Option<Relays> {
        let alone = |it: &Candidate| 1.0 / it.delivery + it.remaining;
        let first = *all.iter().min_by(|a, b| alone(a).total_cmp(&alone(b)))?;
        Some(self.starting_with(first, all))
    }

    /// `first`, and those of `all` that help it most.
    pub fn starting_with(&self, first: Candidate, all: &[Candidate]) -> Relays {
        let mut best = Relays::of([first].into_iter().collect());
        let is_in_line = |it: &&Candidate| {
            distance_to_ray(self.here, first.position, it.position)
                <= self.range_m * CORRIDOR_RANGES
        };
        let in_line: SmallVec<[&Candidate; 16]> = all.iter().filter(is_in_line).collect();
        while best.members.len() < self.max_relays {
            let others = in_line.iter().filter(|it| best.members.iter().all(|old| old.id != it.id));
            let next = others.map(|&&it| best.with(it)).min_by(|a, b| a.cost.total_cmp(&b.cost));
            let Some(better) = next.filter(|it| it.cost < best.cost - MIN_SAVING) else { break };
            best = better;
        }
        best
    }
}

impl Relays {
    /// The sender repeats until a member hears it. The best member that has heard it forwards.
    fn of(members: SmallVec<[Candidate; 4]>) -> Self {
        let mut loss = 1.0;
        let mut remaining = 0.0;
        for member in &members {
            let delivery = member.delivery * COLLISION_FACTOR;
            remaining += loss * delivery * member.remaining;
            loss *= 1.0 - delivery;
        }
        Self { members, loss, cost: (1.0 + remaining) / (1.0 - loss) }
    }

    fn with(&self, other: Candidate) -> Self {
        let mut members = self.members.clone();
        members.insert(members.partition_point(|it| it.remaining <= other.remaining), other);
        Self::of(members)
    }

    /// The relays in an Interest's order, with the one nearest to the goal last.
    pub fn ids(&self) -> RelayIds {
        self.members.iter().rev().map(|it| it.id).collect()
    }
}

/// How far a point is from the ray that leaves `from` through `through`.
fn distance_to_ray(from: Position, through: Position, point: Position) -> f32 {
    let (dx, dy) = (through.x - from.x, through.y - from.y);
    let (px, py) = (point.x - from.x, point.y - from.y);
    if dx * px + dy * py <= 0.0 {
        return from.distance(point);
    }
    (dx * py - dy * px).abs() / from.distance(through)
}
