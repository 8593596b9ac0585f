use std::collections::BTreeMap;

use vndn_core::Slot;

/// Slots ordered by a rank, in O(log n). If two ranks are equal, the one set first is lower.
pub struct Ranking<R> {
    order: BTreeMap<(R, u64), Slot>,
    keys: Vec<Option<(R, u64)>>,
    changes: u64,
}

impl<R> Default for Ranking<R> {
    fn default() -> Self {
        Self { order: BTreeMap::new(), keys: Vec::new(), changes: 0 }
    }
}

impl<R: Ord + Copy> Ranking<R> {
    /// Sets the rank of `slot`, replacing any earlier rank.
    pub fn set(&mut self, slot: Slot, rank: R) {
        self.remove(slot);
        self.changes += 1;
        self.keys.resize(self.keys.len().max(slot + 1), None);
        self.keys[slot] = Some((rank, self.changes));
        self.order.insert((rank, self.changes), slot);
    }

    /// The rank of `slot`.
    pub fn rank(&self, slot: Slot) -> Option<R> {
        self.keys.get(slot)?.map(|(rank, _)| rank)
    }

    /// Forgets `slot`.
    pub fn remove(&mut self, slot: Slot) {
        if let Some(key) = self.keys.get_mut(slot).and_then(Option::take) {
            self.order.remove(&key);
        }
    }

    /// The slot of lowest rank.
    pub fn lowest(&self) -> Option<Slot> {
        self.order.values().next().copied()
    }
}
