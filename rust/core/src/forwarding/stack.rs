//! A node without its PIT, and all that happens to the node outside the two pipelines.

use std::ops::Range;

use rand::Rng as _;

use super::node::Node;
use super::scheme::StrategyFactory;
use super::strategy::Strategy;
use crate::application::cache_node::CacheNode;
use crate::application::consistency::{Consistency, ConsistencyFactory};
use crate::application::installed::{Installation, Installed};
use crate::application::running::{Applications, Running};
use crate::application::{Application, ApplicationFactory, Host};
use crate::base::{Needs, Purpose, Rng, Time, getters, stream};
use crate::link::{
    Action, Alarm, Beacon, ChannelUsage, Context, Event, NeighbourTable, Outgoing, Routes,
    SendQueue,
};
use crate::metrics::Meter;
use crate::node::{NodeInfo, NodeState, Notices};
use crate::packet::{
    APPLICATION_TYPE, CONSISTENCY_TYPES, ContentId, Encoded, Envelope, FIRST_POLICY_TYPE, Hop,
    Name, NodeId, Packet,
};
use crate::store::{Admission, Cache, Clock};

/// Beacons stray by up to this share of their period, so that no two collide for ever.
const BEACON_JITTER: f64 = 0.05;

/// What a [`Stack`] is made of. Its applications are installed afterwards.
pub struct StackSetup<'a> {
    /// The node.
    pub info: NodeInfo,
    /// Builds the node's strategy, and records its metrics.
    pub strategy: (&'a StrategyFactory, &'a Meter),
    /// The same for the node's consistency method.
    pub consistency: Option<(&'a ConsistencyFactory, &'a Meter)>,
    /// What all schemes of the run need together.
    pub needs: Needs,
    /// How the node judges the age of Data.
    pub clock: Clock,
    /// The node's content store.
    pub cache: Option<Cache>,
    /// At a producer, which has no store: the policy that marks its Data.
    pub producers_policy: Option<Box<dyn Admission>>,
    /// The node's FIB, on a wired topology.
    pub routes: Option<Routes>,
    /// The node's queue above the MAC.
    pub queue: Option<Box<dyn SendQueue>>,
    /// Whether the node relays. If not, it sends only its applications' own Interests and messages.
    pub relays: bool,
}

/// One node's NDN stack without its PIT. The PIT is NFD's in ndnSIM, and a
/// [`Forwarder`](crate::engine::Forwarder) elsewhere.
///
/// Whoever has the PIT takes each packet through a pipeline. Its first step gives an
/// [`IncomingInterest`](crate::engine::IncomingInterest) or an
/// [`IncomingData`](crate::engine::IncomingData), which has all that the later steps need.
pub struct Stack {
    pub(super) state: NodeState,
    pub(super) strategy: Box<dyn Strategy>,
    pub(super) applications: Applications,
    consistency: Option<Box<dyn Consistency>>,
    queue: Option<Box<dyn SendQueue>>,
    /// When the neighbour table's next beacon is due.
    beacon_due: Option<Time>,
    pub(super) nonces: Rng,
    pub(super) path_draws: Rng,
    beacon_draws: Rng,
}

/// Setting up and inspecting a stack.
impl Stack {
    /// Makes a stack without applications.
    pub fn new(setup: StackSetup) -> Self {
        let info = setup.info;
        let draws = |purpose| stream(info.deployment.catalog.seed, purpose, info.id());
        let (build_strategy, strategy_meter) = setup.strategy;
        let state = NodeState {
            id: info.id(),
            role: info.role().clone(),
            is_producer: info.is_producer(),
            needs: Needs::empty(),
            clock: setup.clock,
            deployment: info.deployment.clone(),
            routes: setup.routes,
            cache: setup.cache,
            usage: None,
            neighbours: None,
            head: None,
            strategy_draws: draws(Purpose::Strategy),
            consistency_draws: draws(Purpose::Consistency),
            strategy_meter: strategy_meter.clone(),
            consistency_meter: setup.consistency.map(|(_, it)| it.clone()).unwrap_or_default(),
            producers_policy: setup.producers_policy,
            policy_due: None,
            relays: setup.relays,
            is_away: false,
            is_radio_off: false.into(),
            send_gap: Time::ZERO,
            notices: setup.consistency.map(|_| Notices::default()),
        };
        let mut stack = Self {
            state,
            strategy: build_strategy(info.clone()),
            applications: Applications::default(),
            consistency: setup.consistency.map(|(build, _)| build(info.clone())),
            queue: setup.queue,
            beacon_due: None,
            nonces: draws(Purpose::Nonce),
            path_draws: draws(Purpose::PathDraw),
            beacon_draws: draws(Purpose::Beacon),
        };
        stack.add_needs(setup.needs);
        stack
    }

