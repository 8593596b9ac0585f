//! Yang, Zhang, Qiu, Yue, Rashmi: FIFO queues are all you need for cache eviction, 2023, as
//! libCacheSim has it.

use hashlink::LinkedHashSet;
use rustc_hash::FxBuildHasher;

use crate::parts::Segments;
use crate::prelude::*;

const SMALL: usize = 0;
const MAIN: usize = 1;
/// Hits are counted in two bits.
const MOST_HITS: u8 = 3;

vndn_core::keys! {
    pub struct Config {
        small: Fraction = Fraction::new(0.1);
        ghosts: Fraction = Fraction::new(0.9);
        hits_to_stay: u8 = 2;
    }
}

impl Scheme for Config {
    const NAME: &str = "s3-fifo";
    const SUMMARY: &str = "a small queue tries newcomers, and a main queue keeps those with hits";
    const SOURCE: &str = "Yang et al. 2023, as in libCacheSim";
    const RULE: &str = "Newcomers enter a queue with the share `small` of the store. One with `hits_to_stay` \
        hits moves on to the main queue, and the others leave their name in a list as long as \
        the share `ghosts`; such a name enters the main queue at once. There each hit, up to \
        three, earns one more round.";
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let part = |share: Fraction| (site.capacity() as f64 * share.get()) as usize;
        let small = part(self.small).max(1);
        S3Fifo {
            small,
            main: site.capacity().saturating_sub(small),
            most_ghosts: part(self.ghosts),
            hits_to_stay: self.hits_to_stay.min(MOST_HITS),
            held: Segments::new(),
            hits: Vec::new(),
            ghosts: LinkedHashSet::default(),
            is_ghost: false,
            has_evicted: false,
        }
    }
}

struct S3Fifo {
    small: usize,
    main: usize,
    most_ghosts: usize,
    hits_to_stay: u8,
    held: Segments<2>,
    hits: Vec<u8>,
    ghosts: LinkedHashSet<Name, FxBuildHasher>,
    /// Whether the new chunk's name was among the ghosts.
    is_ghost: bool,
    has_evicted: bool,
}

impl S3Fifo {
    fn victim_of_small(&mut self) -> Option<Slot> {
        loop {
            let slot = self.held.oldest(SMALL)?;
            if self.hits[slot] < self.hits_to_stay {
                self.ghosts.insert(self.held.name(slot));
                if self.ghosts.len() > self.most_ghosts {
                    self.ghosts.pop_front();
                }
                return Some(slot);
            }
            self.hits[slot] = 0;
            self.held.move_to(slot, MAIN);
        }
    }
}

impl Eviction for S3Fifo {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        let is_filling = !self.has_evicted && self.held.len(SMALL) >= self.small;
        let queue = if std::mem::take(&mut self.is_ghost) || is_filling { MAIN } else { SMALL };
        self.held.insert(slot, data.name, queue);
        self.hits.resize(self.hits.len().max(slot + 1), 0);
        self.hits[slot] = 0;
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        self.hits[slot] = (self.hits[slot] + 1).min(MOST_HITS);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.held.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.has_evicted = true;
        if self.held.len(MAIN) <= self.main
            && let Some(slot) = self.victim_of_small()
        {
            return slot;
        }
        loop {
            let slot = self.held.oldest(MAIN).expect("the store is full");
            if self.hits[slot] == 0 {
                return slot;
            }
            self.hits[slot] -= 1;
            self.held.move_to(slot, MAIN);
        }
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        self.is_ghost = self.ghosts.remove(&data.name);
        if is_full { Room::Evict(self.victim(data.now)) } else { Room::Free }
    }
}
