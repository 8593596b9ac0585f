//! A strategy's metrics that no single node can record.

use super::results::Metrics;
use crate::base::Time;
use crate::packet::NodeId;

/// Sees a whole run, and tells no node anything. A run has one instance.
#[allow(unused_variables)]
pub trait Observer {
    /// A node has [recorded](crate::strategy::Node::record_head) `head`, and had `previous` before.
    /// This is called during the warm-up too, which `is_measured` tells.
    fn on_head(
        &mut self,
        now: Time,
        is_measured: bool,
        node: NodeId,
        previous: Option<NodeId>,
        head: NodeId,
    ) {
    }

    /// A chunk has reached its consumer after the warm-up. The two nodes had these heads.
    fn on_delivery(&mut self, providers_head: Option<NodeId>, consumers_head: Option<NodeId>) {}

    /// Sets the strategy's [unprefixed](super::Metric::unprefixed) metrics. The others are there.
    fn report(&self, totals: Totals, metrics: &mut Metrics);
}

/// What an [`Observer`] is told at the end of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Totals {
    /// When the run has ended.
    pub end: Time,
    /// All chunks of the contents that were requested after the warm-up.
    pub chunks_requested: u64,
    /// The chunks that were delivered after the warm-up.
    pub chunks_delivered: u64,
}
