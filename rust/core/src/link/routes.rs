//! A wired node's FIB.

use crate::base::{Purpose, share};
use crate::metrics::Catalog;
use crate::packet::{ContentId, NodeId};

/// The shortest path to one producer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    /// The first node on the path.
    pub next_hop: NodeId,
    /// The length of the path.
    pub hops: u16,
}

/// A wired node's FIB.
#[derive(Clone, Debug)]
pub struct Routes {
    /// The way to each producer of the topology; `None` where no Interest for it can pass.
    pub to_producers: Vec<Option<Route>>,
    /// The share of shortest paths that pass this node.
    pub betweenness: f32,
}

impl Routes {
    /// The index of the content's one producer, which is drawn uniformly.
    #[inline]
    pub(crate) fn producer_of(&self, content: ContentId, catalog: &Catalog) -> usize {
        let drawn = share(catalog.seed, Purpose::Placement, catalog.rank(content));
        (drawn * self.to_producers.len() as u32 as f64) as u32 as usize
    }
}
