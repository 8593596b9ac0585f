use rand::Rng;
use vndn_core::Slot;

/// Finds a victim by a score that changes all the time, which no ordered structure can follow. It
/// weighs a fixed number of slots drawn at random, or all of a store that has no more.
pub struct Candidates<T, R> {
    slots: Vec<T>,
    sample: usize,
    rng: R,
}

impl<T: Copy, R: Rng> Candidates<T, R> {
    /// Creates an empty set that weighs `sample` slots for each victim.
    pub fn new(sample: usize, rng: R) -> Self {
        Self { slots: Vec::new(), sample, rng }
    }

    /// Records what is known about the chunk in `slot`.
    pub fn set(&mut self, slot: Slot, facts: T) {
        self.slots.resize(self.slots.len().max(slot + 1), facts);
        self.slots[slot] = facts;
    }

    /// Returns the facts about the chunk in `slot`, so that you can change them.
    pub fn get_mut(&mut self, slot: Slot) -> &mut T {
        &mut self.slots[slot]
    }

    /// Returns the sampled slot with the lowest score, and that score. The store must be full.
    pub fn lowest(&mut self, score: impl Fn(&T) -> f64) -> (Slot, f64) {
        let count = self.slots.len();
        let pick = |turn| if count <= self.sample { turn } else { self.rng.random_range(0..count) };
        let scored =
            (0..count.min(self.sample)).map(pick).map(|slot| (slot, score(&self.slots[slot])));
        scored.min_by(|a, b| a.1.total_cmp(&b.1)).expect("the store is full")
    }
}
