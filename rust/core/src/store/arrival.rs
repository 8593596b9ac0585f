use std::sync::Arc;

use super::clock::{Clock, Expiry};
use crate::base::{Motion, Pose, Position, Time, Velocity, declared, getters, turn_deg};
use crate::link::Neighbour;
use crate::packet::{Data, Field, Fields, Name, PathCapacity, ProducerFields, Version};

/// What the rest of the node knows when Data arrives.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct NodeStatus {
    pub is_own_request: bool,
    pub is_cluster_head: bool,
    pub channel_usage: Option<f64>,
    pub neighbours: Option<Arc<Vec<Neighbour>>>,
}

/// A Data packet, as a policy sees it.
///
/// Reading a field that the scheme left out of its [`Needs`](crate::Needs) panics, which ends the
/// run with a message, because any stand-in value would give a wrong result.
#[derive(Clone, Debug)]
pub struct Arrival {
    /// When the Data arrived.
    pub now: Time,
    /// The chunk that the Data carries.
    pub name: Name,
    version: Option<Version>,
    expires: Option<Time>,
    clock_error: Time,
    hops: Option<u8>,
    heading_difference_deg: Option<Option<f32>>,
    caches_reached: Option<u8>,
    path: Option<(u8, u64)>,
    at_drawn_cache: Option<bool>,
    at_central_cache: Option<bool>,
    of_producer: ProducerFields,
    fields: Fields,
    motion: Motion,
    here: NodeStatus,
    /// The store's chunks and its capacity.
    store: (usize, usize),
}

/// What the packet says.
impl Arrival {
    /// The FreshnessPeriod; `None` for content that never expires, or does not say when.
    pub fn freshness(&self) -> Option<Time> {
        self.version?.freshness
    }

    /// Timestamp + FreshnessPeriod − now, at least 0; `None` where there is no FreshnessPeriod.
    pub fn residual_lifetime(&self) -> Option<Time> {
        Some((self.expires? - self.now).max(Time::ZERO))
    }

    /// When this version was made, on the clock of [`now`](Self::now); `None` for content that
    /// never changes.
    pub fn made(&self) -> Option<Time> {
        Some(self.version?.timestamp - self.clock_error)
    }

    /// How long the version before this one lasted; `None` for content that never changes.
    pub fn last_interval(&self) -> Option<Time> {
        let interval_s =
            self.version.map(|_| declared(self.of_producer.last_interval_s, "LAST_INTERVAL"));
        interval_s.map(|interval_s| Time::from_secs(interval_s.into()))
    }

    /// The index of the content's class among the scenario's classes, from 0.
    pub fn class(&self) -> usize {
        declared(self.of_producer.class, "CLASS").0.into()
    }

    /// The requests that the producer had seen for the content, divided by its size in chunks.
    pub fn popularity_density(&self) -> f64 {
        declared(self.of_producer.class, "CLASS").1.into()
    }

    /// Hops from the provider, at least 1. A cache that answers counts as the provider.
    pub fn hops(&self) -> u8 {
        declared(self.hops, "HOPS")
    }

    /// The angle between the provider's heading and this node's, in `0.0..=180.0`; `None` if
    /// either has no heading, like an RSU.
    pub fn heading_difference_deg(&self) -> Option<f64> {
        declared(self.heading_difference_deg, "PROVIDER").map(f64::from)
    }

    /// Caches that the Data has reached since the provider, this one included.
    pub fn caches_reached(&self) -> u8 {
        declared(self.caches_reached, "CACHES_REACHED")
    }

    /// Caches on the Interest's path, the provider included if it is one.
    pub fn caches_on_path(&self) -> u8 {
        declared(self.path, "PATH_CAPACITY").0
    }

    /// The capacity in chunks of the caches from the previous node down to the consumer.
    pub fn capacity_on_path(&self) -> u64 {
        declared(self.path, "PATH_CAPACITY").1
    }

    /// Whether this is the cache that the provider drew, uniformly, from those below it.
    pub fn at_drawn_cache(&self) -> bool {
        declared(self.at_drawn_cache, "DRAWN_CACHE")
    }

    /// Whether this is the cache of highest betweenness below the provider, a tie going to the
    /// one nearer the consumer.
    pub fn at_central_cache(&self) -> bool {
        declared(self.at_central_cache, "CENTRAL_CACHE")
    }

    /// A per-hop field of a scheme's own, if the packet has it.
    pub fn field<F: Field>(&self) -> Option<F> {
        self.fields.get()
    }

    #[doc(hidden)]
    #[inline]
    pub fn fields(&self) -> &Fields {
        &self.fields
    }
}

/// What the node knows about itself.
impl Arrival {
    getters! {
        /// Whether the node's own application waits for this chunk.
        pub fn is_own_request() -> bool = here.is_own_request;
        /// Where the node is, and how it moves.
        pub fn motion() -> Motion = motion;
        /// Whether the node heads a cluster, under a strategy that forms them.
        pub fn is_cluster_head() -> bool = here.is_cluster_head;
    }

    /// The share of the store that is free.
    pub fn free_space(&self) -> f64 {
        let (chunks, capacity) = self.store;
        (capacity - chunks) as f64 / capacity.max(1) as f64
    }

    /// Where the node is, in metres east and north.
    pub fn position_m(&self) -> [f64; 2] {
        [self.motion.position.x.into(), self.motion.position.y.into()]
    }

