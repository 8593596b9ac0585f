//! SIEVE: a hand moves from old chunks to new, sparing once each that had a hit. Amortized O(1).

use crate::parts::SlotList;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "sieve";
    const SUMMARY: &str = "evict the next chunk that had no hit since the hand last passed";
    const SOURCE: &str = "SIEVE, as in libCacheSim";
    const RULE: &str =
        "A hand moves from old chunks to new, and spares once each that has had a hit.";
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        Sieve::default()
    }
}

#[derive(Default)]
struct Sieve {
    order: SlotList,
    visited: Vec<bool>,
    hand: Option<Slot>,
}

impl Eviction for Sieve {
    fn after_insert(&mut self, slot: Slot, _: &Arrival) {
        self.order.push(slot);
        self.visited.resize(self.visited.len().max(slot + 1), false);
        self.visited[slot] = false;
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        self.visited[slot] = true;
    }

    fn before_remove(&mut self, slot: Slot) {
        if self.hand == Some(slot) {
            self.hand = self.order.newer(slot);
        }
        self.order.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        loop {
            let slot = self.hand.or(self.order.oldest()).expect("the store is full");
            if !std::mem::take(&mut self.visited[slot]) {
                self.hand = Some(slot);
                return slot;
            }
            self.hand = self.order.newer(slot);
        }
    }
}
