//! The sender picks one relay from its neighbours' place, speed and heading, and Data returns by
//! the same links. After the survey's description of its reference 20.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::parts::{Metres, Seconds};
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// Places are compared as they will be after this time.
        horizon: Seconds = Seconds(0.0);
        /// The progress that is worth one more expected transmission.
        metres_per_transmission: Metres = Metres(140.0);
        /// A neighbour that will be farther away is not chosen.
        longest_link: Metres = Metres(250.0);
    }
}

impl Scheme for Config {
    const NAME: &str = "neighbour-table";
    const ALIASES: &[&str] = &["neighbor-table"];
    const SUMMARY: &str = "unicast to the neighbour that is the best step towards the producer";
    const SOURCE: &str = "after the survey's description";
    const NEEDS: Needs = Needs::NEIGHBOURS.union(Needs::TRUE_PLACES);
    const REQUIRES: Capabilities = Capabilities::UNICAST;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const DEFAULTS: &str = "forwarding.hop_limit = 30";

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        NeighbourTable {
            config: *self,
            nonces: NonceMemory::new(info.interest_lifetime() + info.longest_journey(Time::ZERO)),
            info,
            asked: FxHashMap::default(),
            sweep_at: 0,
        }
    }
}

/// The PIT has one face for all neighbours, so this remembers which of them asked.
struct Asked {
    by: SmallVec<[NodeId; 2]>,
    /// When the Interest was last forwarded.
    sent: Option<Time>,
    expires: Time,
}

struct NeighbourTable {
    config: Config,
    info: NodeInfo,
    nonces: NonceMemory,
    asked: FxHashMap<Name, Asked>,
    sweep_at: usize,
}

impl NeighbourTable {
    fn note(&mut self, interest: &Interest, asker: Option<NodeId>, now: Time) {
        let (name, lifetime) = (interest.name, interest.lifetime_or(self.info.interest_lifetime()));
        if self.asked.len() >= self.sweep_at {
            self.asked.retain(|_, asked| asked.expires > now);
            self.sweep_at = 2 * self.asked.len() + 16;
        }
        let earlier = self.asked.remove(&name).filter(|asked| asked.expires > now);
        let (mut by, sent) = earlier.map(|asked| (asked.by, asked.sent)).unwrap_or_default();
        by.extend(asker.filter(|asker| !by.contains(asker)));
        self.asked.insert(name, Asked { by, sent, expires: now + lifetime });
    }

    /// Picks the neighbour with the fewest expected transmissions, among those nearer to the goal.
    /// A frame and its acknowledgement must both arrive, and the way that remains costs by its
    /// length.
    fn relay(&self, goal: Position, node: &Node) -> Option<NodeId> {
        let Config { horizon, metres_per_transmission, longest_link } = self.config;
        let here = node.motion().after(horizon.time()).position;
        let cost = |next: &Neighbour| {
            let there = next.motion_at(node.now() + horizon.time()).position;
            let is_a_step = there.distance(goal) < here.distance(goal)
                && there.distance(here) <= longest_link.get();
            let cost =
                next.delivery.powi(-2) + there.distance(goal) / metres_per_transmission.get();
            is_a_step.then_some((cost, next.id))
        };
        node.neighbours()
            .iter()
            .filter_map(cost)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, id)| id)
    }
}

impl Strategy for NeighbourTable {
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        let is_for_us = envelope.hop.addressee().is_none_or(|to| to == node.id());
        let is_taken = is_for_us && self.nonces.insert(interest, node.now());
        if is_taken {
            self.note(interest, Some(envelope.from), node.now());
        }
        is_taken
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.nonces.insert(interest, node.now());
        self.note(interest, None, node.now());
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        // If the producer's place is unknown, the node can only flood.
        let hop = match node.producer_place(interest.name.content) {
            Some(goal) => self.relay(goal, node).map(Hop::Unicast),
            None => Some(Hop::Broadcast),
        };
        let Some(asked) = self.asked.get_mut(&interest.name) else { return };
        let now = node.now();
        match hop.filter(|_| interest.hop_limit > 0) {
            _ if pending.for_anyone
                && asked.sent.is_some_and(|sent| now - sent < self.info.aggregation()) => {}
            Some(hop) => {
                asked.sent = Some(now);
                node.send_interest(hop, interest);
            }
            None if node.is_own_request() || pending.for_ingress => {}
            None => node.withdraw(interest.name),
        }
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, _: &mut Node) -> bool {
        // Overheard Data is of use too, but not to those who have it already.
        if let Some(asked) = self.asked.get_mut(&data.name) {
            asked.by.retain(|&mut asker| asker != envelope.from && !envelope.is_for(asker));
        }
        true
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        for asker in self.asked.remove(&data.name).into_iter().flat_map(|asked| asked.by) {
            node.send_data(Hop::Unicast(asker), data);
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.asked.clear();
    }

    fn table_entries(&self) -> usize {
        self.nonces.entries() + self.asked.len()
    }
}