    /// Adds an application, before the node goes on the air.
    pub fn install(&mut self, common: Installation, info: NodeInfo, build: &ApplicationFactory) {
        let own = Installed::new(common, &info);
        self.applications.0.push(Running { application: build(info), own });
    }

    /// Adds what a further scheme needs, before the node goes on the air.
    pub fn add_needs(&mut self, needs: Needs) {
        let state = &mut self.state;
        state.needs |= needs;
        if needs.contains(Needs::CHANNEL_USAGE) {
            state.usage = Some(ChannelUsage::new(state.deployment.rate_bps));
        }
        if needs.contains(Needs::NEIGHBOURS) {
            state.neighbours = Some(NeighbourTable::default());
        }
    }

    /// The node's content store.
    pub fn cache(&self) -> Option<&Cache> {
        self.state.cache.as_ref()
    }

    /// The node's content store, to be changed or replaced.
    pub fn cache_mut(&mut self) -> &mut Option<Cache> {
        &mut self.state.cache
    }

    getters! {
        /// The cluster head that the strategy has recorded.
        pub fn head() -> Option<NodeId> = state.head;
        /// Whether the node answers every Interest for the catalog.
        pub fn is_producer() -> bool = state.is_producer;
        /// `forwarding.interest_lifetime`.
        pub fn interest_lifetime() -> Time = state.deployment.interest_lifetime;
        /// `forwarding.hop_limit`.
        pub fn hop_limit() -> u8 = state.deployment.hop_limit;
    }

    /// Whether one of the node's applications waits for this chunk.
    pub fn waits_for(&self, name: Name) -> bool {
        self.applications.wait_for(name)
    }

    /// The index of the content's producer among the producers of a wired topology.
    #[inline]
    pub fn producer_of(&self, content: ContentId) -> Option<usize> {
        Some(self.state.routes.as_ref()?.producer_of(content, &self.state.deployment.catalog))
    }

    /// The number of table entries of the strategy, the applications and the consistency method.
    pub fn table_entries(&self) -> [usize; 3] {
        let neighbours = self.state.neighbours.as_ref().map_or(0, |it| it.entries.len());
        let consistency = self.consistency.as_ref().map_or(0, |it| it.table_entries());
        [self.strategy.table_entries() + neighbours, self.applications.table_entries(), consistency]
    }

    /// Returns the strategy, the applications and the consistency method, for the conformance suite
    /// to weigh.
    pub fn into_schemes(self) -> [Box<dyn std::any::Any>; 3] {
        [Box::new(self.strategy), Box::new(self.applications), Box::new(self.consistency)]
    }
}

/// Events.
impl Stack {
    /// Handles every event except Interests and Data, which go through the pipelines.
    #[inline(always)]
    pub fn on_event(&mut self, event: Event, cx: &mut Context) {
        match event {
            Event::Enter => self.enter(cx),
            Event::Start => self.start_applications(cx),
            Event::Leave => self.leave(cx),
            Event::Request(content) => {
                self.strategy.on_request(content, &mut Node::new(&mut self.state, cx));
                let consumer = self.applications.consumer();
                let consumer = consumer.expect("the node has an application that takes requests");
                consumer.call(&self.state, cx, |it, host| it.on_request(content, host));
            }
            Event::Alarm(alarm) => self.on_alarm(alarm, cx),
            Event::Transmitted(hop, packet) => {
                self.strategy.after_transmission(packet, hop, &mut Node::new(&mut self.state, cx));
                self.tell_queue(|it| it.after_transmission(packet, cx));
            }
            Event::Heard(envelope, Packet::Message(message)) => {
                self.hear_message(message, envelope, cx)
            }
            Event::Heard(..) => {}
        }
        self.report_insertions(cx);
    }

