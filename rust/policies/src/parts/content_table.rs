use std::hash::Hash;
use std::num::NonZeroUsize;

use hashlink::LruCache;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use vndn_core::ContentId;

/// The setting that bounds a [`ContentTable`], in contents.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct TableSize(pub NonZeroUsize);

impl Default for TableSize {
    fn default() -> Self {
        Self(const { NonZeroUsize::new(100_000).unwrap() })
    }
}

/// A table with state for each content, or each name. A full table forgets the entry that was
/// updated longest ago.
pub struct ContentTable<T, K = ContentId>(LruCache<K, T, FxBuildHasher>);

impl<T, K: Hash + Eq> ContentTable<T, K> {
    /// An empty table.
    pub fn new(size: TableSize) -> Self {
        Self(LruCache::with_hasher(size.0.get(), FxBuildHasher))
    }

    /// The state of `content`, if it is remembered.
    pub fn get(&self, content: K) -> Option<&T> {
        self.0.peek(&content)
    }

    /// Replaces the state of `content` by what `change` makes of it, and returns the result.
    pub fn update(&mut self, content: K, change: impl FnOnce(Option<T>) -> T) -> T
    where
        T: Copy,
    {
        if let Some(state) = self.0.get_mut(&content) {
            *state = change(Some(*state));
            return *state;
        }
        let state = change(None);
        self.0.insert(content, state);
        state
    }
}
