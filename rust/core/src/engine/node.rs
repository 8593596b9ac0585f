//! Every decision that one node makes. The hooks are called by NFD in ndnSIM, and in the same
//! order by [`Forwarder`](super::Forwarder) elsewhere.

use rand::Rng as _;
use rustc_hash::FxHashMap;

use super::broadcast::Broadcast;
use super::consumer::Consumer;
use super::{
    BroadcastSettings, Cache, Catalog, ConsumerSettings, Context, Data, DataFields, Expiry,
    Face, Interest, InterestFields, NodeId, Packet, Purpose, Rng, Routes, Timer, stream,
};
use crate::{ContentId, Name, Needs, Time};

/// How a node reaches the others.
pub enum Medium {
    Radio(BroadcastSettings),
    Wires(Routes),
}

pub struct NodeSetup {
    pub seed: u64,
    pub id: NodeId,
    pub medium: Medium,
    pub needs: Needs,
    pub expiry: Expiry,
    pub consumer: ConsumerSettings,
    pub cache: Option<Cache>,
    /// Makes the node a producer, which has no cache.
    pub catalog: Option<Catalog>,
}

/// The in-records that a name had before an Interest for it arrived.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pending {
    pub for_anyone: bool,
    /// For the face that the Interest came by.
    pub for_ingress: bool,
}

enum Strategy {
    Broadcast(Box<Broadcast>),
    ShortestPath(Routes),
}

pub struct Node {
    seed: u64,
    strategy: Strategy,
    needs: Needs,
    expiry: Expiry,
    consumer: Consumer,
    cache: Option<Cache>,
    catalog: Option<Catalog>,
    versions_made: FxHashMap<ContentId, Time>,
    /// The Data on its way through the forwarder is this node's own answer.
    is_answering: bool,
    nonces: Rng,
    path_draws: Rng,
}

impl Node {
    pub fn new(setup: NodeSetup) -> Self {
        let NodeSetup { seed, id, medium, needs, expiry, consumer, cache, catalog } = setup;
        let strategy = match medium {
            Medium::Radio(settings) => Strategy::Broadcast(Box::new(Broadcast::new(
                settings,
                stream(seed, Purpose::Deferral, id),
            ))),
            Medium::Wires(routes) => Strategy::ShortestPath(routes),
        };
        Self {
            seed,
            strategy,
            needs,
            expiry,
            consumer: Consumer::new(consumer),
            cache,
            catalog,
            versions_made: FxHashMap::default(),
            is_answering: false,
            nonces: stream(seed, Purpose::Nonce, id),
            path_draws: stream(seed, Purpose::PathDraw, id),
        }
    }

    pub fn cache(&self) -> Option<&Cache> {
        self.cache.as_ref()
    }

    pub fn is_producer(&self) -> bool {
        self.catalog.is_some()
    }

    /// The node's user wants a content.
    pub fn request(&mut self, content: ContentId, cx: &mut Context) {
        self.consumer.request(content, cx);
    }

    pub fn on_timer(&mut self, timer: Timer, cx: &mut Context) {
        match (timer, &mut self.strategy) {
            (Timer::Retry(name), _) => self.consumer.retry_due(name, cx),
            (Timer::Interest(name), Strategy::Broadcast(radio)) => radio.interest_due(name, cx),
            (Timer::Data(name), Strategy::Broadcast(radio)) => {
                radio.data_due(name, self.expiry, cx)
            }
            (_, Strategy::ShortestPath(_)) => {}
        }
    }

    /// Whether the deferred packet that `timer` stands for may still be sent.
    pub fn holds(&self, timer: Timer) -> bool {
        matches!(&self.strategy, Strategy::Broadcast(radio) if radio.holds(timer))
    }

    /// The vehicle leaves the road: its requests fail and it sends nothing more.
    pub fn leave(&mut self) {
        self.consumer.clear();
        if let Strategy::Broadcast(radio) = &mut self.strategy {
            radio.clear();
        }
    }

    /// Makes the Interest for an [`Action::Express`](super::Action), which the forwarder takes next.
    pub fn express(&mut self, name: Name, cx: &mut Context) -> Interest {
        let hop_limit = match &self.strategy {
            Strategy::Broadcast(radio) => radio.hop_limit(),
            Strategy::ShortestPath(_) => u8::MAX,
        };
        if let Some(cache) = &mut self.cache {
            cache.on_interest(name, cx);
        }
        let fields = InterestFields::new(self.needs);
        Interest { name, nonce: self.nonces.random(), hop_limit, fields }
    }

