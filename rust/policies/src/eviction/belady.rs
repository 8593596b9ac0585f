//! Belady: A study of replacement algorithms for a virtual-storage computer, 1966.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::prelude::*;
use crate::truth::Truth;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "belady";
    const SUMMARY: &str = "evict the chunk whose next request is farthest away";
    const SOURCE: &str = "a bound, not a policy";
    const RULE: &str = "The one that is next asked for last goes. At the single store of `vndn replay`, no \
        eviction of chunks that never expire has more hits. In a network it is told when anyone \
        next asks for the content, and not whether that Interest will come here, so it can be \
        beaten.";
    const NEEDS: Needs = Needs::FUTURE;
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        Belady { truth: site.truth(), order: BTreeSet::new(), slots: Vec::new() }
    }
}

struct Belady {
    truth: Arc<dyn Truth>,
    /// By the turn of the next request.
    order: BTreeSet<(u64, Slot)>,
    slots: Vec<(Name, u64)>,
}

impl Belady {
    fn look_ahead(&mut self, slot: Slot, now: Time) {
        self.before_remove(slot);
        let (name, turn) = &mut self.slots[slot];
        *turn = self.truth.next_turn(*name, now);
        self.order.insert((*turn, slot));
    }
}

impl Eviction for Belady {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.slots.resize(self.slots.len().max(slot + 1), (data.name, 0));
        self.slots[slot].0 = data.name;
        self.look_ahead(slot, data.now);
    }

    fn after_hit(&mut self, slot: Slot, now: Time) {
        self.look_ahead(slot, now);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.order.remove(&(self.slots[slot].1, slot));
    }

    fn victim(&mut self, now: Time) -> Slot {
        // Requests that have been answered elsewhere.
        while let Some(&(_, slot)) = self.order.first().filter(|it| it.0 < self.truth.turn(now)) {
            self.look_ahead(slot, now);
        }
        self.order.last().expect("the store is full").1
    }
}
