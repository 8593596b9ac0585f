//! Eviction policies. One line here registers a file of this folder.

crate::registry::register! { eviction as Eviction:
    lru,
    fifo,
    lfu,
    sieve,
    random,
}
