//! The steps of an Interest: it is taken, the store is searched, and it is forwarded or goes to an
//! application.

use std::num::NonZeroU32;

use rand::Rng as _;

use super::node::{Node, Stage};
use super::stack::Stack;
use super::strategy::Pending;
use crate::link::Context;
use crate::packet::{Ask, Data, Envelope, Interest, InterestKind, InterestPath, Name, NodeId};
use crate::store::Departure;

/// Where a forwarder takes packets from and hands them to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    /// The node's own applications.
    App,
    /// All radio neighbours of a node on or by a road. The strategy tells them apart.
    Radio,
    /// This neighbour in a wired topology.
    Link(NodeId),
}

/// An Interest that the forwarder has taken.
#[derive(Clone, Copy, Debug)]
pub struct IncomingInterest {
    /// The packet, with its hop limit counted down.
    pub interest: Interest,
    /// The face that the Interest came from.
    pub face: Face,
}

/// Taking an Interest.
impl Stack {
    /// Makes the Interest for an `Action::Express`.
    #[inline(always)]
    pub fn express(&mut self, ask: Ask, cx: &mut Context) -> IncomingInterest {
        let Ask { name, kind, lifetime_ms, request } = ask;
        let mut interest = Interest::new(name, self.nonces.random(), self.hop_limit());
        let path = InterestPath::new(self.state.needs, cx.now);
        interest.path = InterestPath { kind, lifetime_ms, request, ..path };
        self.take_own(interest, cx)
    }

    /// Takes the Interest of an application or a face that is not ours.
    pub fn adopt(
        &mut self,
        mut interest: Interest,
        lifetime_ms: Option<NonZeroU32>,
        cx: &mut Context,
    ) -> IncomingInterest {
        interest.path = InterestPath { lifetime_ms, ..InterestPath::new(self.state.needs, cx.now) };
        self.take_own(interest, cx)
    }

    /// An Interest has reached a face. The strategy says whether the forwarder takes it.
    #[inline(always)]
    pub fn hear_interest(
        &mut self,
        heard: &Interest,
        envelope: Envelope,
        cx: &mut Context,
    ) -> Option<IncomingInterest> {
        if !self.sense(envelope, cx) {
            return None;
        }
        // A node that does not relay still listens for its own Interests being passed on.
        let relays = self.state.relays;
        let is_heard = relays || self.applications.wait_for(heard.name);
        let node = &mut Node::new(&mut self.state, cx);
        if is_heard && self.strategy.on_interest(heard, envelope, node) && relays {
            let face =
                if self.state.routes.is_some() { Face::Link(envelope.from) } else { Face::Radio };
            let mut incoming = IncomingInterest { interest: *heard, face };
            self.accept(&mut incoming, cx);
            return Some(incoming);
        }
        if self.cache().is_some_and(|cache| cache.is_counted)
            && envelope.hop.addressee().is_none_or(|to| to == self.state.id)
        {
            cx.recorder.interest_received(cx.now);
        }
        None
    }

    /// Takes a neighbour's Interest that the strategy need not be asked about, and counts its hop.
    #[inline(always)]
    pub fn accept(&mut self, incoming: &mut IncomingInterest, cx: &mut Context) {
        incoming.interest.hop_limit = incoming.interest.hop_limit.saturating_sub(1);
        self.show_to_policies(&incoming.interest, false, cx);
    }

    #[inline(always)]
    fn take_own(&mut self, interest: Interest, cx: &mut Context) -> IncomingInterest {
        let stage = Stage::Interest { is_own: true, is_for_producer: false };
        self.strategy.on_own_interest(&interest, &mut Node::at(stage, &mut self.state, cx));
        self.show_to_policies(&interest, true, cx);
        IncomingInterest { interest, face: Face::App }
    }

    #[inline(always)]
    fn show_to_policies(&mut self, interest: &Interest, is_own: bool, cx: &mut Context) {
        if let Some(cache) = &mut self.state.cache {
            if cache.is_counted {
                cx.recorder.interest_received(cx.now);
            }
            cache.on_interest(interest, is_own, cx);
            self.state.watch_policy(cx);
        }
    }
}

/// Finding who answers an Interest.
impl Stack {
    /// Searches the store, which the forwarder does unless the name has in-records. A hit goes to
    /// [`Self::answer`].
    #[inline(always)]
    pub fn lookup(&mut self, incoming: &IncomingInterest, cx: &mut Context) -> Option<Data> {
        let is_request = incoming.interest.path.kind == InterestKind::Request;
        self.state.cache.as_mut().filter(|_| is_request)?.lookup(incoming.interest.name, cx)
    }

    /// Whether one of the node's applications answers for this name.
    #[inline]
    pub fn serves(&mut self, name: Name, cx: &mut Context) -> bool {
        self.applications.serve(name, &self.state, cx)
    }

    /// The store did not answer, and the Interest has its in-record. Hands it to the strategy, or
    /// says that it is for an application; the forwarder then calls [`Self::produce`].
    #[inline(always)]
    pub fn forward(
        &mut self,
        incoming: &IncomingInterest,
        pending: Pending,
        cx: &mut Context,
    ) -> bool {
        if self.serves(incoming.interest.name, cx) {
            return true;
        }
        // Wires end at a producer.
        if self.state.is_producer && !self.state.role.has_radio() {
            return false;
        }
        let mut interest = incoming.interest;
        self.mark_interest(&mut interest, cx);
        let stage = Stage::Interest { is_own: incoming.face == Face::App, is_for_producer: false };
        let node = &mut Node::at(stage, &mut self.state, cx);
        self.strategy.after_miss(interest, pending, node);
        matches!(node.stage, Stage::Interest { is_for_producer: true, .. })
            && !incoming.interest.name.content.is_of_application()
    }

    /// The part of [`Self::forward`] that sets the Interest's fields.
    #[inline(always)]
    pub fn mark_interest(&mut self, interest: &mut Interest, cx: &mut Context) {
        if let Some(cache) = &mut self.state.cache {
            let betweenness = self.state.routes.as_ref().map_or(0.0, |routes| routes.betweenness);
            interest.path.pass_cache(cache.capacity_u32(), betweenness);
            let departure = Departure::new(cx.now, interest.name, &mut interest.fields);
            cache.admission().before_send_interest(&mut departure.with_motion(cx.motion()));
            self.state.watch_policy(cx);
        }
    }
}
