//! A permutation of the contents' numbers that takes no memory.

use rand::Rng as _;

use crate::base::{Purpose, mix, stream};

/// A Feistel network over a range that is a power of four. It is applied again until its answer is
/// below `count`.
#[derive(Clone, Copy, Debug)]
pub struct Shuffle {
    count: u32,
    half_bits: u32,
    keys: [u64; 4],
}

impl Shuffle {
    /// Makes a permutation of the numbers from 1 to `count`. All other numbers stay as they are.
    pub fn new(seed: u64, count: u32) -> Self {
        let half_bits = (u32::BITS - count.leading_zeros()).div_ceil(2);
        Self { count, half_bits, keys: stream(seed, Purpose::Shuffle, 0).random() }
    }

    pub fn apply(&self, number: u32) -> u32 {
        self.walk(number, self.keys)
    }

    pub fn undo(&self, number: u32) -> u32 {
        let [a, b, c, d] = self.keys;
        self.walk(number, [d, c, b, a])
    }

    fn walk(&self, number: u32, keys: [u64; 4]) -> u32 {
        if !(1..=self.count).contains(&number) {
            return number;
        }
        let (mask, mut index) = ((1 << self.half_bits) - 1, number - 1);
        loop {
            let round = |(left, right): (u32, u32), key: u64| {
                (right, left ^ mix(key ^ u64::from(right)) as u32 & mask)
            };
            let (left, right) =
                keys.into_iter().fold((index >> self.half_bits, index & mask), round);
            index = right << self.half_bits | left;
            if index < self.count {
                return index + 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_permutation_that_hides_the_order() {
        for count in [1, 2, 7, 1000] {
            let shuffle = Shuffle::new(3, count);
            let mut numbers: Vec<u32> = (1..=count + 1).map(|it| shuffle.apply(it)).collect();
            assert!(numbers.iter().map(|&it| shuffle.undo(it)).eq(1..=count + 1));
            let rises = numbers.windows(2).filter(|pair| pair[0] < pair[1]).count();
            assert!(count < 1000 || (450..550).contains(&rises), "{rises}");
            numbers.sort_unstable();
            assert!(numbers.into_iter().eq(1..=count + 1));
        }
    }
}
