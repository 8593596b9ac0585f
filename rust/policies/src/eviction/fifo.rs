//! First in, first out.

use crate::parts::SlotList;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "fifo";
    const SUMMARY: &str = "evict the chunk that was cached first";
    const SOURCE: &str = "baseline";
    const RULE: &str = "The one that was cached first goes.";
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        Fifo(SlotList::default())
    }
}

struct Fifo(SlotList);

impl Eviction for Fifo {
    fn after_insert(&mut self, slot: Slot, _: &Arrival) {
        self.0.push(slot);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.0.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.0.oldest().expect("the store is full")
    }
}
