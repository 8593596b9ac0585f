//! Every decision that one node makes. The hooks are called by NFD in ndnSIM, and in the same
//! order by [`Forwarder`](super::Forwarder) elsewhere.

use std::sync::Arc;

use rand::Rng as _;

use super::catalog::Producer;
use super::channel_usage::ChannelUsage;
use super::consumer::Consumer;
use super::metrics::Receiver;
use super::strategy::Strategy;
use super::{
    Cache, Catalog, Circumstances, Clock, ConsumerSettings, Context, Data, Envelope, Event, Face,
    Hop, Interest, InterestFields, Medium, Message, NodeId, Packet, Purpose, Rng, Timer, stream,
};
use crate::{ContentId, Name, Needs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Vehicle,
    /// An RSU, or a node with wires.
    Fixed,
}

pub struct NodeSetup {
    pub id: NodeId,
    pub kind: Kind,
    pub medium: Medium,
    pub needs: Needs,
    pub clock: Clock,
    pub consumer: ConsumerSettings,
    pub cache: Option<Cache>,
    /// Every node may read a content's size and place from it, as it would from the name.
    pub catalog: Arc<Catalog>,
    /// The node answers every Interest itself, and has no cache.
    pub is_producer: bool,
    pub radio_rate_bps: f64,
}

/// The in-records that a name had before an Interest for it arrived.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pending {
    pub for_anyone: bool,
    /// For the face that the Interest came by.
    pub for_ingress: bool,
}

pub struct Node {
    kind: Kind,
    strategy: Strategy,
    needs: Needs,
    clock: Clock,
    is_producer: bool,
    /// The Data on its way through the forwarder is this node's own answer.
    is_answering: bool,
    cache: Option<Cache>,
    usage: Option<ChannelUsage>,
    consumer: Consumer,
    producer: Producer,
    catalog: Arc<Catalog>,
    nonces: Rng,
    path_draws: Rng,
}

impl Node {
    pub fn new(setup: NodeSetup) -> Self {
        let NodeSetup { id, kind, needs, clock, catalog, .. } = setup;
        Self {
            kind,
            strategy: Strategy::new(setup.medium, id, catalog.seed, &catalog),
            needs,
            clock,
            is_producer: setup.is_producer,
            is_answering: false,
            cache: setup.cache,
            usage: needs
                .contains(Needs::CHANNEL_USAGE)
                .then(|| ChannelUsage::new(setup.radio_rate_bps)),
            consumer: Consumer::new(setup.consumer),
            producer: Producer::default(),
            nonces: stream(catalog.seed, Purpose::Nonce, id),
            path_draws: stream(catalog.seed, Purpose::PathDraw, id),
            catalog,
        }
    }

    pub fn cache(&self) -> Option<&Cache> {
        self.cache.as_ref()
    }

    /// The head of the node's cluster, which may be itself; `None` in a scheme without clusters.
    pub fn head(&self) -> Option<NodeId> {
        if let Strategy::Cluster(cluster) = &self.strategy { cluster.head() } else { None }
    }

    /// The size of all tables of the cluster or region protocol.
    pub fn table_entries(&self) -> usize {
        match &self.strategy {
            Strategy::Cluster(cluster) => cluster.table_entries(),
            Strategy::Region(region) => region.table_entries(),
            Strategy::Broadcast(_) | Strategy::ShortestPath(_) => 0,
        }
    }

    pub fn face_of(&self, envelope: Envelope) -> Face {
        if let Strategy::ShortestPath(_) = self.strategy {
            Face::Link(envelope.from)
        } else {
            Face::Radio
        }
    }

    /// All that happens to a node without its forwarder, which takes the Interests and Data.
    #[inline]
    pub fn on_event(&mut self, event: Event, cx: &mut Context) {
        match event {
            Event::Enter => self.enter(cx),
            Event::Leave => self.leave(cx),
            Event::Request(content) => self.request(content, cx),
            Event::Timer(timer) => self.on_timer(timer, cx),
            Event::Heard(envelope, Packet::Control(message)) => {
                self.hear_message(message, envelope, cx)
            }
            Event::Heard(..) => {}
        }
    }

    /// The node goes on the air.
    fn enter(&mut self, cx: &mut Context) {
        match &mut self.strategy {
            Strategy::Cluster(cluster) => cluster.enter(cx),
            Strategy::Region(region) => region.enter(cx),
            Strategy::Broadcast(_) | Strategy::ShortestPath(_) => {}
        }
    }

    /// The vehicle leaves the road: its requests fail and it sends nothing more.
    fn leave(&mut self, cx: &mut Context) {
        self.consumer.clear();
        match &mut self.strategy {
            Strategy::Broadcast(radio) => radio.clear(),
            Strategy::Cluster(cluster) => cluster.leave(self.cache.as_ref(), cx),
            Strategy::Region(region) => region.leave(),
            Strategy::ShortestPath(_) => {}
        }
    }

