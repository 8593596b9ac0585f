use vndn_core::engine::{Action, Event, Forwarder};
use vndn_core::{NodeId, Time};

use super::state::World;
use crate::outcome::RadioTotals;

/// A world with a Rust forwarder on each node, for the engines that have no NFD.
pub struct Network {
    pub world: World,
    forwarders: Vec<Forwarder>,
}

impl Network {
    pub fn new(world: World) -> Self {
        // Long wires must not let an Interest expire before its Data can be back.
        let round_trip =
            world.layout.topology().map_or(Time::ZERO, |wires| wires.longest_round_trip);
        let lifetime = world.format.interest_lifetime + round_trip;
        Self { forwarders: world.nodes.iter().map(|_| Forwarder::new(lifetime)).collect(), world }
    }

    /// [`World::sample`], with our own PITs.
    pub fn sample(&mut self, now: Time, radio: RadioTotals) {
        if self.world.observers.is_empty() {
            return;
        }
        let entries = self.forwarders.iter().map(|it| it.pit_entries(now)).sum();
        self.world.sample(now, radio, entries);
    }

    /// See [`Forwarder::audit`].
    pub fn audit(&mut self) {
        self.forwarders.iter_mut().for_each(Forwarder::audit);
    }

    #[inline]
    pub fn handle(&mut self, node: NodeId, now: Time, event: Event, emit: impl FnMut(Action)) {
        let (stack, cx) = self.world.visit(node, now);
        self.forwarders[node as usize].handle(stack, event, cx, emit);
    }
}
