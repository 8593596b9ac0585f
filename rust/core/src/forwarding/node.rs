//! What a strategy can see and do.

use crate::base::{Motion, Needs, Position, Time, declared, getters};
use crate::link::{AccessCategory, Action, Alarm, Context, Neighbour, Timer};
use crate::metrics::Meter;
use crate::node::{NodeState, Role};
use crate::packet::{
    Ask, ContentId, Data, Encoded, FIRST_POLICY_TYPE, Hop, Interest, InterestKind, Message, Name,
    NodeId, Packet,
};
use crate::store::Cache;

/// A strategy's node, for the length of one trigger.
pub struct Node<'a> {
    state: &'a mut NodeState,
    cx: &'a mut Context,
    pub(super) stage: Stage,
}

/// Where in a pipeline the trigger's packet is, and what the strategy has decided about it.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    /// No packet is in a pipeline.
    Idle,
    /// An Interest is being taken or forwarded.
    Interest { is_own: bool, is_for_producer: bool },
    /// The node is about to answer an Interest.
    Answering { is_own: bool },
    /// Data is being offered to the store.
    Caching { name: Name, is_own: bool, is_kept: bool },
    /// Data has satisfied a neighbour's Interest.
    Satisfied { is_answer: bool },
}

/// What the node knows.
impl<'a> Node<'a> {
    #[inline]
    pub(super) fn new(state: &'a mut NodeState, cx: &'a mut Context) -> Self {
        Self::at(Stage::Idle, state, cx)
    }

    #[inline]
    pub(super) fn at(stage: Stage, state: &'a mut NodeState, cx: &'a mut Context) -> Self {
        Self { state, cx, stage }
    }

    getters! {
        /// The node's address.
        pub fn id() -> NodeId = state.id;
        /// The time since the run began.
        pub fn now() -> Time = cx.now;
        /// The node's position, with any `node.position_error`.
        pub fn position() -> Position = cx.pose.position;
        /// The node's heading, clockwise from north. `None` for a node that never moves.
        pub fn heading_deg() -> Option<f32> = cx.pose.heading_deg;
        /// Whether the node answers every Interest for the catalog itself.
        pub fn is_producer() -> bool = state.is_producer;
        /// The least time between the node's frames that `radio.dcc` allows now, or else 0. A frame
        /// that is sent sooner waits in a queue.
        pub fn send_gap() -> Time = state.send_gap;
    }

    /// The node's position and velocity.
    #[inline]
    pub fn motion(&self) -> Motion {
        self.cx.motion()
    }

    /// Whether the node answers for this content of the catalog now: as a producer, or as the
    /// vehicle that is nearest to the content's place.
    #[inline]
    pub fn produces(&self, content: ContentId) -> bool {
        self.state.produces(content)
    }

    /// Whether the Data in `after_satisfy` is this node's own answer, and not relayed.
    #[inline]
    pub fn is_answering(&self) -> bool {
        matches!(self.stage, Stage::Answering { .. } | Stage::Satisfied { is_answer: true })
    }

    /// Whether the current packet belongs to a request of the node's own application. In
    /// `after_miss`, that application sent the Interest. In `before_caching`, it waits for the
    /// Data.
    #[inline]
    pub fn is_own_request(&self) -> bool {
        match self.stage {
            Stage::Interest { is_own, .. }
            | Stage::Answering { is_own }
            | Stage::Caching { is_own, .. } => is_own,
            Stage::Idle | Stage::Satisfied { .. } => false,
        }
    }

    /// The strategy's own random stream. Any other source of chance makes runs unrepeatable.
    #[inline]
    pub fn rng(&mut self) -> &mut (impl rand::Rng + use<>) {
        &mut self.state.strategy_draws
    }

    /// A time from 0 up to `longest`, drawn uniformly.
    #[inline]
    pub fn jitter(&mut self, longest: Time) -> Time {
        longest * rand::Rng::random(&mut self.state.strategy_draws)
    }

    /// The FIB's next hop for a content. Only wired topologies have routes.
    #[inline]
    pub fn route(&self, content: ContentId) -> Option<NodeId> {
        Some(self.state.route(content)?.next_hop)
    }

    /// The base station of `[cellular]` that is nearest to this vehicle. An Interest sent to it by
    /// [`Hop::Wire`] goes over the cellular link, and its Data comes back the same way.
    pub fn base_station(&self) -> Option<NodeId> {
        let distance = |station: &(NodeId, Position)| station.1.distance(self.position());
        let stations = self.state.deployment.base_stations.iter();
        let nearest = stations.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        (self.state.role == Role::Vehicle).then_some(nearest.0)
    }