    /// The share of the last second that the node spent receiving frames.
    pub fn channel_usage(&self) -> f64 {
        declared(self.here.channel_usage, "CHANNEL_USAGE")
    }

    /// The neighbours whose beacons were heard recently, sorted by id.
    pub fn neighbours(&self) -> &[Neighbour] {
        declared(self.here.neighbours.as_deref(), "NEIGHBOURS").as_slice()
    }
}

/// Builders, for a policy's tests.
impl Arrival {
    /// Data that never expires and carries no per-hop field, at a node with an empty store.
    pub fn new(now: Time, name: Name) -> Self {
        let (clock, here) = (Clock::exact(Expiry::Ignore), NodeStatus::default());
        Self::of(&Data::new(name, None), now, Default::default(), clock, here, (0, 1))
    }

    /// Gives the Data this FreshnessPeriod, and a timestamp `age` ago.
    pub fn with_lifetime(mut self, freshness: Time, age: Time) -> Self {
        self.version = Some(Version { timestamp: self.now - age, freshness: Some(freshness) });
        self.expires = self.version.and_then(Version::expires);
        self
    }

    /// Gives the Data a timestamp `age` ago and no FreshnessPeriod. The previous version lasted
    /// `last_interval`.
    pub fn with_update(mut self, age: Time, last_interval: Time) -> Self {
        (self.version, self.expires) =
            (Some(Version { timestamp: self.now - age, freshness: None }), None);
        self.of_producer.last_interval_s = Some(last_interval.secs() as f32);
        self
    }

    /// Sets [`class`](Self::class) and [`popularity_density`](Self::popularity_density).
    pub fn with_class(mut self, class: u8, popularity_density: f32) -> Self {
        self.of_producer.class = Some((class, popularity_density));
        self
    }

    /// Sets [`hops`](Self::hops).
    pub fn with_hops(mut self, hops: u8) -> Self {
        self.hops = Some(hops);
        self
    }

    /// Sets [`heading_difference_deg`](Self::heading_difference_deg).
    pub fn with_heading_difference_deg(mut self, degrees: Option<f64>) -> Self {
        self.heading_difference_deg = Some(degrees.map(|degrees| degrees as f32));
        self
    }

    /// Sets [`caches_reached`](Self::caches_reached), [`caches_on_path`](Self::caches_on_path)
    /// and [`capacity_on_path`](Self::capacity_on_path).
    pub fn with_path(mut self, reached: u8, caches: u8, capacity: u64) -> Self {
        self.caches_reached = Some(reached);
        self.path = Some((caches, capacity));
        self
    }

    /// Makes [`is_own_request`](Self::is_own_request) true.
    pub fn with_own_request(mut self) -> Self {
        self.here.is_own_request = true;
        self
    }

    /// Makes the node's store hold `chunks` of its `capacity`.
    pub fn with_store(mut self, chunks: usize, capacity: usize) -> Self {
        self.store = (chunks.min(capacity), capacity);
        self
    }

    /// Sets [`position_m`](Self::position_m).
    pub fn with_position_m(mut self, [x, y]: [f64; 2]) -> Self {
        self.motion.position = Position { x: x as f32, y: y as f32 };
        self
    }

    /// Sets [`motion`](Self::motion).
    pub fn with_motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Makes [`is_cluster_head`](Self::is_cluster_head) true.
    pub fn with_cluster_head(mut self) -> Self {
        self.here.is_cluster_head = true;
        self
    }

    /// Sets [`channel_usage`](Self::channel_usage).
    pub fn with_channel_usage(mut self, share: f64) -> Self {
        self.here.channel_usage = Some(share);
        self
    }

    /// Sets the fields to those that a policy has set on a [`Departure`](crate::Departure).
    pub fn with_fields(self, fields: Fields) -> Self {
        Self { fields, ..self }
    }

    /// Sets [`field`](Self::field).
    pub fn with_field<F: Field>(mut self, value: &F) -> Self {
        self.fields.set(value);
        self
    }

    /// Sets [`neighbours`](Self::neighbours).
    pub fn with_neighbours(mut self, neighbours: &[Neighbour]) -> Self {
        self.here.neighbours = Some(Arc::new(neighbours.to_vec()));
        self
    }

    #[inline]
    pub(crate) fn of(
        data: &Data,
        now: Time,
        (pose, velocity): (Pose, Velocity),
        clock: Clock,
        here: NodeStatus,
        store: (usize, usize),
    ) -> Self {
        let fields = &data.path;
        let path =
            |path: PathCapacity| (path.caches, u64::from(path.sender) + u64::from(path.ahead));
        Self {
            now,
            name: data.name,
            version: data.version,
            expires: clock.expires(data),
            clock_error: clock.error,
            hops: fields.hops,
            heading_difference_deg: fields
                .provider
                .map(|provider| Some(turn_deg(provider.heading_deg?, pose.heading_deg?))),
            caches_reached: fields.caches_reached,
            path: fields.path_capacity.map(path),
            at_drawn_cache: fields.caches_to_drawn.map(|caches| caches == 0),
            at_central_cache: fields.caches_to_central.map(|caches| caches == 0),
            of_producer: fields.of_producer,
            fields: data.fields,
            motion: Motion { position: pose.position, velocity },
            here,
            store,
        }
    }
}
