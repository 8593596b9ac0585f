//! What these strategies share: RSUs send beacons, and each node passes a miss to the one above it.

use std::collections::BTreeMap;

use crate::parts::{Padding, Ticker, Unicast};
use crate::prelude::*;

const BEACON_PERIOD: Time = Time::from_millis(500);
/// A vehicle forgets an RSU that it has not heard for this long.
const SILENCE: Time = Time::from_millis(5000);

/// An RSU's beacon, and its address on the wires.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Rsu {
    pub id: NodeId,
    pub base: NodeId,
    pub position: Position,
}

impl Message for Rsu {
    const TYPE: u8 = 48;
}

/// The strategy that each of them wraps.
pub struct Access {
    pub links: Unicast,
    pub info: NodeInfo,
    heard: BTreeMap<NodeId, (Rsu, Time)>,
    ticker: Ticker,
}

impl Access {
    pub fn new(info: NodeInfo) -> Self {
        let links = Unicast::new(&info, Padding::default());
        Self { links, info, heard: BTreeMap::new(), ticker: Ticker::default() }
    }

    /// `None` unless this node is an RSU.
    pub fn own_address(&self, node: &Node) -> Option<Rsu> {
        let &Role::Rsu { base: Some(base) } = self.info.role() else { return None };
        Some(Rsu { id: node.id(), base, position: node.position() })
    }

    pub fn is_vehicle(&self) -> bool {
        *self.info.role() == Role::Vehicle
    }

    pub fn nearest_rsu(&self, node: &Node) -> Option<Rsu> {
        let live = self.heard.values().filter(|it| node.now() - it.1 <= SILENCE).map(|it| it.0);
        let distance = |rsu: &Rsu| rsu.position.distance(node.position());
        live.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub fn uplink(&self, node: &Node) -> Option<Hop> {
        match *self.info.role() {
            Role::Vehicle => self.nearest_rsu(node).map(|rsu| Hop::Unicast(rsu.id)),
            Role::Rsu { base } => base.map(Hop::Wire),
            Role::BaseStation { origin, .. } => Some(Hop::Wire(origin)),
            _ => None,
        }
    }

    /// Holds the Interest, and sends it by `hop` unless it can wait for one that is under way.
    pub fn send(
        &mut self,
        interest: Interest,
        pending: Pending,
        hop: Option<Hop>,
        node: &mut Node,
    ) {
        let joins = self.links.can_join(interest.name, pending, node.now());
        self.links.hold(interest, node.now());
        if let Some(hop) = hop.filter(|_| !joins) {
            self.links.send(interest.name, hop, None, node);
        }
    }
}

impl Strategy for Access {
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        self.links.hear_interest(interest, envelope, node)
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.links.express(interest, node.now());
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        self.send(interest, pending, self.uplink(node), node);
    }

    fn before_answer(&mut self, interest: &Interest, provider: Provider, node: &mut Node) {
        self.links.answer(interest.name, provider, node.now());
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.links.hear_data(data.name, envelope, node.now())
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        self.links.send_data(data, |asker| asker.back, node);
    }

    fn on_message(&mut self, message: &Encoded, _: Envelope, node: &mut Node) {
        if let Some(&rsu) = message.get::<Rsu>() {
            self.heard.retain(|_, (_, heard)| node.now() - *heard <= SILENCE);
            self.heard.insert(rsu.id, (rsu, node.now()));
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        if let Some(rsu) = self.own_address(node).filter(|_| self.ticker.is_due(timer, node.now()))
        {
            node.send_message(Hop::Broadcast, &rsu);
            self.ticker.wake_after(BEACON_PERIOD, node);
        }
    }

    fn on_enter(&mut self, node: &mut Node) {
        if self.own_address(node).is_some() {
            self.ticker.wake_after(node.jitter(BEACON_PERIOD), node);
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.links.clear();
    }

    fn table_entries(&self) -> usize {
        self.links.table_entries() + self.heard.len()
    }
}
