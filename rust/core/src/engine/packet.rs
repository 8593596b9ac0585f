use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Beacon, DataFields, InterestFields, Kind, NodeId, Report, Tables};
use crate::{Name, Time};

#[derive(Clone, Debug, PartialEq)]
pub enum Packet {
    Interest(Interest),
    Data(Data),
    Control(Message),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interest {
    pub name: Name,
    pub nonce: u32,
    /// Transmissions left, counting the one that carries this value.
    pub hop_limit: u8,
    pub fields: InterestFields,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data {
    pub name: Name,
    /// `None` for content that never changes.
    pub version: Option<Version>,
    pub fields: DataFields,
    pub provenance: Provenance,
}

impl Data {
    /// Data as it leaves the producer's application.
    pub fn new(name: Name, version: Option<Version>) -> Self {
        Self { name, version, fields: DataFields::default(), provenance: Provenance::default() }
    }

    /// By the producer's clock.
    pub fn has_expired(&self, now: Time) -> bool {
        self.version.and_then(Version::expires).is_some_and(|expires| expires <= now)
    }
}

/// The signed MetaInfo of transient content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub timestamp: Time,
    /// `None` where even the producer does not know when the next version comes.
    pub freshness: Option<Time>,
}

impl Version {
    /// The first instant at which the version is stale.
    pub fn expires(self) -> Option<Time> {
        Some(self.timestamp + self.freshness?)
    }
}

/// Ground truth for the metrics. It is never on the air, and no decision reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Provenance {
    pub hops: u16,
    /// The kind of node whose cache answered; `None` if the producer did.
    pub cache: Option<Kind>,
    /// The head of the provider's cluster.
    pub cluster: Option<NodeId>,
}

/// What the cluster and region protocols send besides Interests and Data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Message {
    Beacon(Beacon),
    MergeRequest {
        suitability: f32,
    },
    MergeAck {
        sender_stays_head: bool,
    },
    /// What a new member holds: its most popular chunks, and how many others.
    Sync {
        names: Arc<[Name]>,
        others: u32,
    },
    RequestToCache {
        name: Name,
        in_place_of: Option<Name>,
    },
    NotFound(Name),
    Report(Report),
    Tables(Arc<Tables>),
}
