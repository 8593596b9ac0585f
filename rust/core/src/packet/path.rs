//! The per-hop fields that `Needs` asks for, which travel outside the signed packet. A field is
//! `None` unless a scheme of the run needs it.

use std::num::NonZeroU32;

use rand::Rng as _;

use super::hop::NodeId;
use super::name::Name;
use super::payload::Payload;
use crate::base::{Needs, Pose, Rng, Time};

/// Why a node has sent an Interest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InterestKind {
    /// An application asks. This is the only kind that a store answers.
    #[default]
    Request,
    /// The strategy asks the producer for a chunk ahead of any request, bypassing all stores.
    Prefetch,
    /// The consistency method asks the producer for the current version, bypassing all stores.
    Revalidation,
}

/// A tag for one request of one user. It is ground truth for the metrics, and never on the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RequestTag(u32);

impl RequestTag {
    /// Makes a request's tag as a hash, so that packets stay small. No request has the default tag.
    #[inline]
    pub(crate) fn new(consumer: NodeId, started: Time) -> Self {
        let key = started.nanos() as u64 ^ u64::from(consumer).rotate_right(16);
        Self((key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32 | 1)
    }

    /// The hash, or 0 for no request.
    pub fn number(self) -> u32 {
        self.0
    }
}

/// An Interest that a node is about to make.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ask {
    /// The chunk.
    pub name: Name,
    /// Why the node asks.
    pub kind: InterestKind,
    pub(crate) lifetime_ms: Option<NonZeroU32>,
    pub(crate) request: RequestTag,
}

impl Ask {
    #[inline]
    pub(crate) fn new(name: Name, kind: InterestKind) -> Self {
        Self { name, kind, lifetime_ms: None, request: RequestTag::default() }
    }
}

/// The built-in per-hop fields of an Interest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InterestPath {
    /// Caches passed so far.
    pub caches: Option<u8>,
    /// The capacity of the caches passed, in chunks.
    pub capacity: Option<u32>,
    /// The highest betweenness among the caches passed, and how many caches came after that one.
    pub central: Option<(f32, u8)>,
    /// When the consumer asked.
    pub requested: Option<Time>,
    /// Why the Interest was sent.
    pub kind: InterestKind,
    /// The Interest's own InterestLifetime, if not the usual one. NDN carries it in the packet
    /// itself.
    pub lifetime_ms: Option<NonZeroU32>,
    /// The request that the Interest is sent for.
    pub request: RequestTag,
}

/// The built-in per-hop fields of a Data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DataPath {
    /// Hops from the provider.
    pub hops: Option<u8>,
    /// Where the provider was, and where it pointed.
    pub provider: Option<Pose>,
    /// Caches reached since the provider.
    pub caches_reached: Option<u8>,
    /// The caches on the Interest's path.
    pub path_capacity: Option<PathCapacity>,
    /// Counts down at each cache, and is 0 at the drawn one.
    pub caches_to_drawn: Option<i8>,
    /// Counts down at each cache, and is 0 at the most central one.
    pub caches_to_central: Option<i8>,
    /// When the consumer sent the Interest that this Data answers.
    pub requested: Option<Time>,
    /// The Data's lifetime under expiry `carried`. On the air this is the residual lifetime. In a
    /// node it is the time at which the lifetime ends.
    pub lifetime: Option<Time>,
    /// What the producer has added.
    pub of_producer: ProducerFields,
    /// Whether the Data is a new version that nobody has asked for.
    pub is_pushed: bool,
    /// Whether the Data answers a revalidation. Such Data renews copies but makes no new ones, or
    /// each revalidation would leave more caches to ask.
    pub answers_revalidation: bool,
}

/// What the producer adds, and a cache keeps with its copy.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ProducerFields {
    /// The content's class, and its popularity density.
    pub class: Option<(u8, f32)>,
    /// How long the version before this one lasted.
    pub last_interval_s: Option<f32>,
    /// The Content of the Data. It is no per-hop field, but a cache keeps it in the same way.
    pub payload: Payload,
    /// The request that the producer has answered with this copy.
    pub request: RequestTag,
}

/// How many caches a path has, and how large they are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PathCapacity {
    /// Caches on the Interest's path, the provider included if it is one.
    pub caches: u8,
    /// The capacity of the last node to send the Data.
    pub sender: u32,
    /// The capacity of the caches below that node.
    pub ahead: u32,
}

impl InterestPath {
    /// The fields of an Interest that has not left its consumer.
    pub(crate) fn new(needs: Needs, now: Time) -> Self {
        Self {
            caches: needs.intersects(Needs::PATH_CAPACITY | Needs::DRAWN_CACHE).then_some(0),
            capacity: needs.contains(Needs::PATH_CAPACITY).then_some(0),
            central: needs.contains(Needs::CENTRAL_CACHE).then_some((-1.0, 0)),
            requested: needs.contains(Needs::REQUEST_TIME).then_some(now),
            ..Self::default()
        }
    }

    pub(crate) fn pass_cache(&mut self, capacity: u32, betweenness: f32) {
        self.caches = self.caches.map(|caches| caches.saturating_add(1));
        self.capacity = self.capacity.map(|sum| sum.saturating_add(capacity));
        self.central = self.central.map(|(highest, since)| {
            if betweenness > highest {
                (betweenness, 0)
            } else {
                (highest, since.saturating_add(1))
            }
        });
    }
}

impl DataPath {
    /// Sets the fields with which a provider answers; `capacity` is its own, if it is a cache.
    pub(crate) fn answer(
        &mut self,
        needs: Needs,
        asked: &InterestPath,
        provider: Pose,
        capacity: Option<u32>,
        rng: &mut Rng,
    ) {
        let below = asked.caches.unwrap_or(0);
        let countdown = |caches: u8| i8::try_from(caches).unwrap_or(i8::MAX);
        *self = Self {
            hops: needs.contains(Needs::HOPS).then_some(0),
            provider: needs.contains(Needs::PROVIDER).then_some(provider),
            caches_reached: needs.contains(Needs::CACHES_REACHED).then_some(0),
            path_capacity: asked.capacity.map(|ahead| PathCapacity {
                caches: below.saturating_add(capacity.is_some().into()),
                sender: 0,
                // `leave` takes the provider's own share off again.
                ahead: ahead.saturating_add(capacity.unwrap_or(0)),
            }),
            caches_to_drawn: needs
                .contains(Needs::DRAWN_CACHE)
                .then(|| countdown(rng.random_range(1..=below.max(1)))),
            caches_to_central: asked.central.map(|(_, since)| countdown(since.saturating_add(1))),
            requested: asked.requested,
            answers_revalidation: asked.kind == InterestKind::Revalidation,
            ..*self
        };
    }

    #[inline]
    pub(crate) fn arrive(&mut self, at_cache: bool, now: Time) {
        self.lifetime = self.lifetime.map(|left| now + left);
        self.hops = self.hops.map(|hops| hops.saturating_add(1));
        if at_cache {
            self.caches_reached = self.caches_reached.map(|caches| caches.saturating_add(1));
            self.caches_to_drawn = self.caches_to_drawn.map(|caches| caches.saturating_sub(1));
            self.caches_to_central = self.caches_to_central.map(|caches| caches.saturating_sub(1));
        }
    }

    pub(crate) fn leave(&mut self, capacity: u32) {
        if let Some(path) = &mut self.path_capacity {
            path.sender = capacity;
            path.ahead = path.ahead.saturating_sub(capacity);
        }
    }
}