    /// Starts each application that is not running.
    fn start_applications(&mut self, cx: &mut Context) {
        for running in &mut self.applications.0 {
            if !std::mem::replace(&mut running.own.is_running, true) {
                running.call(&self.state, cx, |it, host| it.on_enter(host));
            }
        }
    }

    /// The run is over, and the applications count what is still open.
    pub fn finish(&mut self, cx: &mut Context) {
        self.tell_applications(cx, |it, host| it.on_end(host));
        self.state.cache.iter_mut().for_each(|cache| cache.set_away(true, cx));
        cx.actions.clear();
    }

    /// Whether an `Action::Send` is for [`Self::enqueue`], and not yet for the engine.
    #[inline]
    pub fn queues(&self, frame: &Outgoing) -> bool {
        self.queue.is_some() && !frame.has_queued && !matches!(frame.hop, Hop::Wire(_))
            || self.withholds(frame)
    }

    /// Hands a frame to the node's queue, or drops it if the node does not send such frames.
    pub fn enqueue(&mut self, frame: Outgoing, cx: &mut Context) {
        if !self.withholds(&frame)
            && let Some(queue) = &mut self.queue
        {
            queue.add(frame, cx);
        }
    }

    #[inline]
    fn withholds(&self, frame: &Outgoing) -> bool {
        let is_for_others = || match &*frame.packet {
            Packet::Interest(_) => false,
            Packet::Data(_) => true,
            Packet::Message(message) => message.kind() != APPLICATION_TYPE,
        };
        !self.state.relays && is_for_others() || self.state.is_cut_off(frame.hop)
    }

    #[inline]
    fn tell_queue(&mut self, trigger: impl FnOnce(&mut dyn SendQueue)) {
        if let Some(queue) = &mut self.queue {
            trigger(&mut **queue);
            self.state.send_gap = queue.gap();
        }
    }

    fn enter(&mut self, cx: &mut Context) {
        self.state.cache.iter_mut().for_each(|cache| cache.set_away(false, cx));
        self.tell_queue(|it| it.start(cx));
        self.strategy.on_enter(&mut Node::new(&mut self.state, cx));
        self.beacon_after(0.0..1.0, cx);
        self.state.is_away = false;
        self.state.watch_policy(cx);
        self.start_applications(cx);
    }

    fn leave(&mut self, cx: &mut Context) {
        self.strategy.on_leave(&mut Node::new(&mut self.state, cx));
        self.tell_applications(cx, |it, host| it.on_leave(host));
        for running in &mut self.applications.0 {
            running.own.is_running = false;
            running.own.stay = running.own.stay.wrapping_add(1);
        }
        self.beacon_due = None;
        self.state.is_away = true;
        self.state.cache.iter_mut().for_each(|cache| cache.set_away(true, cx));
        self.tell_queue(|it| it.clear());
        if let Some(table) = &mut self.state.neighbours {
            table.entries = Default::default();
        }
    }

    #[inline(always)]
    fn on_alarm(&mut self, alarm: Alarm, cx: &mut Context) {
        match alarm {
            Alarm::Strategy(timer) => {
                self.strategy.on_timer(timer, &mut Node::new(&mut self.state, cx))
            }
            Alarm::Application { prefix, stay, timer } => {
                if let Some(running) =
                    self.applications.with_prefix(prefix).filter(|it| it.own.stay == stay)
                {
                    running.call(&self.state, cx, |it, host| it.on_timer(timer, host));
                }
            }
            Alarm::Beacon => self.send_beacon(cx),
            Alarm::Policy => self.state.wake_policy(cx),
            Alarm::Consistency(timer) => {
                self.tell_consistency(cx, |it, node| it.on_timer(timer, node))
            }
            Alarm::Update(content) => {
                self.tell_consistency(cx, |it, node| it.on_update(content, node))
            }
            Alarm::Queue => self.tell_queue(|it| it.on_alarm(cx)),
        }
    }

