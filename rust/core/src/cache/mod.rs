//! A node's content store: admission, eviction and expiry over one index. It holds no payload.

mod store;

use hashlink::LruCache;
use rand::Rng as _;
use rustc_hash::FxBuildHasher;

use self::store::{Entry, Store};
use crate::clock::{Clock, Expiry};
use crate::context::Context;
use crate::name::{ContentId, Name};
use crate::packet::{Data, Interest, Version};
use crate::path::Errand;
use crate::policy::{Admission, Arrival, Circumstances, Eviction, Request, Room, Slot};
use crate::random::Rng;
use crate::time::Time;

const INVALIDATIONS_REMEMBERED: usize = 100_000;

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
    clock: Clock,
    rng: Rng,
    must_be_fresh: bool,
    /// The newest version that the node has been told of, by content.
    newest: LruCache<ContentId, Time, FxBuildHasher>,
}

impl Cache {
    pub fn new(
        capacity: usize,
        admission: Box<dyn Admission>,
        eviction: Box<dyn Eviction>,
        clock: Clock,
        rng: Rng,
    ) -> Self {
        let newest = LruCache::with_hasher(INVALIDATIONS_REMEMBERED, FxBuildHasher);
        Self {
            store: Store::default(),
            capacity,
            admission,
            eviction,
            clock,
            rng,
            must_be_fresh: false,
            newest,
        }
    }

    /// For a run whose Interests all have MustBeFresh, or none.
    pub fn with_must_be_fresh(self, must_be_fresh: bool) -> Self {
        Self { must_be_fresh, ..self }
    }

    /// Before anything is cached.
    pub fn map_eviction(self, wrap: impl FnOnce(Box<dyn Eviction>) -> Box<dyn Eviction>) -> Self {
        Self { eviction: wrap(self.eviction), ..self }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline]
    pub fn capacity_u32(&self) -> u32 {
        u32::try_from(self.capacity).unwrap_or(u32::MAX)
    }

    pub fn occupancy(&self) -> usize {
        self.store.len()
    }

    /// Without those that have expired since it was last used.
    pub fn live_chunks(&self, now: Time) -> usize {
        self.store.iter().filter(|entry| entry.deadline.is_none_or(|it| it > now)).count()
    }

    pub fn is_full(&self) -> bool {
        self.store.len() == self.capacity
    }

    pub fn contains(&self, name: Name) -> bool {
        self.store.find(name).is_some()
    }

    /// Whether a lookup would find it.
    pub fn serves(&self, name: Name, now: Time) -> bool {
        self.store.find(name).is_some_and(|(_, entry)| entry.fresh_until >= now)
    }

    pub fn chunks(&self) -> impl Iterator<Item = (Name, Option<Version>)> {
        self.store.iter().map(|entry| (entry.name, entry.version))
    }

    /// When the next copy must be gone.
    pub fn first_deadline(&self) -> Option<Time> {
        self.store.first_deadline().map(|(deadline, _)| deadline)
    }

    /// An Interest with a new nonce has arrived. Afterwards the store holds nothing that is past
    /// its deadline, so no timer can race with the lookup.
    #[inline]
    pub fn on_interest(&mut self, interest: &Interest, is_own: bool, cx: &mut Context) {
        self.expire(cx);
        if interest.path.errand != Errand::Request {
            return;
        }
        let (now, issued) = (cx.now, interest.issued().unwrap_or(cx.now));
        let request = Request { now, name: interest.name, issued, is_own, fields: interest.fields };
        self.admission.on_interest(&request);
        self.eviction.on_interest(&request);
    }

    #[inline]
    pub fn admission(&mut self) -> &mut Box<dyn Admission> {
        &mut self.admission
    }

