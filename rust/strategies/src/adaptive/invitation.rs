//! Which part an Interest gives a node that hears it, and when that node may speak.

use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{Interest, NodeId};

use super::config::Config;
use super::flow::{Role, Turn};
use super::routing::Routing;
use super::waits::Waits;
use super::wire::{self, Audience, Cost, Want};

/// A vehicle that produces a content answers without being named, over a link at least this good.
const PRODUCER_DELIVERY: f32 = 0.4;
/// A store does so over a link at least this good, since its listing may not have arrived yet.
const STORE_DELIVERY: f32 = 0.25;

/// An Interest as one node has heard it.
#[derive(Clone, Copy)]
pub struct Heard<'a> {
    pub interest: &'a Interest,
    pub want: &'a Want,
    pub from: NodeId,
}

/// What a node goes by when it decides on its part.
pub struct Inviter<'a> {
    pub config: &'a Config,
    pub info: &'a NodeInfo,
    pub waits: &'a Waits,
    pub routing: &'a Routing,
}

impl Inviter<'_> {
    /// `None` if the Interest gives the node no part.
    pub fn invitation(&self, heard: &Heard, node: &mut Node) -> Option<(Role, Turn)> {
        let (audience, relays) = (&heard.want.audience, heard.want.audience.relays());
        if let &Audience::Flood { bound, .. } = audience {
            let is_within = self.cost(heard, node).is_none_or(|cost| cost < bound);
            let role = Role::Flooder { bound, echoes: 0 };
            return is_within.then(|| (role, self.waits.turn_in_flood(node)));
        }
        let Some(place) = relays.iter().position(|&it| it == node.id()) else {
            return self.unnamed(heard, node);
        };
        let role = match (audience, &relays[place + 1..]) {
            (Audience::ToStore(_), []) => Role::Store,
            (Audience::ToStore(_), rest) => Role::Helper(rest.into()),
            _ => Role::Relay,
        };
        Some((role, self.waits.turn_as_relay(place, relays.len(), node.now())))
    }

    /// A node that is not named may still have the content, or be the only one to hear the sender.
    fn unnamed(&self, heard: &Heard, node: &mut Node) -> Option<(Role, Turn)> {
        let Heard { interest, want, from } = *heard;
        let (content, relays) = (interest.name.content, want.audience.relays().len());
        let delivery = |node: &Node| self.routing.links.delivery_to(from, node);
        // The sender cannot be sure which vehicle is nearest to a place.
        if self.info.vehicles_produce()
            && !content.is_of_application()
            && node.produces(content)
            && delivery(node) > PRODUCER_DELIVERY
        {
            return Some((Role::Relay, self.waits.turn_as_relay(0, relays, node.now())));
        }
        if !matches!(want.audience, Audience::ToProducer(_)) {
            return None;
        }
        if self.config.offers
            && want.chunks(interest.name).all(|chunk| node.can_answer(interest, chunk))
            && delivery(node) > STORE_DELIVERY
        {
            return Some((Role::Store, self.waits.turn_as_offerer(delivery(node), node.now())));
        }
        let steps_in = want.repeat? > self.cost(heard, node)?;
        steps_in.then(|| (Role::Relay, self.waits.turn_as_substitute(relays, node)))
    }

    fn cost(&self, heard: &Heard, node: &Node) -> Option<Cost> {
        self.routing.cost(heard.interest.name.content, node).map(wire::cost_of)
    }
}
