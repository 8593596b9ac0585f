//! Maps and sets in order of insertion. `indexmap` has a default hasher only with its feature `std`,
//! which would keep the program and the module from sharing their compiled crates.

use std::hash::RandomState;

pub type IndexMap<K, V> = indexmap::IndexMap<K, V, RandomState>;
pub type IndexSet<T> = indexmap::IndexSet<T, RandomState>;
