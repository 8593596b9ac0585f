use vndn_core::{Arrival, Eviction, Slot, Time};

use super::Ranking;

/// An eviction policy that ranks each chunk when it arrives, and evicts the lowest.
pub struct LowestFirst<R, F> {
    ranking: Ranking<R>,
    rank: F,
}

impl<R: Ord + Copy, F: FnMut(&Arrival) -> R> LowestFirst<R, F> {
    /// Creates a policy that calls `rank` to rank each chunk.
    pub fn new(rank: F) -> Self {
        Self { ranking: Ranking::default(), rank }
    }
}

impl<R: Ord + Copy, F: FnMut(&Arrival) -> R> Eviction for LowestFirst<R, F> {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.ranking.set(slot, (self.rank)(data));
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.after_insert(slot, data);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.ranking.remove(slot);
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.ranking.lowest().expect("the store is full")
    }
}
