//! A node's content store: admission, eviction and expiry over one index. It holds no payload.

mod store;

use rand::Rng as _;
use serde::{Deserialize, Serialize};

use self::store::{Entry, Store};
use super::{Context, Data, Rng, Version};
use crate::{Admission, Arrival, Eviction, Name, Request, Slot, Time};

/// When a cached copy is dropped for its age.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Expiry {
    /// Never, as with ndnSIM's stock applications.
    Ignore,
    /// One FreshnessPeriod after it arrived.
    Period,
    /// At timestamp + FreshnessPeriod. Expired Data is neither accepted nor sent.
    Residual,
}

impl Expiry {
    /// Whether a node must neither accept nor send `data`.
    pub fn forbids(self, data: &Data, now: Time) -> bool {
        self == Self::Residual && data.has_expired(now)
    }

    fn deadline(self, version: Version, arrived: Time) -> Option<Time> {
        match self {
            Self::Ignore => None,
            Self::Period => Some(arrived + version.freshness),
            Self::Residual => Some(version.expires()),
        }
    }
}

/// What became of Data that was offered to a cache.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    /// The admission policy's answer.
    pub probability: f64,
    /// Whether this copy is now the cached one.
    pub kept: bool,
}

pub struct Cache {
    store: Store,
    capacity: usize,
    admission: Box<dyn Admission>,
    eviction: Box<dyn Eviction>,
    expiry: Expiry,
    rng: Rng,
}

impl Cache {
    pub fn new(
        capacity: usize,
        admission: Box<dyn Admission>,
        eviction: Box<dyn Eviction>,
        expiry: Expiry,
        rng: Rng,
    ) -> Self {
        Self { store: Store::default(), capacity, admission, eviction, expiry, rng }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn occupancy(&self) -> usize {
        self.store.len()
    }

    pub fn chunks(&self) -> impl Iterator<Item = (Name, Option<Version>)> {
        self.store.iter().map(|entry| (entry.name, entry.version))
    }

    /// An Interest with a new nonce has arrived. Afterwards the store holds nothing that is past
    /// its deadline, so no timer can race with the lookup.
    pub fn on_interest(&mut self, name: Name, cx: &mut Context) {
        self.expire(cx);
        let request = Request::new(cx.now, name);
        self.admission.on_interest(&request);
        self.eviction.on_interest(&request);
    }

    /// Searches the store. Follows [`Self::on_interest`] at the same instant.
    pub fn lookup(&mut self, name: Name, cx: &mut Context) -> Option<Data> {
        let found = self.store.find(name);
        cx.recorder.lookup(cx.now, found.is_some());
        let (slot, entry) = found?;
        self.eviction.after_hit(slot, cx.now);
        Some(Data::new(name, entry.version))
    }

    /// Shows `data` to the admission policy, and caches it if the draw says so.
    ///
    /// # Panics
    /// If a policy breaks its contract.
    pub fn offer(&mut self, data: &Data, solicited: bool, cx: &mut Context) -> Decision {
        let arrival = Arrival::of(data, cx.now, cx.pose.heading_deg);
        let probability = if solicited {
            self.admission.on_data(&arrival)
        } else {
            self.admission.on_overheard(&arrival)
        };
        assert!(
            (0.0..=1.0).contains(&probability),
            "the admission policy answered {probability} for {}; a probability lies in 0..=1",
            data.name
        );
        let kept = (solicited || probability > 0.0)
            && !self.expiry.forbids(data, cx.now)
            && self.keep(data, &arrival, probability, cx);
        Decision { probability, kept }
    }

    fn keep(&mut self, data: &Data, arrival: &Arrival, probability: f64, cx: &mut Context) -> bool {
        self.expire(cx);
        let deadline = data.version.and_then(|version| self.expiry.deadline(version, cx.now));
        let entry = Entry { name: data.name, version: data.version, deadline };
        if let Some((slot, held)) = self.store.find(data.name) {
            // The name already has its place, so no draw is made.
            if data.version < held.version {
                return false;
            }
            self.store.replace(slot, entry);
            self.eviction.after_refresh(slot, arrival);
            return true;
        }
        if self.capacity == 0 || self.rng.random::<f64>() >= probability {
            return false;
        }
        if self.store.len() == self.capacity {
            let victim = self.eviction.victim(cx.now);
            assert!(self.store.is_occupied(victim), "the eviction policy chose free slot {victim}");
            self.remove(victim, cx);
            cx.recorder.replacement(cx.now);
        }
        let slot = self.store.insert(entry);
        self.eviction.after_insert(slot, arrival);
        true
    }

    fn expire(&mut self, cx: &mut Context) {
        while let Some((deadline, slot)) = self.store.first_deadline()
            && deadline <= cx.now
        {
            self.remove(slot, cx);
        }
    }

    fn remove(&mut self, slot: Slot, cx: &mut Context) {
        self.eviction.before_remove(slot);
        cx.outbox.evicted.push(self.store.remove(slot));
    }
}
