//! Least recently used. As in NFD, a copy that arrives again counts as a use.

use crate::parts::SlotList;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "lru";
    const SUMMARY: &str = "evict the least recently used chunk";
    const SOURCE: &str = "NFD's default";
    const RULE: &str =
        "The least recently used goes. As in NFD, a copy that arrives again counts as a use.";
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        Lru(SlotList::default())
    }
}

struct Lru(SlotList);

impl Eviction for Lru {
    fn after_insert(&mut self, slot: Slot, _: &Arrival) {
        self.0.push(slot);
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        self.0.renew(slot);
    }

    fn after_refresh(&mut self, slot: Slot, _: &Arrival) {
        self.0.renew(slot);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.0.oldest().expect("the store is full")
    }
}
