//! Einziger, Friedman, Manes: TinyLFU: A Highly Efficient Cache Admission Policy, 2017, with
//! libCacheSim's sizes and its way of counting.

use std::num::NonZeroU32;

use vndn_core::engine::mix;

use crate::parts::Segments;
use crate::prelude::*;

const WINDOW: usize = 0;
const PROBATION: usize = 1;
const PROTECTED: usize = 2;
/// Pushed out of probation by a demotion. libCacheSim evicts these at once, and we do next.
const DISPLACED: usize = 3;
/// A Bloom filter of this shape errs once in a thousand, for as many names as the store holds.
const COUNTERS_PER_CHUNK: f64 = 14.38;
const HASHES: u64 = 10;
const MOST_COUNTERS: usize = 1 << 26;

vndn_core::keys! {
    pub struct Config {
        window: Fraction = Fraction::new(0.01);
        sample: NonZeroU32 = NonZeroU32::new(32).unwrap();
    }
}

impl Scheme for Config {
    const NAME: &str = "w-tinylfu";
    const SUMMARY: &str =
        "a small LRU window, whose leavers must be more frequent than the main store's victim";
    const SOURCE: &str = "Einziger, Friedman, Manes 2017, as in libCacheSim";
    const RULE: &str = "Newcomers enter an LRU list with the share `window` of the store. One that leaves it \
        replaces the victim of the main store, a segmented LRU of 1 to 4, only if a counting \
        Bloom filter says that it is more frequent. The counts halve after `sample` hits for \
        each chunk of the main store.";
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let main = site.capacity() - (site.capacity() as f64 * self.window.get()) as usize;
        WTinyLfu {
            main,
            probation: main / 5,
            protected: main * 4 / 5,
            held: Segments::new(),
            frequencies: Sketch {
                counters: Vec::new(),
                size: ((main as f64 * COUNTERS_PER_CHUNK) as usize).clamp(20, MOST_COUNTERS),
            },
            hits: 0,
            sample: main.saturating_mul(self.sample.get() as usize),
        }
    }
}

struct Sketch {
    /// Empty until the first count, since many nodes never cache.
    counters: Vec<u32>,
    size: usize,
}

impl Sketch {
    fn places(&self, name: Name) -> impl Iterator<Item = usize> + use<> {
        let hash = mix(u64::from(name.content.0) << 32 | u64::from(name.chunk));
        let size = self.size as u64;
        (0..HASHES).map(move |turn| (((hash >> 32) + turn * (hash & 0xffff_ffff)) % size) as usize)
    }

    fn count(&mut self, name: Name) {
        self.counters.resize(self.size, 0);
        self.places(name).for_each(|at| self.counters[at] = self.counters[at].saturating_add(1));
    }

    fn estimate(&self, name: Name) -> Option<u32> {
        self.places(name).map(|at| self.counters[at]).min()
    }
}

struct WTinyLfu {
    main: usize,
    probation: usize,
    protected: usize,
    held: Segments<4>,
    frequencies: Sketch,
    hits: usize,
    sample: usize,
}

impl WTinyLfu {
    fn victim_of_main(&self) -> Option<Slot> {
        self.held.oldest(PROBATION).or(self.held.oldest(PROTECTED))
    }
}

impl Eviction for WTinyLfu {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.held.insert(slot, data.name, WINDOW);
        self.frequencies.count(data.name);
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        if self.held.segment(slot) == WINDOW {
            return self.held.move_to(slot, WINDOW);
        }
        self.held.move_to(slot, PROTECTED);
        if let Some(oldest) =
            self.held.oldest(PROTECTED).filter(|_| self.held.len(PROTECTED) > self.protected)
        {
            self.held.move_to(oldest, PROBATION);
            if let Some(oldest) =
                self.held.oldest(PROBATION).filter(|_| self.held.len(PROBATION) > self.probation)
            {
                self.held.move_to(oldest, DISPLACED);
            }
        }
        self.frequencies.count(self.held.name(slot));
        self.hits += 1;
        if self.hits >= self.sample {
            self.hits = 0;
            self.frequencies.counters.iter_mut().for_each(|count| *count /= 2);
        }
    }

    fn before_remove(&mut self, slot: Slot) {
        self.held.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        if let Some(displaced) = self.held.oldest(DISPLACED) {
            return displaced;
        }
        while let Some(leaver) = self.held.oldest(WINDOW) {
            let (name, probation) = (self.held.name(leaver), self.held.len(PROBATION));
            let has_room = probation + self.held.len(PROTECTED) < self.main;
            let rival = self.victim_of_main().filter(|&rival| {
                self.frequencies.estimate(name) > self.frequencies.estimate(self.held.name(rival))
            });
            self.frequencies.count(name);
            if has_room {
                let is_overflow =
                    probation >= self.probation && self.held.len(PROTECTED) < self.protected;
                self.held.move_to(leaver, if is_overflow { PROTECTED } else { PROBATION });
                continue;
            }
            rival.inspect(|_| self.held.move_to(leaver, PROBATION));
            return rival.unwrap_or(leaver);
        }
        self.victim_of_main().expect("the store is full")
    }
}
