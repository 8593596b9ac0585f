//! Observes the content stores.

use super::declaration::Metric;
use super::mean::ratio;
use super::results::Figure;

pub const FIGURES: &[Figure<Lookups>] = &[
    Metric::mean("hit_ratio")
        .label("Hit ratio")
        .higher_is_better()
        .headline()
        .means(
            "hits divided by lookups, at the nodes that may cache. A node with no capacity, or \
             whose policy leaves it out, does not count. It is 0 if no node caches",
        )
        .value(|it| ratio(it.hits, it.lookups)),
    Metric::mean("received_hit_ratio")
        .label("Hits per Interest received")
        .means(
            "hits divided by all Interests that reach a caching node: its own, broadcasts and \
             their repeats",
        )
        .higher_is_better()
        .on_roads()
        .value(|it| ratio(it.hits, it.interests_received)),
    Metric::count("replacements")
        .label("Replacements")
        .means("evictions from a full store")
        .value(|it| Some(it.replacements as f64)),
];

#[derive(Debug, Default)]
pub struct Lookups {
    pub interests_received: u64,
    pub lookups: u64,
    pub hits: u64,
    pub replacements: u64,
}
