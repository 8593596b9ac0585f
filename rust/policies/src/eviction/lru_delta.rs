//! The list of qLRU-Δ.

use rand::Rng;

use crate::parts::{MarginalGain, SlotList};
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "lru-delta";
    const SUMMARY: &str = "as lru, but a hit renews a chunk only in proportion to its copy's gain";
    const SOURCE: &str = "Neglia, Leonardi, Ricardo, Spyropoulos 2021";
    const RULE: &str = "The last of a list goes. A hit moves a chunk to the front with the probability Δ of \
        `qlru-delta`, by the hops of its latest arrival.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::HOPS;
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        LruDelta {
            order: SlotList::default(),
            hops: Vec::new(),
            gain: MarginalGain::default(),
            rng: site.into_rng(),
        }
    }
}

struct LruDelta<R> {
    order: SlotList,
    hops: Vec<u8>,
    gain: MarginalGain,
    rng: R,
}

impl<R: Rng> Eviction for LruDelta<R> {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.order.push(slot);
        self.hops.resize(self.hops.len().max(slot + 1), 0);
        self.after_refresh(slot, data);
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        if self.rng.random_bool(self.gain.of(self.hops[slot])) {
            self.order.renew(slot);
        }
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.hops[slot] = self.gain.observe(data);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.order.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.order.oldest().expect("the store is full")
    }
}