    /// The node's user wants a content.
    fn request(&mut self, content: ContentId, cx: &mut Context) {
        if let Strategy::Region(region) = &mut self.strategy {
            region.request(content);
        }
        self.consumer.request(content, self.catalog.chunks(content), cx);
    }

    fn on_timer(&mut self, timer: Timer, cx: &mut Context) {
        match (timer, &mut self.strategy) {
            (Timer::Retry(name), _) => self.consumer.retry_due(name, cx),
            (_, Strategy::Broadcast(radio)) => radio.on_timer(timer, self.clock, cx),
            (_, Strategy::Cluster(cluster)) => cluster.tick(self.cache.as_ref(), cx),
            (_, Strategy::Region(region)) => region.on_timer(timer, cx),
            (_, Strategy::ShortestPath(_)) => {}
        }
    }

    /// Whether an Interest that the forwarder handed to the radio may still be sent.
    pub fn holds_interest(&self, name: Name) -> bool {
        match &self.strategy {
            Strategy::Broadcast(radio) => radio.holds_interest(name),
            Strategy::Cluster(cluster) => cluster.links.holds(name),
            Strategy::Region(region) => region.links.holds(name),
            Strategy::ShortestPath(_) => false,
        }
    }

    /// The same for Data.
    pub fn holds_data(&self, name: Name) -> bool {
        matches!(&self.strategy, Strategy::Broadcast(radio) if radio.holds_data(name))
    }

    /// The latest Data of this name in a cluster member's temporary buffer.
    pub fn overheard(&self, name: Name) -> Option<&Data> {
        if let Strategy::Cluster(cluster) = &self.strategy { cluster.overheard(name) } else { None }
    }

    /// Makes the Interest for an [`Action::Express`](super::Action), which the forwarder takes next.
    pub fn express(&mut self, name: Name, cx: &mut Context) -> Interest {
        let fields = InterestFields::new(self.needs, cx.now);
        let interest = Interest {
            name,
            nonce: self.nonces.random(),
            hop_limit: self.strategy.hop_limit(),
            fields,
        };
        if let Some(links) = self.strategy.unicast() {
            links.express(&interest, cx.now);
        }
        if let Strategy::Cluster(cluster) = &mut self.strategy {
            cluster.monitor(name, fields.requested, None, cx.now);
        }
        if let Some(cache) = &mut self.cache {
            cache.on_interest(name, fields.requested, cx);
        }
        interest
    }

    /// An Interest has reached a face. Returns it if the forwarder is to take it.
    #[inline]
    pub fn hear_interest(
        &mut self,
        heard: &Interest,
        envelope: Envelope,
        cx: &mut Context,
    ) -> Option<Interest> {
        self.sense(envelope, cx);
        let is_taken = match &mut self.strategy {
            Strategy::Broadcast(radio) => radio.hear_interest(heard, cx),
            Strategy::Cluster(cluster) => cluster.hear_interest(heard, envelope, cx.now),
            Strategy::Region(region) => region.links.hear_interest(heard, envelope, cx.now),
            Strategy::ShortestPath(_) => true,
        };
        if !is_taken {
            return None;
        }
        if let Some(cache) = &mut self.cache {
            cache.on_interest(heard.name, heard.fields.requested, cx);
        }
        Some(Interest { hop_limit: heard.hop_limit.saturating_sub(1), ..*heard })
    }

    /// Data has reached a face, and is changed to what this node sees. Says whether the forwarder
    /// is to take it, which it must do only after any [`Action::Withdraw`](super::Action).
    #[inline]
    pub fn hear_data(&mut self, data: &mut Data, envelope: Envelope, cx: &mut Context) -> bool {
        self.sense(envelope, cx);
        data.fields.arrive(self.cache.is_some(), cx.now);
        data.provenance.hops = data.provenance.hops.saturating_add(1);
        if self.clock.forbids(data, cx.now) {
            return false;
        }
        self.is_answering = false;
        match &mut self.strategy {
            Strategy::Broadcast(radio) => radio.hear_data(data, cx),
            Strategy::Cluster(cluster) => return cluster.hear_data(data, envelope, cx.now),
            Strategy::Region(region) => return region.links.hear_data(data.name, envelope, cx.now),
            Strategy::ShortestPath(_) => {}
        }
        true
    }

    fn hear_message(&mut self, message: &Message, envelope: Envelope, cx: &mut Context) {
        self.sense(envelope, cx);
        match &mut self.strategy {
            Strategy::Cluster(cluster) => {
                cluster.hear_message(message, envelope, self.cache.as_mut(), cx)
            }
            Strategy::Region(region) => region.hear_message(message, envelope, cx),
            Strategy::Broadcast(_) | Strategy::ShortestPath(_) => {}
        }
    }

