//! Least frequently used. A count lasts only while its chunk is cached, and a tie goes to the
//! chunk that has been longest at that count.

use crate::parts::Ranking;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "lfu";
    const SUMMARY: &str = "evict the chunk with the fewest hits since it was cached";
    const SOURCE: &str = "as in libCacheSim";
    const RULE: &str = "The one with the fewest hits since it was cached goes; of equals, the one longest at \
        that count.";
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        Lfu(Ranking::default())
    }
}

struct Lfu(Ranking<u64>);

impl Eviction for Lfu {
    fn after_insert(&mut self, slot: Slot, _: &Arrival) {
        self.0.set(slot, 0);
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        self.0.set(slot, self.0.rank(slot).map_or(0, |hits| hits + 1));
    }

    fn before_remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.0.lowest().expect("the store is full")
    }
}
