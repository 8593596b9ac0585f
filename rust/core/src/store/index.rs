//! The index of cached chunks: by name in O(1), by deadline in O(log n).

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use slab::Slab;

use super::eviction::Slot;
use crate::base::Time;
use crate::packet::{Name, ProducerFields, Version};

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub name: Name,
    pub version: Option<Version>,
    /// When the copy must be gone.
    pub deadline: Option<Time>,
    /// When the copy stops being fresh. As in NFD, that is one FreshnessPeriod after it arrived, if
    /// Interests have MustBeFresh.
    pub fresh_until: Time,
    pub of_producer: ProducerFields,
}

#[derive(Default)]
pub struct Index {
    /// The names are kept apart from the entries, so that evicting a chunk which never expires
    /// reads little memory.
    names: Slab<Name>,
    entries: Vec<Entry>,
    by_name: FxHashMap<Name, Slot>,
    by_deadline: BTreeSet<(Time, Slot)>,
    /// The first of `by_deadline`, which every packet asks for.
    pub first_deadline: Option<(Time, Slot)>,
}

impl Index {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.names.iter().map(|(slot, _)| &self.entries[slot])
    }

    #[inline]
    pub fn find(&self, name: Name) -> Option<(Slot, &Entry)> {
        self.by_name.get(&name).map(|&slot| (slot, &self.entries[slot]))
    }

    pub fn entry(&self, slot: Slot) -> &Entry {
        &self.entries[slot]
    }

    pub fn is_occupied(&self, slot: Slot) -> bool {
        self.names.contains(slot)
    }

    #[inline(always)]
    pub fn insert(&mut self, entry: Entry) -> Slot {
        let slot = self.names.insert(entry.name);
        match self.entries.get_mut(slot) {
            Some(free) => *free = entry,
            None => self.entries.push(entry),
        }
        self.by_name.insert(entry.name, slot);
        self.move_deadline(slot, None, entry.deadline);
        slot
    }

    /// Puts another copy of the same chunk in its slot.
    pub fn replace(&mut self, slot: Slot, entry: Entry) {
        let old = std::mem::replace(&mut self.entries[slot], entry);
        self.move_deadline(slot, old.deadline, entry.deadline);
    }

    #[inline]
    pub fn remove(&mut self, slot: Slot) -> Name {
        let name = self.names.remove(slot);
        self.by_name.remove(&name);
        if self.first_deadline.is_some() {
            self.move_deadline(slot, self.entries[slot].deadline, None);
        }
        name
    }

    #[inline]
    fn move_deadline(&mut self, slot: Slot, from: Option<Time>, to: Option<Time>) {
        if from != to {
            self.reorder(slot, from, to);
        }
    }

    fn reorder(&mut self, slot: Slot, from: Option<Time>, to: Option<Time>) {
        if let Some(deadline) = from {
            self.by_deadline.remove(&(deadline, slot));
        }
        if let Some(deadline) = to {
            self.by_deadline.insert((deadline, slot));
        }
        self.first_deadline = self.by_deadline.first().copied();
    }
}
