use std::cmp::Reverse;
use std::collections::BinaryHeap;

use slab::Slab;
use vndn_core::Time;

/// Events by time, and at equal times in the order of their scheduling, as in ns-3.
pub struct Queue<E> {
    /// Time, turn and slab key in one number, which the heap compares and moves quickly.
    order: BinaryHeap<Reverse<u128>>,
    events: Slab<E>,
    turn: u64,
}

const KEY_BITS: u32 = 28;
const TURN_BITS: u32 = 44;

impl<E> Default for Queue<E> {
    fn default() -> Self {
        Self { order: BinaryHeap::new(), events: Slab::new(), turn: 0 }
    }
}

impl<E> Queue<E> {
    /// `at` is not negative and below 2^56 ns, which is over two years.
    pub fn push(&mut self, at: Time, event: E) {
        let key = self.events.insert(event) as u128;
        assert!(key >> KEY_BITS == 0, "more events are pending than the fast engine can hold");
        self.turn += 1;
        let rank = (at.nanos() as u128) << TURN_BITS | u128::from(self.turn);
        self.order.push(Reverse(rank << KEY_BITS | key));
    }

    pub fn next_time(&self) -> Option<Time> {
        self.order.peek().map(|&Reverse(entry)| time_of(entry))
    }

    pub fn pop(&mut self) -> Option<(Time, E)> {
        let Reverse(entry) = self.order.pop()?;
        Some((time_of(entry), self.events.remove(entry as usize & ((1 << KEY_BITS) - 1))))
    }
}

fn time_of(entry: u128) -> Time {
    Time::from_nanos((entry >> (TURN_BITS + KEY_BITS)) as i64)
}