    /// The place written in the content's name, under `content.place_in_name`. Every node can read
    /// the place, which adds 10 bytes to the name.
    pub fn place_in_name(&self, content: ContentId) -> Option<Position> {
        let deployment = &self.state.deployment;
        let has_place = deployment.has_places_in_names && !content.is_of_application();
        deployment.catalog.place(content).filter(|_| has_place)
    }

    /// Where the content is made, as a map from prefixes to places would say: the nearest of its
    /// producers, or the place that it is tied to. A real node would not know this, so declare
    /// [`Needs::TRUE_PLACES`].
    pub fn producer_place(&self, content: ContentId) -> Option<Position> {
        self.state.deployment.true_place(content, self.position())
    }

    /// The neighbours whose beacons were heard recently, sorted by id.
    ///
    /// # Panics
    /// Without [`Needs::NEIGHBOURS`].
    pub fn neighbours(&self) -> &[Neighbour] {
        &declared(self.state.neighbours.as_ref(), "NEIGHBOURS").entries
    }

    /// The power of the frame that is being heard on the radio.
    ///
    /// # Panics
    /// Without [`Needs::RADIO`].
    pub fn signal_dbm(&self) -> f32 {
        declared(self.state.needs.contains(Needs::RADIO).then_some(()), "RADIO");
        10.0 * libm::log10f(self.cx.radio.signal_mw)
    }

    /// Whether the radio is sending, receiving or sensing a frame.
    ///
    /// # Panics
    /// Without [`Needs::RADIO`].
    pub fn is_channel_busy(&self) -> bool {
        declared(self.state.needs.contains(Needs::RADIO).then_some(self.cx.radio.is_busy), "RADIO")
    }
}

/// Sending. A frame that has been handed to the MAC can no longer be cancelled.
impl Node<'_> {
    /// Hands an Interest to the MAC, or to a wire.
    ///
    /// # Panics
    /// If the Interest's hop limit is 0.
    #[inline]
    pub fn send_interest(&mut self, hop: Hop, interest: Interest) {
        assert!(interest.hop_limit > 0, "the strategy sends {} with no hop left", interest.name);
        self.cx.send(hop, Packet::Interest(interest));
    }

    /// Hands Data to the MAC, or to a wire. Sends nothing if the Data has expired meanwhile and the
    /// expiry rule forbids sending it.
    #[inline]
    pub fn send_data(&mut self, hop: Hop, data: Data) {
        self.try_send_data(hop, data);
    }

    /// Sends Data like [`Self::send_data`], and returns whether it was sent.
    #[inline(always)]
    pub fn try_send_data(&mut self, hop: Hop, mut data: Data) -> bool {
        // The forwarder has only just accepted Data that satisfies an Interest.
        let is_allowed = matches!(self.stage, Stage::Satisfied { .. })
            || !self.state.clock.forbids(&data, self.cx.now);
        if is_allowed {
            data.path.lifetime = data.path.lifetime.map(|ends| ends - self.cx.now);
            self.cx.send(hop, Packet::Data(data));
            if let Some(notices) = &mut self.state.notices {
                notices.sent.push((data.name, hop, self.cx.now));
            }
        }
        is_allowed
    }

    /// Hands a message to the MAC, or to a wire.
    pub fn send_message<M: Message>(&mut self, hop: Hop, message: &M) {
        const { assert!(M::TYPE < FIRST_POLICY_TYPE, "a strategy's message has a TYPE below 128") };
        self.cx.send(hop, Packet::Message(Encoded::new(message)));
    }

    /// Pads the frame that was just sent with zeros, to match a paper's packet sizes.
    #[inline]
    pub fn pad_to(&mut self, bytes: u32) {
        if let Some(Action::Send(frame)) = self.cx.actions.back_mut() {
            frame.least_bytes = bytes;
        }
    }

    /// Gives the frame that was just sent a priority, in place of the one that the scenario sets.
    pub fn set_access_category(&mut self, category: AccessCategory) {
        if let Some(Action::Send(frame)) = self.cx.actions.back_mut() {
            frame.category = Some(category);
        }
    }

    /// Sets a timer: the node calls `on_timer` at `time`.
    ///
    /// # Panics
    /// If `time` is in the past.
    #[inline]
    pub fn wake_at(&mut self, time: Time, timer: Timer) {
        assert!(time >= self.cx.now, "the strategy sets a timer for {time}, which has passed");
        self.cx.push(Action::WakeAt(time, Alarm::Strategy(timer)));
    }
}

