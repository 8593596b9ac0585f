use std::hash::Hash;

use vndn_core::ContentId;

use super::{ContentTable, TableSize};

/// Tracks which contents, or other keys, have been counted at least as often as the mean.
pub(crate) struct AboveAverage<K = ContentId> {
    counts: ContentTable<u64, K>,
    total: u64,
    keys: u64,
}

impl<K: Hash + Eq> AboveAverage<K> {
    pub fn new(size: TableSize) -> Self {
        Self { counts: ContentTable::new(size), total: 0, keys: 0 }
    }

    pub fn count(&mut self, key: K) {
        let count = self.counts.update(key, |count| count.unwrap_or(0) + 1);
        self.total += 1;
        self.keys += u64::from(count == 1);
    }

    pub fn includes(&self, key: K) -> bool {
        self.counts.get(key).is_some_and(|count| count * self.keys >= self.total)
    }
}
