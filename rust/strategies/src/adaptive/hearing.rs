//! What each packet and each word of the forwarder does to a node's flows.

use std::collections::BTreeMap;

use hashlink::LruCache;
use rand::Rng as _;
use rustc_hash::FxBuildHasher;
use vndn_core::strategy::{Node, NodeInfo, NonceMemory, Pending, Provider, Strategy, Timer};
use vndn_core::{ContentId, Data, Encoded, Envelope, Hop, Interest, Name, NodeId, Packet, Time};

use super::config::Config;
use super::flow::{Asker, Chunk, FIRST_FLOW_TIMER, Flow};
use super::gradient::{ADVERTISE, Gradient, Step};
use super::sender::{SEND, Sender};
use super::turn::Turn;
use super::waits::{self, SETTLE, UPDATE_SLOT};
use super::wire::{Advert, Burst, FlowId, Reply, Status, Want};

/// What a frame takes beyond its bytes: headers, preamble, gap and the mean backoff.
const FRAME_OVERHEAD: Time = Time::from_nanos(260_000);
const SEEK_JITTER: Time = Time::from_millis(15);
/// The first advert to arrive is often a lucky one from afar.
const ADVERTS_SETTLE: Time = Time::from_millis(15);
const OFFERS_REMEMBERED: usize = 64;
const OFFER_GAP: Time = Time::from_millis(500);

pub struct Adaptive {
    config: Config,
    info: NodeInfo,
    gradient: Gradient,
    flows: BTreeMap<FlowId, Flow>,
    sender: Sender,
    /// The last burst that was heard, and when the channel is free of it.
    burst: Option<(FlowId, Time)>,
    /// Of Interests that seek a way. Any other is sent once, with a nonce of its own.
    nonces: NonceMemory,
    seeks: BTreeMap<(Time, Name), Interest>,
    offered: LruCache<FlowId, Time, FxBuildHasher>,
}

fn of_content(
    flows: &mut BTreeMap<FlowId, Flow>,
    ContentId(content): ContentId,
) -> impl Iterator<Item = &mut Flow> {
    flows
        .range_mut(FlowId { content, label: 0 }..=FlowId { content, label: u16::MAX })
        .map(|(_, it)| it)
}

impl Adaptive {
    pub fn new(config: Config, info: NodeInfo) -> Self {
        Self {
            gradient: Gradient::new(&config),
            flows: BTreeMap::new(),
            sender: Sender::default(),
            burst: None,
            nonces: NonceMemory::new(info.longest_journey(SEEK_JITTER)),
            seeks: BTreeMap::new(),
            offered: LruCache::with_hasher(OFFERS_REMEMBERED, FxBuildHasher),
            config,
            info,
        }
    }

    /// Another node that answers for an application must not draw the catalog's Interests.
    fn advertises(&self, node: &Node) -> bool {
        node.is_producer() || !self.info.are_producers_told()
    }

    /// Says whether the forwarder is to take the Interest itself. It gets the other names here.
    fn relay(&mut self, interest: &Interest, want: Want, from: NodeId, node: &mut Node) -> bool {
        let (id, now) = (want.flow(interest.name.content), node.now());
        let flow = self.flows.entry(id).or_insert_with(|| Flow::new(id, now));
        if flow.asker.is_none() && !flow.chunks.is_empty() {
            node.send_message(
                Hop::Broadcast,
                &Reply { flow: id, to: from, status: Status::NoRoute },
            );
            return false;
        }
        (flow.asker, flow.asked) = (Some(Asker { id: from, bound: want.bound }), now);
        let (mut earlier, mut is_taken) = (std::mem::take(&mut flow.chunks), false);
        for chunk in want.chunks(interest.name) {
            // An in-record is renewed well before it ends.
            let known = earlier.remove(&chunk).filter(|known| match known {
                Chunk::Taken(since) | Chunk::Missing(_, since) => {
                    now - *since < interest.lifetime_or(self.info.interest_lifetime()) * 0.5
                }
                Chunk::Held(_) => true,
            });
            match known {
                Some(_) => {}
                None if chunk == interest.name.chunk => is_taken = true,
                None => node.take_interest(interest, chunk),
            }
            flow.chunks.insert(chunk, known.unwrap_or(Chunk::Taken(now)));
        }
        flow.down.owes_reply |= !want.is_update;
        flow.wake_by(now + SETTLE, node);
        is_taken
    }