    /// Searches the store, which the forwarder does unless the name has in-records.
    #[inline]
    pub fn lookup(&mut self, interest: &Interest, cx: &mut Context) -> Option<Data> {
        let mut data = self.cache.as_mut()?.lookup(interest.name, cx)?;
        data.provenance.cache = Some(self.kind);
        if let Some(links) = self.strategy.unicast() {
            links.hit();
        }
        self.answer(interest, &mut data, cx);
        Some(data)
    }

    /// The store did not answer, and the Interest has its in-record. Returns the face that it was
    /// handed to; for [`Face::App`] the forwarder then calls [`Self::produce`].
    #[inline]
    pub fn forward(
        &mut self,
        mut interest: Interest,
        pending: Pending,
        cx: &mut Context,
    ) -> Option<Face> {
        if self.is_producer {
            if let Some(links) = self.strategy.unicast() {
                links.hold(interest, cx.now);
            }
            return Some(Face::App);
        }
        if let Some(capacity) = self.capacity() {
            let betweenness = match &self.strategy {
                Strategy::ShortestPath(routes) => routes.betweenness,
                _ => 0.0,
            };
            interest.fields.pass_cache(capacity, betweenness);
        }
        match &mut self.strategy {
            Strategy::Broadcast(radio) => {
                radio.queue_interest(interest, !pending.for_ingress, cx).then_some(Face::Radio)
            }
            Strategy::Cluster(cluster) => cluster.forward(interest, pending, cx),
            Strategy::Region(region) => region.forward(interest, pending, cx),
            Strategy::ShortestPath(_) if pending.for_anyone && !pending.for_ingress => None,
            Strategy::ShortestPath(routes) => {
                let next = routes.to(interest.name.content, &self.catalog)?.next_hop;
                cx.send_interest(Hop::Wire(next), interest);
                Some(Face::Link(next))
            }
        }
    }

    /// The producer's application answers.
    pub fn produce(&mut self, interest: &Interest, cx: &mut Context) -> Data {
        let mut data = self.producer.make(interest.name, &self.catalog, self.needs, cx.now);
        self.clock.start_carrying(&mut data);
        if let Some(links) = self.strategy.unicast() {
            links.satisfy(interest.name, cx.now);
        }
        self.answer(interest, &mut data, cx);
        data
    }

    /// Offers Data to the store, and says whether this copy was kept. A vehicle does not cache what
    /// it has just produced.
    #[inline]
    pub fn admit(&mut self, data: &Data, solicited: bool, cx: &mut Context) -> bool {
        let Some(cache) = self.cache.as_mut().filter(|_| !self.is_answering) else { return false };
        let here = Circumstances {
            is_own_request: solicited && self.consumer.waits_for(data.name),
            channel_usage: self.usage.as_ref().map(ChannelUsage::share),
        };
        match &mut self.strategy {
            Strategy::Cluster(cluster) => cluster.admit(data, solicited, here, cache, cx),
            _ => cache.offer(data, solicited, here, cx).kept,
        }
    }

    /// The forwarder sends Data to a face that asked for it.
    #[inline]
    pub fn send_data(&mut self, data: &Data, face: Face, cx: &mut Context) {
        if face == Face::App {
            let hops_to_producer = match &self.strategy {
                Strategy::ShortestPath(routes) => {
                    routes.to(data.name.content, &self.catalog).map(|it| it.hops)
                }
                _ => None,
            };
            return self.consumer.on_data(
                data,
                Receiver { hops_to_producer, cluster: self.head() },
                cx,
            );
        }
        let mut data = *data;
        data.fields.leave(self.capacity().unwrap_or(0));
        match (&mut self.strategy, face) {
            (Strategy::Broadcast(radio), _) => radio.queue_data(data, self.is_answering, cx),
            (Strategy::Cluster(cluster), _) => cluster.send_data(data, cx),
            (Strategy::Region(region), _) => region.links.send_data(data, |asker| asker.back, cx),
            (Strategy::ShortestPath(_), Face::Link(next)) => cx.send_data(Hop::Wire(next), data),
            (Strategy::ShortestPath(_), _) => {}
        }
    }

    fn sense(&mut self, envelope: Envelope, cx: &Context) {
        if let Some(usage) = &mut self.usage {
            usage.hear(envelope, cx.now);
        }
    }

    fn capacity(&self) -> Option<u32> {
        self.cache.as_ref().map(|cache| u32::try_from(cache.capacity()).unwrap_or(u32::MAX))
    }

    fn answer(&mut self, interest: &Interest, data: &mut Data, cx: &Context) {
        self.is_answering = true;
        data.provenance.cluster = self.head();
        let capacity = self.capacity();
        if let (Strategy::Cluster(cluster), Some(capacity)) = (&mut self.strategy, capacity) {
            cluster.answer(data.name, capacity as usize, cx.now);
        }
        data.fields.answer(self.needs, &interest.fields, cx.pose, capacity, &mut self.path_draws);
    }
}
