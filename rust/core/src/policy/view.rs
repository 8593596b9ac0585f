//! The read-only views of packets that a policy is given.

use crate::engine::{Data, PathCapacity, Version};
use crate::{Name, Time};

bitflags::bitflags! {
    /// The per-hop fields that a scheme reads. Only these are carried, and their bytes cost airtime.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Needs: u32 {
        /// [`Arrival::hops`].
        const HOPS = 1;
        /// [`Arrival::heading_difference_deg`]; the provider's position and heading are carried.
        const PROVIDER = 1 << 1;
        /// [`Arrival::caches_reached`].
        const CACHES_REACHED = 1 << 2;
        /// [`Arrival::caches_on_path`] and [`Arrival::capacity_on_path`].
        const PATH_CAPACITY = 1 << 3;
        /// [`Arrival::at_drawn_cache`].
        const DRAWN_CACHE = 1 << 4;
        /// [`Arrival::at_central_cache`]. Wired topologies only.
        const CENTRAL_CACHE = 1 << 5;
    }
}

/// An Interest, as a policy sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request {
    /// When it arrived.
    pub now: Time,
    /// The chunk that it asks for.
    pub name: Name,
}

impl Request {
    /// An Interest for `name` that arrives at `now`.
    pub fn new(now: Time, name: Name) -> Self {
        Self { now, name }
    }
}

/// A Data packet, as a policy sees it.
///
/// Reading a per-hop field that the scheme left out of its [`Needs`] panics, which ends the run
/// with a message, because any stand-in value would give a wrong result.
#[derive(Clone, Debug)]
pub struct Arrival {
    /// When it arrived.
    pub now: Time,
    /// The chunk that it carries.
    pub name: Name,
    version: Option<Version>,
    hops: Option<u8>,
    heading_difference_deg: Option<Option<f64>>,
    caches_reached: Option<u8>,
    path: Option<(u8, u64)>,
    at_drawn_cache: Option<bool>,
    at_central_cache: Option<bool>,
}

impl Arrival {
    /// The FreshnessPeriod, or `None` for content that never expires.
    pub fn freshness(&self) -> Option<Time> {
        self.version.map(|version| version.freshness)
    }

    /// Timestamp + FreshnessPeriod − now, at least 0; `None` for content that never expires.
    pub fn residual_lifetime(&self) -> Option<Time> {
        self.version.map(|version| (version.expires() - self.now).max(Time::ZERO))
    }

    /// Hops from the provider, at least 1. A cache that answers counts as the provider.
    pub fn hops(&self) -> u8 {
        declared(self.hops, "HOPS")
    }

    /// The angle between the provider's heading and this node's, in `0.0..=180.0`; `None` if
    /// either has no heading, like an RSU.
    pub fn heading_difference_deg(&self) -> Option<f64> {
        declared(self.heading_difference_deg, "PROVIDER")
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
}

/// Builders, for a policy's tests.
impl Arrival {
    /// Data that never expires and carries no per-hop field.
    pub fn new(now: Time, name: Name) -> Self {
        Self::of(&Data::new(name, None), now, None)
    }

    /// Made `age` ago, with this FreshnessPeriod.
    pub fn with_lifetime(mut self, freshness: Time, age: Time) -> Self {
        self.version = Some(Version { timestamp: self.now - age, freshness });
        self
    }

    /// Sets [`hops`](Self::hops).
    pub fn with_hops(mut self, hops: u8) -> Self {
        self.hops = Some(hops);
        self
    }

    /// Sets [`heading_difference_deg`](Self::heading_difference_deg).
    pub fn with_heading_difference_deg(mut self, degrees: Option<f64>) -> Self {
        self.heading_difference_deg = Some(degrees);
        self
    }

    /// Sets [`caches_reached`](Self::caches_reached), [`caches_on_path`](Self::caches_on_path)
    /// and [`capacity_on_path`](Self::capacity_on_path).
    pub fn with_path(mut self, reached: u8, caches: u8, capacity: u64) -> Self {
        self.caches_reached = Some(reached);
        self.path = Some((caches, capacity));
        self
    }

    pub(crate) fn of(data: &Data, now: Time, heading_deg: Option<f32>) -> Self {
        let fields = &data.fields;
        let between = |theirs: f32, ours: f32| {
            let turn = f64::from(theirs - ours).rem_euclid(360.0);
            turn.min(360.0 - turn)
        };
        let path =
            |path: PathCapacity| (path.caches, u64::from(path.sender) + u64::from(path.ahead));
        Self {
            now,
            name: data.name,
            version: data.version,
            hops: fields.hops,
            heading_difference_deg: fields
                .provider
                .map(|provider| Some(between(provider.heading_deg?, heading_deg?))),
            caches_reached: fields.caches_reached,
            path: fields.path_capacity.map(path),
            at_drawn_cache: fields.caches_to_drawn.map(|caches| caches == 0),
            at_central_cache: fields.caches_to_central.map(|caches| caches == 0),
        }
    }
}

#[track_caller]
fn declared<T>(field: Option<T>, flag: &str) -> T {
    match field {
        Some(value) => value,
        None => panic!("the policy reads a field that is not carried: add Needs::{flag} to NEEDS"),
    }
}