    fn offer(&mut self, heard: &Interest, want: Want, asker: NodeId, node: &mut Node) {
        let (flow, now) = (want.flow(heard.name.content), node.now());
        let is_news = self.config.offers
            && !self.flows.contains_key(&flow)
            && self.offered.peek(&flow).is_none_or(|&last| now - last > OFFER_GAP);
        // A bound of 0 means a producer or a store already.
        if is_news
            && (want.bound > 0 || want.to.is_none())
            && want.chunks(heard.name).all(|chunk| node.can_answer(heard, chunk))
        {
            self.offered.insert(flow, now);
            node.send_message(Hop::Broadcast, &Reply { flow, to: asker, status: Status::Offer });
        }
    }

    fn notice_burst(&mut self, id: FlowId, end: Time) {
        for other in self.flows.values_mut().filter(|it| it.id != id) {
            other.crowded_until = end + waits::CROWD;
        }
        if self.burst.is_none_or(|(last, last_end)| last == id || end > last_end) {
            self.burst = Some((id, end));
        }
    }

    fn hear_reply(&mut self, reply: Reply, from: NodeId, node: &mut Node) {
        let Some(flow) = self.flows.get_mut(&reply.flow) else { return };
        let (up, now) = (&mut flow.up, node.now());
        match reply.status {
            Status::Offer => {
                let link = self.gradient.step(from, node).map(|it| it.link);
                let is_better = up.next.is_none_or(|next| link.is_some_and(|it| it < next.cost()));
                if !is_better || up.refused.contains(&from) {
                    return;
                }
                (up.next, up.ask_at) =
                    (Some(Step { to: from, link: link.unwrap_or(0), rest: 0 }), now);
            }
            _ if !up.is_to(from) => return,
            Status::Wait => up.wait(now),
            Status::Ready => (up.ask_at, flow.quiet_until) = (now, now),
            Status::NoRoute => {
                up.refused.push(from);
                (up.next, up.ask_at) = (None, now);
            }
        }
        up.tries = 0;
        flow.wake_by(flow.up.ask_at, node);
    }
}

