//! Among buildings: remembers the loss of each link, and whom each node can disturb at all.

use vndn_channel::{Channel, End, Obstruction};
use vndn_core::NodeId;

const MOST_REMEMBERED_PAIRS: usize = 1 << 23;
/// A link's loss holds for this way, which its two ends drive together. So it may change its state
/// up to this much too late. Shadowing takes 10 m or more to decorrelate.
const LOSS_WAY_M: f32 = 4.0;
/// The loss where a signal does not reach.
pub const OUT_OF_REACH_DB: f32 = 1000.0;
/// A node's list of neighbours holds until any link can have made this way.
const LIST_WAY_M: f32 = 30.0;
/// A longer way without a look is not worth the search.
const ENOUGH_WAY_M: f32 = 60.0;

/// What was last found between a pair.
#[derive(Clone, Copy, Default)]
struct Known {
    /// The lower of the two. With the entry's place, it gives the other.
    node: NodeId,
    /// Each holds until the link has made its way.
    obstruction: Obstruction,
    until_m: f32,
    loss_db: f32,
    loss_until_m: f32,
}

/// All who may come within a node's horizon while the list holds.
#[derive(Clone, Default)]
struct Neighbours {
    nodes: Vec<NodeId>,
    /// By the measure of [`Sight::greatest_way_m`].
    until_m: f64,
}

pub struct Sight {
    /// In the open, and behind a building.
    horizons_m: [f32; 2],
    /// Its length is a power of two.
    known: Vec<Known>,
    neighbours: Vec<Neighbours>,
    /// It grows at least as fast as the way of any link.
    greatest_way_m: f64,
}

impl Sight {
    pub fn new(horizons_m: [f32; 2], nodes: usize) -> Self {
        let pairs = (nodes * nodes).min(MOST_REMEMBERED_PAIRS).max(nodes).next_power_of_two();
        let unknown = Known { node: NodeId::MAX, ..Known::default() };
        Self {
            horizons_m,
            known: vec![unknown; pairs],
            neighbours: vec![Neighbours::default(); nodes],
            greatest_way_m: 0.0,
        }
    }

    /// No node has come farther than this since the last call. It is infinite if one has entered.
    pub fn move_on(&mut self, step_m: f32) {
        self.greatest_way_m += f64::from((2.0 * step_m).min(2.0 * LIST_WAY_M));
    }

    /// Calls `visit` with the loss to each node that may be within the sender's horizon. `near` gives all that are on the air
    /// within a radius, and perhaps others.
    #[inline]
    pub fn each_neighbour<I: Iterator<Item = NodeId>>(
        &mut self,
        from: &End,
        (channel, ends): (&Channel, &[End]),
        near: impl FnOnce(f32) -> I,
        mut visit: impl FnMut(NodeId, f32),
    ) {
        let mut list = std::mem::take(&mut self.neighbours[from.node as usize]);
        if list.until_m <= self.greatest_way_m {
            list.until_m = self.greatest_way_m + f64::from(LIST_WAY_M);
            list.nodes.clear();
            let others = near(self.horizons_m[0] + LIST_WAY_M).filter(|&node| node != from.node);
            list.nodes.extend(
                others.filter(|&node| self.may_come_near(channel, from, &ends[node as usize])),
            );
        }
        for to in list.nodes.iter().map(|&node| &ends[node as usize]) {
            let (horizons_m, way_m) = (self.horizons_m, from.way_m + to.way_m);
            let known = self.known(from, to);
            if known.loss_until_m <= way_m {
                known.look(channel, from, to, 0.0);
                let horizon_m = horizons_m[usize::from(known.obstruction.is_blocked)];
                known.loss_until_m = way_m + LOSS_WAY_M;
                let is_near = from.position.distance_squared(to.position) <= horizon_m * horizon_m;
                known.loss_db = if is_near {
                    channel.loss_given(from, to, known.obstruction)
                } else {
                    OUT_OF_REACH_DB
                };
            }
            if known.loss_db < OUT_OF_REACH_DB {
                visit(to.node, known.loss_db);
            }
        }
        self.neighbours[from.node as usize] = list;
    }

    fn may_come_near(&mut self, channel: &Channel, a: &End, b: &End) -> bool {
        let least_m = a.position.distance(b.position) - LIST_WAY_M;
        least_m <= self.horizons_m[1]
            || least_m <= self.horizons_m[0] && {
                let known = self.known(a, b);
                known.look(channel, a, b, LIST_WAY_M);
                !known.obstruction.is_blocked || known.until_m <= a.way_m + b.way_m + LIST_WAY_M
            }
    }

    #[inline(always)]
    fn known(&mut self, a: &End, b: &End) -> &mut Known {
        let (node, other) = (a.node.min(b.node), a.node.max(b.node));
        let place =
            (node as usize * self.neighbours.len() + other as usize) & (self.known.len() - 1);
        let known = &mut self.known[place];
        if known.node != node {
            *known = Known { node, ..Known::default() };
        }
        known
    }
}

impl Known {
    /// Looks at the buildings again, unless a block is known to hold for `ahead_m` more, or a clear
    /// line to hold now.
    #[inline(always)]
    fn look(&mut self, channel: &Channel, a: &End, b: &End, ahead_m: f32) {
        let way_m = a.way_m + b.way_m;
        if self.until_m <= way_m + if self.obstruction.is_blocked { ahead_m } else { 0.0 } {
            let (obstruction, margin_m) = channel.obstruction(a, b, ENOUGH_WAY_M);
            (self.obstruction, self.until_m) = (obstruction, way_m + margin_m.max(LOSS_WAY_M));
        }
    }
}
