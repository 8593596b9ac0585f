//! What the base stations of `[cellular]` and their origin run, whatever strategy the vehicles have.

use vndn_core::Interest;
use vndn_core::strategy::{Node, NodeInfo, Pending, Strategy, Timer};

use super::access::{Access, Roadside, Service};

/// A base station's strategy. It answers each vehicle that has asked, from the node's store or else
/// from the origin.
pub fn station(info: NodeInfo) -> Box<dyn Strategy> {
    Box::new(Roadside::new(info, Station))
}

struct Station;

impl Service for Station {
    fn after_miss(
        &mut self,
        interest: Interest,
        pending: Pending,
        access: &mut Access,
        node: &mut Node,
    ) {
        // The hop limit is about the radio, and the origin is always within reach.
        let interest = Interest { hop_limit: interest.hop_limit.max(1), ..interest };
        access.send(interest, pending, access.uplink(node), node);
    }

    fn on_timer(&mut self, _: Timer, _: &mut Access, _: &mut Node) {}

    fn table_entries(&self) -> usize {
        0
    }
}
