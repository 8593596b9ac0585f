//! What these strategies share: RSUs send beacons, and each node passes a miss to the one above it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_core::strategy::{Node, NodeInfo, Pending, Provider, Role, Strategy, Timer};
use vndn_core::{
    ContentId, Data, Encoded, Envelope, Hop, Interest, Message, NodeId, Position, Time,
};

use crate::parts::{Padding, Ticker, Unicast};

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

pub struct Access {
    pub links: Unicast,
    pub info: NodeInfo,
    heard: BTreeMap<NodeId, (Rsu, Time)>,
    ticker: Ticker,
}

impl Access {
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

/// What one strategy does otherwise. The triggers are those of [`Strategy`].
#[allow(unused_variables)]
pub trait Service {
    fn on_interest(
        &mut self,
        heard: &Interest,
        envelope: Envelope,
        access: &mut Access,
        node: &mut Node,
    ) -> bool {
        access.links.hear_interest(heard, envelope, node)
    }

    fn after_miss(
        &mut self,
        interest: Interest,
        pending: Pending,
        access: &mut Access,
        node: &mut Node,
    ) {
        access.send(interest, pending, access.uplink(node), node);
    }

    fn on_data(
        &mut self,
        data: &Data,
        envelope: Envelope,
        access: &mut Access,
        node: &mut Node,
    ) -> bool {
        access.links.hear_data(data.name, envelope, node.now())
    }

    fn after_satisfy(&mut self, data: Data, access: &mut Access, node: &mut Node) {
        access.links.send_data(data, |asker| asker.back, node);
    }

    fn on_message(
        &mut self,
        message: &Encoded,
        envelope: Envelope,
        access: &mut Access,
        node: &mut Node,
    ) {
    }

    fn on_timer(&mut self, timer: Timer, access: &mut Access, node: &mut Node);

    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        node.offer(data, is_solicited);
    }

    fn on_request(&mut self, content: ContentId) {}

    fn on_enter(&mut self, access: &Access, node: &mut Node) {}

    fn on_leave(&mut self) {}

    fn table_entries(&self) -> usize;
}

pub struct Roadside<S> {
    access: Access,
    service: S,
}

impl<S> Roadside<S> {
    pub fn new(info: NodeInfo, service: S) -> Self {
        let links = Unicast::new(&info, Padding::default());
        Self {
            access: Access { links, info, heard: BTreeMap::new(), ticker: Ticker::default() },
            service,
        }
    }
}

impl<S: Service> Strategy for Roadside<S> {
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        self.service.on_interest(interest, envelope, &mut self.access, node)
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.access.links.express(interest, node.now());
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        self.service.after_miss(interest, pending, &mut self.access, node);
    }

    fn before_answer(&mut self, interest: &Interest, provider: Provider, node: &mut Node) {
        self.access.links.answer(interest.name, provider, node.now());
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.service.on_data(data, envelope, &mut self.access, node)
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        self.service.after_satisfy(data, &mut self.access, node);
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        if let Some(&rsu) = message.get::<Rsu>() {
            self.access.heard.retain(|_, (_, heard)| node.now() - *heard <= SILENCE);
            self.access.heard.insert(rsu.id, (rsu, node.now()));
        }
        self.service.on_message(message, envelope, &mut self.access, node);
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        match self.access.own_address(node) {
            Some(rsu) if self.access.ticker.is_due(timer, node.now()) => {
                node.send_message(Hop::Broadcast, &rsu);
                self.access.ticker.wake_after(BEACON_PERIOD, node);
            }
            _ => self.service.on_timer(timer, &mut self.access, node),
        }
    }

    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        self.service.before_caching(data, is_solicited, node);
    }

    fn on_request(&mut self, content: ContentId, _: &mut Node) {
        self.service.on_request(content);
    }

    fn on_enter(&mut self, node: &mut Node) {
        self.service.on_enter(&self.access, node);
        if self.access.own_address(node).is_some() {
            self.access.ticker.wake_after(node.jitter(BEACON_PERIOD), node);
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.access.links.clear();
        self.service.on_leave();
    }

    fn table_entries(&self) -> usize {
        self.access.links.table_entries() + self.access.heard.len() + self.service.table_entries()
    }
}
