//! A node's content store: admission, eviction and expiry over one index.

use hashlink::LruCache;
use rand::Rng as _;
use rustc_hash::FxBuildHasher;

use super::admission::Admission;
use super::arrival::{Arrival, NodeStatus};
use super::clock::{Clock, Expiry};
use super::eviction::{Eviction, Room, Slot};
use super::holding::Holding;
use super::index::{Entry, Index};
use super::request::Request;
use crate::base::{Rng, Time};
use crate::link::Context;
use crate::metrics::Edge;
use crate::packet::{ContentId, Data, Interest, InterestKind, Name, Version};

const INVALIDATIONS_REMEMBERED: usize = 100_000;

/// What became of Data that was offered to a cache.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    /// The admission policy's answer.
    pub probability: f64,
    /// Whether this copy is now the cached one.
    pub kept: bool,
}

/// A content store with its two policies.
pub struct Cache {
    index: Index,
    capacity: usize,
    admission: Box<dyn Admission>,
    eviction: Box<dyn Eviction>,
    clock: Clock,
    rng: Rng,
    must_be_fresh: bool,
    holding: Holding,
    /// Whether its lookups count towards the hit ratios.
    pub(crate) is_counted: bool,
    /// The newest version that the node has been told of, by content.
    newest: LruCache<ContentId, Time, FxBuildHasher>,
}

impl Cache {
    /// Makes an empty store for `capacity` chunks. `rng` makes the draws of admission.
    pub fn new(
        capacity: usize,
        admission: Box<dyn Admission>,
        eviction: Box<dyn Eviction>,
        clock: Clock,
        rng: Rng,
    ) -> Self {
        let newest = LruCache::with_hasher(INVALIDATIONS_REMEMBERED, FxBuildHasher);
        Self {
            index: Index::default(),
            capacity,
            admission,
            eviction,
            clock,
            rng,
            must_be_fresh: false,
            holding: Holding::default(),
            is_counted: true,
            newest,
        }
    }

    /// Sets whether the run's Interests for the catalog have MustBeFresh.
    pub fn with_must_be_fresh(self, must_be_fresh: bool) -> Self {
        Self { must_be_fresh, ..self }
    }

    /// Whether the store has room, and a policy that may use it.
    pub fn may_cache(&self) -> bool {
        self.capacity > 0 && self.admission.may_cache()
    }

    /// Sets whether the store's lookups count towards the hit ratios.
    pub fn set_counted(&mut self, is_counted: bool) {
        self.is_counted = is_counted;
    }

    /// Wraps the eviction policy. Call this before anything is cached.
    pub fn map_eviction(self, wrap: impl FnOnce(Box<dyn Eviction>) -> Box<dyn Eviction>) -> Self {
        Self { eviction: wrap(self.eviction), ..self }
    }

    /// The store's capacity, in chunks.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The store's capacity, as a per-hop field carries it.
    #[inline]
    pub fn capacity_u32(&self) -> u32 {
        u32::try_from(self.capacity).unwrap_or(u32::MAX)
    }

    /// How many chunks the store holds.
    pub fn occupancy(&self) -> usize {
        self.index.len()
    }

    /// How many chunks the store holds, without those that have expired since it was last used.
    pub fn live_chunks(&self, now: Time) -> usize {
        self.index.iter().filter(|entry| entry.deadline.is_none_or(|it| it > now)).count()
    }

    /// Whether the store is full, so that a new chunk would replace another.
    pub fn is_full(&self) -> bool {
        self.index.len() == self.capacity
    }

    /// Whether the store holds this chunk.
    pub fn contains(&self, name: Name) -> bool {
        self.index.find(name).is_some()
    }

    /// Whether a lookup would find this chunk.
    pub fn serves(&self, name: Name, now: Time) -> bool {
        self.index.find(name).is_some_and(|(_, entry)| entry.fresh_until >= now)
    }

    /// Each chunk in the store, with its version.
    pub fn chunks(&self) -> impl Iterator<Item = (Name, Option<Version>)> {
        self.index.iter().map(|entry| (entry.name, entry.version))
    }

