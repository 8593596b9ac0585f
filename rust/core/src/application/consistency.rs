//! The trait of a consistency method, its settings, and its entry in a registry.

use std::sync::Arc;

use super::cache_node::CacheNode;
use crate::base::Time;
use crate::link::Timer;
use crate::metrics::Metric;
use crate::node::{Network, NodeInfo};
use crate::packet::{ContentId, Data, Encoded, Envelope, Hop, Name};
use crate::registry::{Declaration, Entry};
use crate::scheme::Scheme;

/// Keeps cached copies up to date where no node knows their lifetimes, under any policy and
/// strategy. Every node has an instance of its own, the producers too.
#[allow(unused_variables)]
pub trait Consistency {
    /// This node has answered an Interest as the content's producer.
    fn after_produce(&mut self, name: Name, node: &mut CacheNode) {}

    /// The content has a new version at this producer. [`CacheNode::await_update`] asks for this
    /// call.
    fn on_update(&mut self, content: ContentId, node: &mut CacheNode) {}

    /// The store has taken a copy of this chunk.
    fn after_insert(&mut self, name: Name, node: &mut CacheNode) {}

    /// The strategy sent this chunk to `hop` at the time `sent`, so a copy may be cached there.
    fn after_send(&mut self, name: Name, hop: Hop, sent: Time) {}

    /// Data was heard, addressed to this node or not. The strategy sees it next, unless it is
    /// [pushed](Data::is_pushed).
    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut CacheNode) {}

    /// A message of a consistency method's type was heard, addressed to this node or not.
    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut CacheNode) {}

    /// A timer is due. Timers fire while the node is off the road too.
    fn on_timer(&mut self, timer: Timer, node: &mut CacheNode) {}

    /// The number of entries in the method's tables. The conformance suite checks that it is
    /// bounded.
    fn table_entries(&self) -> usize;
}

/// The settings of a consistency method.
pub trait ConsistencyScheme: Scheme {
    /// The kinds of scenario that the method works in.
    const RUNS_ON: &'static [Network] = Network::ALL;
    /// The metrics that the method [records](CacheNode::record).
    const METRICS: &'static [Metric] = &[];

    /// Builds the method for one node.
    fn build(&self, info: NodeInfo) -> impl Consistency + 'static;
}

/// Builds one node's method from settings that have been checked.
pub type ConsistencyFactory = Arc<dyn Fn(NodeInfo) -> Box<dyn Consistency> + Send + Sync>;
/// A consistency method in a registry.
pub type ConsistencyEntry = Entry<ConsistencyFactory, ()>;

/// Makes the registry entry for the consistency method `S`, erasing its type.
pub fn entry<S: ConsistencyScheme>() -> ConsistencyEntry {
    Entry::new(Declaration::of::<S>("consistency", S::RUNS_ON, S::METRICS), (), |scheme: S| {
        Arc::new(move |info| Box::new(scheme.build(info)) as Box<dyn Consistency>) as _
    })
}
