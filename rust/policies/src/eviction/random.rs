//! Random replacement.

use rand::Rng;

use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "random";
    const SUMMARY: &str = "evict a chunk drawn uniformly";
    const SOURCE: &str = "baseline";
    const RULE: &str = "One that is drawn uniformly goes.";
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        Random { capacity: site.capacity(), rng: site.into_rng() }
    }
}

struct Random<R> {
    capacity: usize,
    rng: R,
}

impl<R: Rng> Eviction for Random<R> {
    fn after_insert(&mut self, _: Slot, _: &Arrival) {}

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, _: Time) -> Slot {
        // In a full store every slot is occupied.
        self.rng.random_range(0..self.capacity)
    }
}
