//! Chooses the relays that an Interest names. Whichever of them hears it and is nearest to the goal
//! passes it on, so a lucky long hop is used and a loss seldom costs a frame.

use smallvec::SmallVec;
use vndn_core::strategy::Node;
use vndn_core::{NodeId, Position};

use super::links::{Link, Links};
use super::wire::RelayIds;

/// Relays lie within this many ranges of one line, so that they hear each other.
const CORRIDOR_RANGES: f32 = 0.45;
/// A further relay must save this many transmissions, since it may also cause a duplicate.
const LEAST_SAVING: f32 = 0.03;
/// A collision takes a frame from all relays at once, so none of them counts in full.
const INDEPENDENCE: f32 = 0.75;
const LEAST_DELIVERY: f32 = 1e-3;

/// A neighbour that could be named.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub id: NodeId,
    pub position: Position,
    /// The share of frames that reach it.
    pub delivery: f32,
    /// The expected transmissions from there to the goal.
    pub rest: f32,
}

/// Relays, of which the one nearest to the goal comes first.
#[derive(Clone, Debug)]
pub struct Relays {
    pub members: SmallVec<[Candidate; 4]>,
    /// The share of frames that none of them hears.
    pub loss: f32,
    /// The expected transmissions from here to the goal.
    pub cost: f32,
}

/// Every live neighbour for which `rest` gives a cost.
pub fn candidates(
    links: &Links,
    node: &Node,
    mut rest: impl FnMut(NodeId, &Link) -> Option<f32>,
) -> Vec<Candidate> {
    let now = node.now();
    let candidate = |(id, link)| {
        let rest = rest(id, link)?;
        let delivery = links.delivery(link, node).max(LEAST_DELIVERY);
        Some(Candidate { id, position: link.position(now), delivery, rest })
    };
    links.live(now).filter_map(candidate).collect()
}

/// Picks relays for one node.
pub struct Picker {
    pub here: Position,
    pub range_m: f32,
    pub most: usize,
}

impl Picker {
    /// The best single relay, and then those that help it most.
    pub fn best(&self, all: &[Candidate]) -> Option<Relays> {
        let alone = |it: &Candidate| 1.0 / it.delivery + it.rest;
        let first = *all.iter().min_by(|a, b| alone(a).total_cmp(&alone(b)))?;
        Some(self.beside(first, all))
    }

    /// `first`, and those of `all` that help it most.
    pub fn beside(&self, first: Candidate, all: &[Candidate]) -> Relays {
        let mut best = Relays::of([first].into_iter().collect());
        let is_in_line = |it: &&Candidate| {
            off_line(self.here, first.position, it.position) <= self.range_m * CORRIDOR_RANGES
        };
        let in_line: SmallVec<[&Candidate; 16]> = all.iter().filter(is_in_line).collect();
        while best.members.len() < self.most {
            let others = in_line.iter().filter(|it| best.members.iter().all(|had| had.id != it.id));
            let next = others.map(|&&it| best.with(it)).min_by(|a, b| a.cost.total_cmp(&b.cost));
            match next.filter(|it| it.cost < best.cost - LEAST_SAVING) {
                Some(better) => best = better,
                None => break,
            }
        }
        best
    }
}

impl Relays {
    /// The sender repeats until one of them hears it, and the best of those goes on.
    fn of(members: SmallVec<[Candidate; 4]>) -> Self {
        let (mut loss, mut rest) = (1.0, 0.0);
        for member in &members {
            let delivery = member.delivery * INDEPENDENCE;
            rest += loss * delivery * member.rest;
            loss *= 1.0 - delivery;
        }
        Self { members, loss, cost: (1.0 + rest) / (1.0 - loss) }
    }

    fn with(&self, other: Candidate) -> Self {
        let mut members = self.members.clone();
        members.insert(members.partition_point(|it| it.rest <= other.rest), other);
        Self::of(members)
    }

    /// As an Interest names them.
    pub fn ids(&self) -> RelayIds {
        self.members.iter().rev().map(|it| it.id).collect()
    }
}

/// How far a point is from the ray that leaves `from` through `through`.
fn off_line(from: Position, through: Position, point: Position) -> f32 {
    let (dx, dy) = (through.x - from.x, through.y - from.y);
    let (px, py) = (point.x - from.x, point.y - from.y);
    if dx * px + dy * py <= 0.0 {
        return from.distance(point);
    }
    (dx * py - dy * px).abs() / from.distance(through)
}
