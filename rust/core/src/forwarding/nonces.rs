use rustc_hash::FxHashSet;

use crate::base::{Time, mix};
use crate::packet::Interest;

/// The Interests of the last one to two periods, in two generations. As in NFD's dead nonce list,
/// a 64-bit hash stands for a name and a nonce.
pub struct NonceMemory {
    period: Time,
    recent: FxHashSet<u64>,
    older: FxHashSet<u64>,
    turnover: Time,
}

impl NonceMemory {
    /// Makes a memory that keeps each nonce for at least `period`. See
    /// [`NodeInfo::longest_journey`](crate::strategy::NodeInfo).
    pub fn new(period: Time) -> Self {
        let (recent, older) = Default::default();
        Self { period, recent, older, turnover: Time::ZERO }
    }

    /// Remembers the Interest's name and nonce, and returns whether they were new.
    #[inline]
    pub fn insert(&mut self, interest: &Interest, now: Time) -> bool {
        if now >= self.turnover {
            std::mem::swap(&mut self.recent, &mut self.older);
            self.recent.clear();
            self.turnover = now + self.period;
        }
        let key = mix(interest.name.key()) ^ u64::from(interest.nonce);
        self.recent.insert(key) && !self.older.contains(&key)
    }

    /// The number of nonces in the memory.
    pub fn entries(&self) -> usize {
        self.recent.len() + self.older.len()
    }
}