impl Strategy for Adaptive {
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        let Some(want) = interest.fields.get::<Want>() else { return false };
        let (from, now) = (envelope.from, node.now());
        self.gradient.avoid(from, Time::ZERO);
        if want.to == Some(node.id()) {
            return self.relay(interest, want, from, node);
        }
        self.offer(interest, want, from, node);
        if let Some(flow) = self.flows.get_mut(&want.flow(interest.name.content))
            && flow.up.is_to(from)
            && flow.up.tries > 0
            && !want.is_update
        {
            flow.up.wait(now);
        }
        want.to.is_none()
            && self.nonces.insert(interest, now)
            && !self.gradient.answer_seeker(from, node)
            && !node.can_answer(interest, interest.name.chunk)
    }

    fn on_own_interest(&mut self, _: &Interest, _: &mut Node) {}

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let (name, now) = (interest.name, node.now());
        let id = match interest.fields.get::<Want>() {
            Some(Want { to: None, .. }) => {
                if interest.hop_limit > 0 {
                    let due = now + node.jitter(SEEK_JITTER);
                    self.seeks.insert((due, name), interest);
                    node.wake_at(due, Timer::Interest(name));
                }
                // It only finds a way, and no Data comes back for it.
                if !pending.for_ingress {
                    node.withdraw(name);
                }
                return;
            }
            Some(want) => want.flow(name.content),
            None => match of_content(&mut self.flows, name.content)
                .find(|it| it.goes_on_with(name.chunk))
            {
                Some(own) => own.id,
                None => FlowId { content: name.content.0, label: node.rng().random() },
            },
        };
        let flow = self.flows.entry(id).or_insert_with(|| Flow::new(id, now));
        let earlier = flow.chunks.insert(name.chunk, Chunk::Missing(interest, now));
        (flow.asked, flow.furthest) = (now, flow.furthest.max(name.chunk));
        // An Interest that is still being tried will name it.
        if !matches!(earlier, Some(Chunk::Missing(..))) && flow.up.tries == 0 && flow.up.seeks == 0
        {
            flow.up.ask_at = now;
        }
        flow.wake_by(now + SETTLE, node);
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        let (now, burst) = (node.now(), data.fields.get::<Burst>());
        let frame = Time::from_secs(8.0 * f64::from(envelope.bytes) / self.info.rate_bps())
            + FRAME_OVERHEAD;
        self.gradient.avoid(envelope.from, Time::ZERO);
        if let Some(Burst { label, left }) = burst {
            let (id, end) =
                (FlowId { content: data.name.content.0, label }, now + frame * f64::from(left));
            self.notice_burst(id, end + waits::AFTER_BURST);
        }
        let is_ours = |flow: &Flow| burst.filter(|it| it.label == flow.id.label);
        let is_meant = |flow: &Flow| is_ours(flow).is_some() && flow.up.is_to(envelope.from);
        if !self.config.overhear
            && !of_content(&mut self.flows, data.name.content).any(|it| is_meant(it))
        {
            return false;
        }
        for flow in of_content(&mut self.flows, data.name.content) {
            let is_gain = flow.misses(data.name.chunk);
            if let Some(burst) = is_ours(flow) {
                let end = now + frame * f64::from(burst.left);
                if is_meant(flow) {
                    flow.take_the_channel();
                    flow.quiet_until = end + if self.config.updates { UPDATE_SLOT } else { SETTLE };
                    (flow.up.tries, flow.up.waits, flow.up.ask_at) = (0, 0, now);
                } else {
                    flow.quiet_until = end + node.jitter(UPDATE_SLOT * 0.5);
                    flow.up.has_news |= is_gain && self.config.updates;
                }
            }
            if is_gain && flow.asker.is_none() {
                flow.chunks.remove(&data.name.chunk);
            }
            flow.wake_by(flow.quiet_until, node);
        }
        true
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        // A seeker has no flow here. It gets no way to a node that does not advertise, so it gets the Data.
        let is_sought = node.is_answering()
            && !self.advertises(node)
            && data.name.content.is_of_application()
            && of_content(&mut self.flows, data.name.content).all(|it| it.asker.is_none());
        if is_sought {
            return node.send_data(Hop::Broadcast, data);
        }
        for flow in of_content(&mut self.flows, data.name.content).filter(|it| it.asker.is_some()) {
            if let Some(chunk) = flow.chunks.get_mut(&data.name.chunk) {
                *chunk = Chunk::Held(data);
                flow.wake_by(flow.quiet_until.max(node.now() + SETTLE), node);
            }
        }
    }

    fn before_answer(&mut self, _: &Interest, provider: Provider, node: &mut Node) {
        if provider == Provider::Application && self.advertises(node) {
            self.gradient.serve(node);
        }
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        if let Some(&advert) = message.get::<Advert>() {
            self.gradient.hear(envelope.from, advert, node);
            for flow in self.flows.values_mut().filter(|it| it.up.seeks > 0 && it.up.next.is_none())
            {
                flow.up.ask_at = flow.up.ask_at.min(node.now() + ADVERTS_SETTLE);
                flow.wake_by(flow.up.ask_at, node);
            }
        } else if let Some(&reply) = message.get::<Reply>() {
            self.gradient.avoid(envelope.from, Time::ZERO);
            if reply.to == node.id() {
                self.hear_reply(reply, envelope.from, node);
            }
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        let now = node.now();
        match timer {
            ADVERTISE => self.gradient.on_timer(node),
            SEND | Timer::Data(_) => {}
            Timer::Interest(name) => {
                if let Some(interest) = self.seeks.remove(&(now, name)) {
                    node.send_interest(Hop::Broadcast, interest);
                }
            }
            Timer::Other(number) => {
                let Self { config, info, gradient, sender, nonces, flows, burst, .. } = self;
                let lifetime = info.interest_lifetime();
                let mut turn =
                    Turn { config, lifetime, burst: *burst, gradient, sender, nonces, node };
                let ended: Vec<FlowId> = of_content(flows, ContentId(number - FIRST_FLOW_TIMER))
                    .filter_map(|flow| (flow.take_due(now) && !turn.take(flow)).then_some(flow.id))
                    .collect();
                ended.iter().for_each(|id| drop(flows.remove(id)));
            }
        }
        self.sender.send_next(&mut self.flows, node);
    }

    fn after_transmission(&mut self, packet: &Packet, _: Hop, node: &mut Node) {
        match packet {
            Packet::Data(_) => {
                self.sender.after_transmission();
                self.sender.send_next(&mut self.flows, node);
            }
            Packet::Interest(interest) => {
                if let Some(want @ Want { to: Some(_), is_update: false, .. }) =
                    interest.fields.get()
                    && let Some(flow) = self.flows.get_mut(&want.flow(interest.name.content))
                    && flow.up.tries > 0
                {
                    let in_crowd = if node.now() < flow.crowded_until { 2 } else { 0 };
                    flow.up.ask_at = node.now() + waits::timeout(flow.up.tries + in_crowd, node);
                    flow.wake_by(flow.up.ask_at, node);
                }
            }
            Packet::Message(_) => {}
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.gradient.clear();
        self.flows.clear();
        self.seeks.clear();
        self.sender = Sender::default();
    }

    fn table_entries(&self) -> usize {
        let chunks: usize = self.flows.values().map(|flow| 1 + flow.chunks.len()).sum();
        chunks
            + self.gradient.entries()
            + self.nonces.entries()
            + self.seeks.len()
            + self.offered.len()
    }
}
