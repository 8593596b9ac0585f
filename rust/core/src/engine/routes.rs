//! A wired node's FIB.

use rand::Rng as _;

use super::{NodeId, Purpose, stream};
use crate::ContentId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub next_hop: NodeId,
    pub hops: u16,
}

#[derive(Clone, Debug)]
pub struct Routes {
    /// The way to each producer of the topology; `None` where no Interest for it can pass.
    pub to_producers: Vec<Option<Route>>,
    pub betweenness: f32,
}

impl Routes {
    /// The way to the one producer of `content`, which is drawn uniformly.
    pub(super) fn to(&self, content: ContentId, seed: u64) -> Option<Route> {
        let producers = self.to_producers.len() as u32;
        let producer = stream(seed, Purpose::Placement, content.0).random_range(0..producers);
        self.to_producers[producer as usize]
    }
}