/// The forwarder.
impl Node<'_> {
    /// Removes the radio's in-record for a name, so that its Data is not relayed. The PIT entry
    /// goes with it, unless the node's own application waits.
    #[inline]
    pub fn withdraw(&mut self, name: Name) {
        self.cx.push(Action::Withdraw(name));
    }

    /// Makes the forwarder take a copy of `heard` for another chunk, after the trigger. Call this
    /// in `on_interest`, for a frame that asks for several chunks of a content. The rule on nonces
    /// holds for the copy too.
    pub fn take_interest(&mut self, heard: &Interest, chunk: u32) {
        let copy = Interest { name: Name { chunk, ..heard.name }, ..*heard };
        self.cx.push(Action::Take(Box::new(copy)));
    }

    /// Asks for this chunk after the trigger, as an application would, but only once. The Interest
    /// bypasses every store, including the node's own. Only the admission policy gets the Data.
    pub fn fetch(&mut self, name: Name) {
        self.cx.push(Action::Express(Ask::new(name, InterestKind::Prefetch)));
    }

    /// Makes this node produce the content, as the vehicle nearest to its place. Call this in
    /// `after_miss`. It has no effect on an application's own name, which only a node that serves
    /// the name answers.
    pub fn produce(&mut self) {
        if let Stage::Interest { is_for_producer, .. } = &mut self.stage {
            *is_for_producer = true;
        }
    }
}

/// The content store. A node without one has a capacity of 0.
impl Node<'_> {
    /// The store's capacity, in chunks.
    pub fn capacity(&self) -> usize {
        self.state.cache.as_ref().map_or(0, Cache::capacity)
    }

    /// The chunks in the store. Some may have expired since the store was last used.
    pub fn cached(&self) -> impl Iterator<Item = Name> {
        self.state.cache.iter().flat_map(Cache::chunks).map(|(name, _)| name)
    }

    /// Whether the store holds this chunk.
    pub fn holds(&mut self, name: Name) -> bool {
        self.fresh_cache().is_some_and(|cache| cache.contains(name))
    }

    /// Whether the store would answer `interest` if it asked for `chunk`. A stale copy may not
    /// count.
    pub fn can_answer(&mut self, interest: &Interest, chunk: u32) -> bool {
        let (name, now) = (Name { chunk, ..interest.name }, self.cx.now);
        interest.path.kind == InterestKind::Request
            && self.fresh_cache().is_some_and(|it| it.serves(name, now))
    }

    /// The time until which the store's copy of this chunk answers Interests, unless it is evicted.
    pub fn serves_until(&self, name: Name) -> Option<Time> {
        self.state.cache.as_ref()?.serves_until(name)
    }

    /// Whether the store is full, so that a new chunk would replace another.
    pub fn is_full(&mut self) -> bool {
        self.fresh_cache().is_none_or(|cache| cache.is_full())
    }

    /// Frees the place of a chunk for another, and says whether it was held.
    pub fn evict(&mut self, name: Name) -> bool {
        self.state.cache.as_mut().is_some_and(|cache| cache.replace(name, self.cx))
    }

    /// Shows Data to the admission policy, and says whether the store has kept this copy.
    #[inline]
    pub fn offer(&mut self, data: &Data, is_solicited: bool) -> bool {
        let is_in_pipeline = matches!(self.stage, Stage::Caching { name, .. } if name == data.name);
        let is_own = is_in_pipeline && matches!(self.stage, Stage::Caching { is_own: true, .. });
        let status = self.state.status(is_own);
        let Some(cache) = &mut self.state.cache else { return false };
        let is_kept = cache.offer(data, is_solicited, status, self.cx).kept;
        self.state.watch_policy(self.cx);
        match &mut self.stage {
            Stage::Caching { is_kept: was_kept, .. } if is_in_pipeline => *was_kept |= is_kept,
            _ if is_kept => self.cx.push(Action::Insert(Box::new(*data))),
            _ => {}
        }
        if is_kept && let Some(notices) = &mut self.state.notices {
            notices.cached.push(data.name);
        }
        is_kept
    }

    fn fresh_cache(&mut self) -> Option<&Cache> {
        let cache = self.state.cache.as_mut()?;
        cache.expire(self.cx);
        Some(cache)
    }
}

/// Metrics.
impl Node<'_> {
    /// Adds a value to one of the strategy's [`METRICS`](crate::strategy::StrategyScheme::METRICS).
    pub fn record(&mut self, metric: &str, value: f64) {
        self.meter().record(metric, value);
    }

    /// What records the strategy's metrics.
    pub fn meter(&self) -> &Meter {
        &self.state.strategy_meter
    }

    /// Records that the node now follows `head`, which may be the node itself. Policies, the
    /// report's map and the strategy's observer are told.
    pub fn record_head(&mut self, head: NodeId) {
        self.cx.recorder.head(self.cx.now, self.state.head.replace(head), head);
    }
}