    /// The time until which a lookup would find this chunk, if it is held.
    pub(crate) fn serves_until(&self, name: Name) -> Option<Time> {
        let (_, entry) = self.index.find(name)?;
        Some(entry.fresh_until.min(entry.deadline.unwrap_or(Time::MAX)))
    }

    /// When the next copy must be gone.
    pub fn first_deadline(&self) -> Option<Time> {
        self.index.first_deadline.map(|(deadline, _)| deadline)
    }

    /// An Interest with a new nonce has arrived. Afterwards the store holds nothing that is past
    /// its deadline, so no timer can race with the lookup.
    #[inline]
    pub fn on_interest(&mut self, interest: &Interest, is_own: bool, cx: &mut Context) {
        self.expire(cx);
        if interest.path.kind != InterestKind::Request {
            return;
        }
        let (now, issued) = (cx.now, interest.issued().unwrap_or(cx.now));
        let request = Request { now, name: interest.name, issued, is_own, fields: interest.fields };
        self.admission.on_interest(&request);
        self.eviction.on_interest(&request);
    }

    /// The store's admission policy.
    #[inline]
    pub fn admission(&mut self) -> &mut Box<dyn Admission> {
        &mut self.admission
    }

    /// Searches the store. Follows [`Self::on_interest`] at the same instant.
    #[inline(always)]
    pub fn lookup(&mut self, name: Name, cx: &mut Context) -> Option<Data> {
        let found = self.index.find(name).filter(|(_, entry)| entry.fresh_until >= cx.now);
        if self.is_counted {
            cx.recorder.lookup(cx.now, found.is_some());
        }
        let (slot, entry) = found?;
        self.eviction.after_hit(slot, cx.now);
        let mut data = Data::new(name, entry.version);
        data.path.of_producer = entry.of_producer;
        data.path.lifetime = entry.deadline.filter(|_| self.clock.expiry == Expiry::Carried);
        Some(data)
    }

    /// Shows `data` to the admission policy, and caches it if the draw says so.
    ///
    /// # Panics
    /// If a policy breaks its contract.
    pub fn offer(
        &mut self,
        data: &Data,
        solicited: bool,
        here: NodeStatus,
        cx: &mut Context,
    ) -> Decision {
        self.expire(cx);
        let arrival = self.arrival(data, here, cx);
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
            && !self.clock.forbids(data, cx.now)
            && self.keep(data, &arrival, probability, cx);
        Decision { probability, kept }
    }

    /// Caches `data` without asking the admission policy, and says whether it did.
    pub fn insert(&mut self, data: &Data, cx: &mut Context) -> bool {
        self.expire(cx);
        self.keep(data, &self.arrival(data, NodeStatus::default(), cx), 1.0, cx)
    }

    /// Frees the place of `name` for another chunk, and says whether it was cached.
    pub fn replace(&mut self, name: Name, cx: &mut Context) -> bool {
        let was_cached = self.drop_copy(name, cx);
        if was_cached {
            cx.recorder.replacement(cx.now);
        }
        was_cached
    }

    /// Restarts a cached copy's freshness. NFD does this for a solicited copy of an entry, before
    /// any policy is asked.
    #[inline]
    pub(crate) fn restart_freshness(&mut self, data: &Data, now: Time) {
        if self.must_be_fresh
            && let Some((slot, &held)) = self.index.find(data.name)
            && held.version == data.version
        {
            self.index.replace(slot, Entry { fresh_until: self.fresh_until(data, now), ..held });
        }
    }

    /// Drops the copy of `name`, and says whether there was one.
    pub fn drop_copy(&mut self, name: Name, cx: &mut Context) -> bool {
        let slot = self.index.find(name).map(|(slot, _)| slot);
        slot.inspect(|&slot| self.remove(slot, cx)).is_some()
    }

    /// Replaces an older copy with `data`, and says whether there was an older copy.
    pub(crate) fn renew(&mut self, data: &Data, here: NodeStatus, cx: &mut Context) -> bool {
        self.expire(cx);
        self.index.find(data.name).is_some_and(|(_, held)| held.version < data.version)
            && self.keep(data, &self.arrival(data, here, cx), 1.0, cx)
    }

