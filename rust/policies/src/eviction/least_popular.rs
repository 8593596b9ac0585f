//! The cluster paper's replacement: the chunk with the fewest requests in its algorithm 2 goes.
//! Unlike in `lfu`, counts outlast the cached copy.

use rustc_hash::FxHashMap;

use crate::parts::{Ranking, TableSize};
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {
    table_size: TableSize,
}

impl Scheme for Config {
    const NAME: &str = "least-popular";
    const SUMMARY: &str = "evict the chunk with the fewest requests ever seen";
    const SOURCE: &str = "Tokunaga, Tang 2024";
    const RULE: &str = "The one with the fewest requests in the cluster paper's counter table goes. Counts \
        outlast the copy.";
    const NEEDS: Needs = Needs::REQUEST_TIME;
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        let (ranking, slots, names) = Default::default();
        LeastPopular {
            counters: RequestCounters::new(self.table_size.0.get()),
            ranking,
            slots,
            names,
        }
    }
}

struct LeastPopular {
    counters: RequestCounters,
    ranking: Ranking<u32>,
    slots: FxHashMap<Name, Slot>,
    names: Vec<Name>,
}

impl Eviction for LeastPopular {
    fn on_interest(&mut self, request: &Request) {
        let count = self.counters.count(request.name, request.issued);
        if let Some((count, &slot)) = count.zip(self.slots.get(&request.name)) {
            self.ranking.set(slot, count);
        }
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.ranking.set(slot, self.counters.popularity(data.name));
        self.slots.insert(data.name, slot);
        self.names.resize(self.names.len().max(slot + 1), data.name);
        self.names[slot] = data.name;
    }

    fn before_remove(&mut self, slot: Slot) {
        self.ranking.remove(slot);
        self.slots.remove(&self.names[slot]);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.ranking.lowest().expect("the store is full")
    }
}
