//! Megiddo, Modha: ARC: A Self-Tuning, Low Overhead Replacement Cache, 2003, as libCacheSim has it.

use hashlink::LinkedHashSet;
use rustc_hash::FxBuildHasher;

use crate::parts::Segments;
use crate::prelude::*;

/// The paper's T1 and B1.
const RECENT: usize = 0;
/// The paper's T2 and B2.
const FREQUENT: usize = 1;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "arc";
    const SUMMARY: &str = "balance recent against frequent chunks, by the names lately evicted";
    const SOURCE: &str = "Megiddo, Modha 2003, as in libCacheSim";
    const RULE: &str = "Chunks with a hit and those without form two LRU lists, and each list remembers the \
        names that it has lost. When such a name returns, that list's share of the store grows.";
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        Arc {
            capacity: site.capacity(),
            held: Segments::new(),
            ghosts: Default::default(),
            target: 0.0,
            destination: RECENT,
        }
    }
}

struct Arc {
    capacity: usize,
    held: Segments<2>,
    ghosts: [LinkedHashSet<Name, FxBuildHasher>; 2],
    /// The paper's p: how many recent chunks there should be.
    target: f64,
    /// The list that the new chunk goes to.
    destination: usize,
}

impl Arc {
    /// The paper's REPLACE.
    fn replace(&mut self, was_frequent: bool) -> Slot {
        let recent = self.held.len(RECENT) as f64;
        let is_over = recent > self.target || recent == self.target && was_frequent;
        let list =
            if recent > 0.0 && is_over || self.held.len(FREQUENT) == 0 { RECENT } else { FREQUENT };
        let slot = self.held.oldest(list).expect("the store is full");
        self.ghosts[list].insert(self.held.name(slot));
        slot
    }

    /// If `name` was lately evicted, adapts the target and says from which list.
    fn recall(&mut self, name: Name) -> Option<usize> {
        let list = self.ghosts.iter().position(|ghosts| ghosts.contains(&name))?;
        let step = (self.ghosts[1 - list].len() as f64 / self.ghosts[list].len() as f64).max(1.0);
        let step = if list == RECENT { step } else { -step };
        self.target = (self.target + step).clamp(0.0, self.capacity as f64);
        self.ghosts[list].remove(&name);
        Some(list)
    }
}

impl Eviction for Arc {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.held.insert(slot, data.name, std::mem::replace(&mut self.destination, RECENT));
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        self.held.move_to(slot, FREQUENT);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.held.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        let [recent, frequent] = &mut self.ghosts;
        // Expiry can leave more ghosts than the paper's invariant allows.
        while self.held.len(RECENT) + recent.len() >= self.capacity {
            if recent.pop_front().is_none() {
                return self.held.oldest(RECENT).expect("they fill the store");
            }
        }
        while recent.len() + frequent.len() >= self.capacity && frequent.pop_front().is_some() {}
        self.replace(false)
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        let ghost = self.recall(data.name);
        self.destination = if ghost.is_some() { FREQUENT } else { RECENT };
        match ghost {
            _ if !is_full => Room::Free,
            Some(list) => Room::Evict(self.replace(list == FREQUENT)),
            None => Room::Evict(self.victim(data.now)),
        }
    }
}
