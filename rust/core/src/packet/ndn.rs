//! Interests and Data.

use super::fields::Fields;
use super::hop::NodeId;
use super::message::Encoded;
use super::name::Name;
use super::path::{DataPath, InterestPath};
use crate::base::{Time, declared, getters};

/// What one frame carries.
#[derive(Clone, Debug, PartialEq)]
pub enum Packet {
    /// A request for one chunk.
    Interest(Interest),
    /// One chunk.
    Data(Data),
    /// A scheme's own message.
    Message(Encoded),
}

/// An Interest, with the fields that travel beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interest {
    /// The chunk that the Interest asks for.
    pub name: Name,
    /// The number that tells this Interest from others for the same chunk.
    pub nonce: u32,
    /// Transmissions left, counting the one that carries this value.
    pub hop_limit: u8,
    /// The schemes' own per-hop fields.
    pub fields: Fields,
    #[doc(hidden)]
    pub path: InterestPath,
}

impl Interest {
    /// Makes an Interest with no per-hop field.
    pub fn new(name: Name, nonce: u32, hop_limit: u8) -> Self {
        Self { name, nonce, hop_limit, fields: Fields::default(), path: InterestPath::default() }
    }

    /// How long an in-record of this Interest lasts. Normally this is `usual`, which is
    /// [`NodeInfo::interest_lifetime`](crate::strategy::NodeInfo). If the request's deadline is
    /// nearer, it is the time that was left when the consumer sent the Interest. An Interest of an
    /// application that is not ours has its own InterestLifetime.
    #[inline]
    pub fn lifetime_or(&self, usual: Time) -> Time {
        self.path.lifetime_ms.map_or(usual, |it| Time::from_millis(it.get().into()))
    }

    /// When the consumer sent the Interest, if a scheme of the run has
    /// [`Needs::REQUEST_TIME`](crate::Needs).
    pub fn issued(&self) -> Option<Time> {
        self.path.requested
    }
}

/// A Data, with the fields that travel beside it. Only applications can read its payload.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data {
    /// The chunk that the Data carries.
    pub name: Name,
    /// The schemes' own per-hop fields.
    pub fields: Fields,
    /// The Data's version. `None` for content that never changes.
    #[doc(hidden)]
    pub version: Option<Version>,
    #[doc(hidden)]
    pub path: DataPath,
    #[doc(hidden)]
    pub provenance: Provenance,
}

impl Data {
    /// Data as it leaves the producer's application.
    #[doc(hidden)]
    #[inline]
    pub fn new(name: Name, version: Option<Version>) -> Self {
        let (fields, path, provenance) = Default::default();
        Self { name, fields, version, path, provenance }
    }

    /// Whether both are the same version of the same chunk.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        (self.name, self.version) == (other.name, other.version)
    }

    /// The number of hops from the provider. It is 0 at the provider.
    ///
    /// # Panics
    /// Without [`Needs::HOPS`](crate::Needs).
    pub fn hops(&self) -> u8 {
        declared(self.path.hops, "HOPS")
    }

    getters! {
        /// [`Interest::issued`] of the Interest that this Data answers.
        pub fn issued() -> Option<Time> = path.requested;
        /// Whether a consistency method has sent the Data, though nobody asked for it.
        pub fn is_pushed() -> bool = path.is_pushed;
        /// Whether the Data answers a [revalidation](crate::consistency::CacheNode::revalidate).
        pub fn answers_revalidation() -> bool = path.answers_revalidation;
    }

    /// Marks the Data as the answer to the Interest that was sent at `issued`.
    pub fn set_issued(&mut self, issued: Option<Time>) {
        self.path.requested = issued;
    }

    /// When this version was made, by the producer's clock. `None` for content that never changes.
    pub fn made(&self) -> Option<Time> {
        Some(self.version?.timestamp)
    }

    /// The FreshnessPeriod. `None` for content that never expires, or does not say when.
    pub fn freshness(&self) -> Option<Time> {
        self.version?.freshness
    }

    /// Whether the Data is from this node's own store or application, and has crossed no link.
    pub fn is_local(&self) -> bool {
        self.provenance.hops == 0
    }

    /// Sets [`made`](Self::made) and [`freshness`](Self::freshness). NDN carries the freshness in
    /// whole milliseconds, so it is rounded down, but not below 1 ms.
    #[inline]
    pub fn with_version(self, made: Time, freshness: Option<Time>) -> Self {
        let freshness = freshness.map(|it| Time::from_millis(it.millis().max(1)));
        Self { version: Some(Version { timestamp: made, freshness }), ..self }
    }

    /// Sets [`Arrival::last_interval`](crate::Arrival::last_interval), in place of the
    /// FreshnessPeriod.
    #[inline]
    pub fn with_last_interval(mut self, interval: Time) -> Self {
        self.path.of_producer.last_interval_s = Some(interval.secs() as f32);
        self
    }

    /// Sets [`Arrival::class`](crate::Arrival::class) and the popularity density. Their defaults
    /// are 0 and 1.
    #[inline]
    pub fn with_class(mut self, class: u8, popularity_density: f32) -> Self {
        self.path.of_producer.class = Some((class, popularity_density));
        self
    }

    /// Whether the Data has expired, by the producer's clock.
    #[doc(hidden)]
    pub fn has_expired(&self, now: Time) -> bool {
        self.version.and_then(Version::expires).is_some_and(|expires| expires <= now)
    }
}

/// The signed MetaInfo of transient content.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub timestamp: Time,
    /// The FreshnessPeriod. `None` if even the producer does not know when the next version comes.
    pub freshness: Option<Time>,
}

impl Version {
    /// The first instant at which the version is stale.
    pub fn expires(self) -> Option<Time> {
        Some(self.timestamp + self.freshness?)
    }
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Vehicle,
    /// An RSU, or a node with wires.
    Fixed,
}

/// Ground truth for the metrics. It is never on the air, and only the recorder can read it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Provenance {
    pub(crate) hops: u16,
    /// The hops of the Interest that the provider answered.
    pub(crate) interest_hops: u8,
    /// The kind of node whose cache answered; `None` if the producer did.
    pub(crate) cache: Option<Kind>,
    /// The provider's cluster head.
    pub(crate) head: Option<NodeId>,
}

impl Provenance {
    /// For Data of which only the hops are known, as in a user's ndnSIM scenario.
    pub fn of_hops(hops: u16) -> Self {
        Self { hops, ..Self::default() }
    }
}