    /// Drops the content's copies from before `made`, and refuses such copies from now on.
    pub(crate) fn invalidate(
        &mut self,
        content: ContentId,
        chunks: u32,
        made: Time,
        cx: &mut Context,
    ) {
        if self.newest.get(&content).is_some_and(|&known| known >= made) {
            return;
        }
        self.newest.insert(content, made);
        for chunk in 0..chunks {
            if let Some((slot, held)) = self.index.find(Name { content, chunk })
                && held.version.is_some_and(|it| it.timestamp < made)
            {
                self.remove(slot, cx);
            }
        }
    }

    /// The ages of the copies count only while the node is on the road, and until the run ends.
    pub(crate) fn set_away(&mut self, is_away: bool, cx: &mut Context) {
        let Self { holding, index, .. } = self;
        if is_away {
            index.iter().for_each(|entry| holding.record(Edge::IsCutOff, entry, cx));
            holding.is_away = true;
        } else if holding.is_away {
            (holding.is_away, holding.entered) = (false, cx.now);
            index.iter().for_each(|entry| holding.record(Edge::Begins, entry, cx));
        }
    }

    /// Drops the copies that are past their deadline.
    #[inline]
    pub fn expire(&mut self, cx: &mut Context) {
        if self.first_deadline().is_some_and(|deadline| deadline <= cx.now) {
            self.remove_expired(cx);
        }
    }

    fn remove_expired(&mut self, cx: &mut Context) {
        while let Some((deadline, slot)) = self.index.first_deadline
            && deadline <= cx.now
        {
            self.remove(slot, cx);
        }
    }

    #[inline]
    fn arrival(&self, data: &Data, here: NodeStatus, cx: &Context) -> Arrival {
        let store = (self.index.len(), self.capacity);
        Arrival::of(data, cx.now, (cx.pose, cx.velocity), self.clock, here, store)
    }

    fn fresh_until(&self, data: &Data, arrived: Time) -> Time {
        let applies = self.must_be_fresh && !data.name.content.is_of_application();
        data.freshness().filter(|_| applies).map_or(Time::MAX, |period| arrived + period)
    }

    #[inline(always)]
    fn keep(&mut self, data: &Data, arrival: &Arrival, probability: f64, cx: &mut Context) -> bool {
        let deadline = self.clock.deadline(data, cx.now);
        let fresh_until = self.fresh_until(data, cx.now);
        let entry = Entry {
            name: data.name,
            version: data.version,
            deadline,
            fresh_until,
            of_producer: data.path.of_producer,
        };
        if !self.newest.is_empty()
            && let Some((version, &newest)) = data.version.zip(self.newest.peek(&data.name.content))
            && version.timestamp < newest
        {
            return false;
        }
        if let Some((slot, held)) = self.index.find(data.name) {
            // The name already has its place, so no draw is made.
            if data.version < held.version {
                return false;
            }
            if data.version != held.version {
                self.holding.record(Edge::Ends, held, cx);
                self.holding.record(Edge::Begins, &entry, cx);
            }
            self.index.replace(slot, entry);
            self.eviction.after_refresh(slot, arrival);
            return true;
        }
        if self.capacity == 0 || self.rng.random::<f64>() >= probability {
            return false;
        }
        match self.eviction.make_room(arrival, self.is_full()) {
            Room::Refuse => return false,
            Room::Free => assert!(!self.is_full(), "the eviction policy saw room in a full store"),
            Room::Evict(victim) => {
                assert!(
                    self.index.is_occupied(victim),
                    "the eviction policy chose free slot {victim}"
                );
                self.remove(victim, cx);
                cx.recorder.replacement(cx.now);
            }
        }
        if entry.version.is_some() {
            self.holding.record(Edge::Begins, &entry, cx);
        }
        let slot = self.index.insert(entry);
        self.eviction.after_insert(slot, arrival);
        true
    }

    #[inline(always)]
    fn remove(&mut self, slot: Slot, cx: &mut Context) {
        if self.holding.has_versions {
            self.holding.record(Edge::Ends, self.index.entry(slot), cx);
        }
        self.eviction.before_remove(slot);
        cx.evicted.push(self.index.remove(slot));
    }
}
