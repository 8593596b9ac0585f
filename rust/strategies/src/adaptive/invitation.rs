//! The role and the turn that an Interest gives a node. A node with a role is *invited*.

use vndn_core::strategy::Node;
use vndn_core::{Interest, NodeId};

use super::flow::{Role, Turn};
use super::handler::Handler;
use super::wire::{self, Batch, Cost, NextHops};

/// A vehicle that produces a content answers without being named, above this delivery ratio.
const MIN_PRODUCER_DELIVERY: f32 = 0.4;
/// A store does so above this ratio, since its listing may not have arrived yet.
const MIN_STORE_DELIVERY: f32 = 0.25;

/// An Interest as one node has heard it.
#[derive(Clone, Copy)]
pub struct Heard<'a> {
    pub interest: &'a Interest,
    pub batch: &'a Batch,
    pub from: NodeId,
}

impl Handler<'_, '_> {
    /// `None` if the Interest gives the node no role.
    pub fn invitation(&mut self, heard: &Heard) -> Option<(Role, Turn)> {
        let next_hops = &heard.batch.next_hops;
        let relays = next_hops.relays();
        if let &NextHops::Flood { bound, .. } = next_hops {
            let is_within = self.cost(heard).is_none_or(|cost| cost < bound);
            let role = Role::Flooder { bound, duplicates: 0 };
            return is_within.then(|| (role, self.waits.turn_in_flood(self.node)));
        }
        let Some(index) = relays.iter().position(|&it| it == self.node.id()) else {
            return self.unnamed(heard);
        };
        let role = match (next_hops, &relays[index + 1..]) {
            (NextHops::ToStore(_), []) => Role::Store,
            (NextHops::ToStore(_), rest) => Role::StoreRelay(rest.into()),
            _ => Role::Relay,
        };
        Some((role, self.waits.turn_as_relay(index, relays.len(), self.node.now())))
    }

    /// A node that is not named may still have the content, or be the only one to hear the sender.
    fn unnamed(&mut self, heard: &Heard) -> Option<(Role, Turn)> {
        let Heard { interest, batch, from } = *heard;
        let (content, relays) = (interest.name.content, batch.next_hops.relays().len());
        let now = self.node.now();
        let delivery = |node: &Node| self.routing.links.delivery_to(from, node);
        // The sender cannot be sure which vehicle is nearest to a place.
        if self.info.vehicles_produce()
            && !content.is_of_application()
            && self.node.produces(content)
            && delivery(self.node) > MIN_PRODUCER_DELIVERY
        {
            return Some((Role::Relay, self.waits.turn_as_relay(0, relays, now)));
        }
        if !matches!(batch.next_hops, NextHops::ToProducer(_)) {
            return None;
        }
        if self.config.offers
            && batch.chunks(interest.name).all(|chunk| self.node.can_answer(interest, chunk))
            && delivery(self.node) > MIN_STORE_DELIVERY
        {
            return Some((Role::Store, self.waits.turn_as_unnamed_store(delivery(self.node), now)));
        }
        let is_substitute = batch.retry_bound? > self.cost(heard)?;
        is_substitute.then(|| (Role::Relay, self.waits.turn_as_substitute(relays, self.node)))
    }

    fn cost(&self, heard: &Heard) -> Option<Cost> {
        self.routing.cost(heard.interest.name.content, self.node).map(wire::cost_of)
    }
}