    /// Searches the store. Follows [`Self::on_interest`] at the same instant.
    #[inline]
    pub fn lookup(&mut self, name: Name, cx: &mut Context) -> Option<Data> {
        let found = self.store.find(name).filter(|(_, entry)| entry.fresh_until >= cx.now);
        cx.recorder.lookup(cx.now, found.is_some());
        let (slot, entry) = found?;
        self.eviction.after_hit(slot, cx.now);
        let mut data = Data::new(name, entry.version);
        data.path.notes = entry.notes;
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
        here: Circumstances,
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
    pub fn insist(&mut self, data: &Data, cx: &mut Context) -> bool {
        self.expire(cx);
        self.keep(data, &self.arrival(data, Circumstances::default(), cx), 1.0, cx)
    }

    /// Frees the place of `name` for another chunk, and says whether it was cached.
    pub fn replace(&mut self, name: Name, cx: &mut Context) -> bool {
        let was_cached = self.drop_copy(name, cx);
        if was_cached {
            cx.recorder.replacement(cx.now);
        }
        was_cached
    }

    /// NFD does this for a solicited copy of an entry, before any policy is asked.
    #[inline]
    pub(crate) fn restart_freshness(&mut self, data: &Data, now: Time) {
        if self.must_be_fresh
            && let Some((slot, &held)) = self.store.find(data.name)
            && held.version == data.version
        {
            self.store.replace(slot, Entry { fresh_until: self.fresh_until(data, now), ..held });
        }
    }

    /// Says whether `name` was cached.
    pub fn drop_copy(&mut self, name: Name, cx: &mut Context) -> bool {
        let slot = self.store.find(name).map(|(slot, _)| slot);
        slot.inspect(|&slot| self.remove(slot, cx)).is_some()
    }

    /// Puts `data` in the place of an older copy, and says whether there was one.
    pub(crate) fn renew(&mut self, data: &Data, here: Circumstances, cx: &mut Context) -> bool {
        self.expire(cx);
        self.store.find(data.name).is_some_and(|(_, held)| held.version < data.version)
            && self.keep(data, &self.arrival(data, here, cx), 1.0, cx)
    }

    /// Drops the content's copies from before `made`, and takes no more such.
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
            if let Some((slot, held)) = self.store.find(Name { content, chunk })
                && held.version.is_some_and(|it| it.timestamp < made)
            {
                self.remove(slot, cx);
            }
        }
    }

    #[inline]
    pub fn expire(&mut self, cx: &mut Context) {
        if self.first_deadline().is_some_and(|deadline| deadline <= cx.now) {
            self.remove_expired(cx);
        }
    }

    fn remove_expired(&mut self, cx: &mut Context) {
        while let Some((deadline, slot)) = self.store.first_deadline()
            && deadline <= cx.now
        {
            self.remove(slot, cx);
        }
    }

    #[inline]
    fn arrival(&self, data: &Data, here: Circumstances, cx: &Context) -> Arrival {
        Arrival::of(
            data,
            cx.now,
            (cx.pose, cx.velocity),
            self.clock,
            here,
            (self.store.len(), self.capacity),
        )
    }

    fn fresh_until(&self, data: &Data, arrived: Time) -> Time {
        let freshness = data.version.and_then(|it| it.freshness).filter(|_| self.must_be_fresh);
        freshness.map_or(Time::MAX, |period| arrived + period)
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
            notes: data.path.notes,
        };
        if !self.newest.is_empty()
            && let Some((version, &newest)) = data.version.zip(self.newest.peek(&data.name.content))
            && version.timestamp < newest
        {
            return false;
        }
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
        match self.eviction.make_room(arrival, self.is_full()) {
            Room::Refuse => return false,
            Room::Free => assert!(!self.is_full(), "the eviction policy saw room in a full store"),
            Room::Evict(victim) => {
                assert!(
                    self.store.is_occupied(victim),
                    "the eviction policy chose free slot {victim}"
                );
                self.remove(victim, cx);
                cx.recorder.replacement(cx.now);
            }
        }
        let slot = self.store.insert(entry);
        self.eviction.after_insert(slot, arrival);
        true
    }

    #[inline(always)]
    fn remove(&mut self, slot: Slot, cx: &mut Context) {
        self.eviction.before_remove(slot);
        cx.evicted.push(self.store.remove(slot));
    }
}
