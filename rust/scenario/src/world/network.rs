use vndn_core::Time;
use vndn_core::engine::{Action, Event, Forwarder, NodeId};

use super::{Cue, Layout, World};

/// A world with a Rust forwarder on each node, for the engines that have no NFD.
pub struct Network {
    pub world: World,
    forwarders: Vec<Forwarder>,
}

impl Network {
    pub fn new(world: World) -> Self {
        // Long wires must not let an Interest expire before its Data can be back.
        let round_trip = if let Layout::Wired(wires) = &world.layout {
            wires.longest_round_trip
        } else {
            Time::ZERO
        };
        let lifetime = world.format.interest_lifetime + round_trip;
        Self { forwarders: world.nodes.iter().map(|_| Forwarder::new(lifetime)).collect(), world }
    }

    #[inline]
    pub fn handle(&mut self, node: NodeId, now: Time, event: Event, emit: impl FnMut(Action)) {
        let (hooks, mut cx) = self.world.visit(node, now);
        self.forwarders[node as usize].handle(hooks, event, &mut cx, emit);
    }
}

impl Cue {
    /// The node that it concerns, and what happens to it.
    pub fn event(self) -> (NodeId, Event<'static>) {
        match self {
            Self::Enter(node) => (node, Event::Enter),
            Self::Leave(node) => (node, Event::Leave),
            Self::Request(node, content) => (node, Event::Request(content)),
        }
    }
}
