use super::{DataFields, InterestFields};
use crate::{Name, Time};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packet {
    Interest(Interest),
    Data(Data),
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
    /// `None` for content that never expires.
    pub version: Option<Version>,
    pub fields: DataFields,
    pub provenance: Provenance,
}

impl Data {
    /// Data as it leaves the producer's application.
    pub fn new(name: Name, version: Option<Version>) -> Self {
        Self { name, version, fields: DataFields::default(), provenance: Provenance::default() }
    }

    pub fn has_expired(&self, now: Time) -> bool {
        self.version.is_some_and(|version| version.expires() <= now)
    }
}

/// The signed MetaInfo of transient content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub timestamp: Time,
    pub freshness: Time,
}

impl Version {
    /// The first instant at which the version is stale.
    pub fn expires(self) -> Time {
        self.timestamp + self.freshness
    }
}

/// Ground truth for the metrics. It is never on the air, and no decision reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Provenance {
    pub hops: u16,
    pub from_cache: bool,
}