    /// An Interest has reached a face. Returns it if the forwarder is to take it.
    pub fn hear_interest(&mut self, heard: &Interest, cx: &mut Context) -> Option<Interest> {
        if let Strategy::Broadcast(radio) = &mut self.strategy
            && !radio.hear_interest(heard, cx)
        {
            return None;
        }
        if let Some(cache) = &mut self.cache {
            cache.on_interest(heard.name, cx);
        }
        Some(Interest { hop_limit: heard.hop_limit.saturating_sub(1), ..*heard })
    }

    /// Data has reached a face. Returns it if the forwarder is to take it, which it must do only
    /// after any [`Action::Withdraw`](super::Action).
    pub fn hear_data(&mut self, heard: &Data, cx: &mut Context) -> Option<Data> {
        if self.expiry.forbids(heard, cx.now) {
            return None;
        }
        if let Strategy::Broadcast(radio) = &mut self.strategy {
            radio.hear_data(heard, cx);
        }
        self.is_answering = false;
        let mut data = *heard;
        data.fields.arrive(self.cache.is_some());
        data.provenance.hops = data.provenance.hops.saturating_add(1);
        Some(data)
    }

    /// Searches the store, which the forwarder does unless the name has in-records.
    pub fn lookup(&mut self, interest: &Interest, cx: &mut Context) -> Option<Data> {
        let mut data = self.cache.as_mut()?.lookup(interest.name, cx)?;
        data.provenance.from_cache = true;
        Some(self.answer(interest, data, cx))
    }

    /// The store did not answer, and the Interest has its in-record. Returns the face that it was
    /// handed to; for [`Face::App`] the forwarder then calls [`Self::produce`].
    pub fn forward(
        &mut self,
        mut interest: Interest,
        pending: Pending,
        cx: &mut Context,
    ) -> Option<Face> {
        if self.is_producer() {
            return Some(Face::App);
        }
        if let Some(capacity) = self.capacity() {
            let betweenness = match &self.strategy {
                Strategy::ShortestPath(routes) => routes.betweenness,
                Strategy::Broadcast(_) => 0.0,
            };
            interest.fields.pass_cache(capacity, betweenness);
        }
        match &mut self.strategy {
            Strategy::Broadcast(radio) => {
                radio.queue_interest(interest, !pending.for_ingress, cx).then_some(Face::Radio)
            }
            Strategy::ShortestPath(_) if pending.for_anyone && !pending.for_ingress => None,
            Strategy::ShortestPath(routes) => {
                let face = Face::Link(routes.to(interest.name.content, self.seed)?.next_hop);
                cx.send(face, Packet::Interest(interest));
                Some(face)
            }
        }
    }

    /// The producer's application answers.
    pub fn produce(&mut self, interest: &Interest, cx: &mut Context) -> Data {
        let version = self.catalog.and_then(|catalog| {
            catalog.version(interest.name.content, cx.now, &mut self.versions_made)
        });
        self.answer(interest, Data::new(interest.name, version), cx)
    }

    /// Offers Data to the store, and says whether this copy was kept.
    pub fn admit(&mut self, data: &Data, solicited: bool, cx: &mut Context) -> bool {
        self.cache.as_mut().is_some_and(|cache| cache.offer(data, solicited, cx).kept)
    }

    /// The forwarder sends Data to a face that asked for it.
    pub fn send_data(&mut self, mut data: Data, face: Face, cx: &mut Context) {
        data.fields.leave(self.capacity().unwrap_or(0));
        match (face, &mut self.strategy) {
            (Face::App, Strategy::Broadcast(_)) => self.consumer.on_data(&data, None, cx),
            (Face::App, Strategy::ShortestPath(routes)) => {
                let hops = routes.to(data.name.content, self.seed).map(|route| route.hops);
                self.consumer.on_data(&data, hops, cx);
            }
            (_, Strategy::Broadcast(radio)) => radio.queue_data(data, self.is_answering, cx),
            (_, Strategy::ShortestPath(_)) => cx.send(face, Packet::Data(data)),
        }
    }

    fn capacity(&self) -> Option<u32> {
        self.cache.as_ref().map(|cache| u32::try_from(cache.capacity()).unwrap_or(u32::MAX))
    }

    fn answer(&mut self, interest: &Interest, data: Data, cx: &Context) -> Data {
        self.is_answering = true;
        let (asked, capacity) = (&interest.fields, self.capacity());
        let fields = DataFields::answer(self.needs, asked, cx.pose, capacity, &mut self.path_draws);
        Data { fields, ..data }
    }
}