    #[inline]
    fn hear_message(&mut self, message: &Encoded, envelope: Envelope, cx: &mut Context) {
        if !self.sense(envelope, cx) {
            return;
        }
        if message.kind() < FIRST_POLICY_TYPE {
            self.strategy.on_message(message, envelope, &mut Node::new(&mut self.state, cx));
        } else if let Some((beacon, table)) =
            message.get::<Beacon>().zip(self.state.neighbours.as_mut())
        {
            table.hear(envelope.from, beacon, cx.now);
        } else if let [APPLICATION_TYPE, prefix, bytes @ ..] = message.bytes() {
            if let Some(running) = self.applications.with_prefix(*prefix) {
                running.call(&self.state, cx, |it, host| it.on_message(bytes, envelope, host));
            }
        } else if CONSISTENCY_TYPES.contains(&message.kind()) {
            self.tell_consistency(cx, |it, node| it.on_message(message, envelope, node));
        } else if let Some(policy) =
            self.state.policy().filter(|_| message.kind() < APPLICATION_TYPE)
        {
            policy.on_message(cx.now, message, envelope);
            self.state.watch_policy(cx);
        }
    }

    fn tell_applications(
        &mut self,
        cx: &mut Context,
        trigger: fn(&mut dyn Application, &mut Host),
    ) {
        for running in &mut self.applications.0 {
            running.call(&self.state, cx, trigger);
        }
    }

    /// Calls a trigger of the consistency method, after it has learnt what the strategy has sent.
    #[inline(always)]
    pub(super) fn tell_consistency(
        &mut self,
        cx: &mut Context,
        trigger: impl FnOnce(&mut dyn Consistency, &mut CacheNode),
    ) {
        let Self { consistency: Some(method), state, applications, .. } = self else { return };
        report_sent(&mut **method, state);
        trigger(&mut **method, &mut CacheNode { state, applications, cx });
    }

    #[inline(always)]
    pub(super) fn report_insertions(&mut self, cx: &mut Context) {
        while let Some(name) = self.state.notices.as_mut().and_then(|it| it.cached.pop()) {
            self.tell_consistency(cx, |it, node| it.after_insert(name, node));
        }
    }

    /// A frame has arrived. Says whether the node hears it.
    #[inline]
    pub(super) fn sense(&mut self, envelope: Envelope, cx: &Context) -> bool {
        if self.state.is_cut_off(envelope.hop) {
            return false;
        }
        if let Some(usage) = &mut self.state.usage {
            usage.hear(envelope, cx.now);
        }
        true
    }

    fn send_beacon(&mut self, cx: &mut Context) {
        let is_due = self.beacon_due == Some(cx.now);
        let Some(table) = self.state.neighbours.as_mut().filter(|_| is_due) else { return };
        let beacon = table.next_beacon(cx.motion(), cx.now - self.state.deployment.beacons.timeout);
        cx.send(Hop::Broadcast, Packet::Message(Encoded::new(&beacon)));
        self.beacon_after(1.0 - BEACON_JITTER..1.0 + BEACON_JITTER, cx);
    }

    fn beacon_after(&mut self, periods: Range<f64>, cx: &mut Context) {
        if self.state.role.has_radio() && self.state.neighbours.is_some() {
            let due = cx.now
                + self.state.deployment.beacons.period * self.beacon_draws.random_range(periods);
            self.beacon_due = Some(due);
            cx.push(Action::WakeAt(due, Alarm::Beacon));
        }
    }
}

fn report_sent(method: &mut dyn Consistency, state: &mut NodeState) {
    for (name, hop, sent) in state.notices.iter_mut().flat_map(|it| it.sent.drain(..)) {
        method.after_send(name, hop, sent);
    }
}
