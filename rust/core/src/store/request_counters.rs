use hashlink::LruCache;
use rustc_hash::FxBuildHasher;

use crate::base::Time;
use crate::packet::Name;

/// Counts requests by name. Timestamps tell a new request from the same request seen again. A full
/// table forgets the name that was counted longest ago.
pub struct RequestCounters(LruCache<Name, (Time, u32), FxBuildHasher>);

impl RequestCounters {
    /// Makes a table that holds up to `size` names.
    pub fn new(size: usize) -> Self {
        Self(LruCache::with_hasher(size, FxBuildHasher))
    }

    /// Counts a request and returns the new count. Returns `None`, and counts nothing, if a request
    /// for this name with the same or a later time has been counted.
    pub fn count(&mut self, name: Name, requested: Time) -> Option<u32> {
        let Some((latest, count)) = self.0.get_mut(&name) else {
            self.0.insert(name, (requested, 1));
            return Some(1);
        };
        (requested > *latest).then(|| {
            (*latest, *count) = (requested, count.saturating_add(1));
            *count
        })
    }

    /// The number of requests counted for `name`.
    pub fn popularity(&self, name: Name) -> u32 {
        self.0.peek(&name).map_or(0, |&(_, count)| count)
    }

    /// How many names the table holds.
    pub fn entries(&self) -> usize {
        self.0.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_newer_timestamp_counts() {
        let (mut table, name) = (RequestCounters::new(10), Name::new(1, 0));
        let counts = [5, 5, 7, 6, 8].map(|ms| table.count(name, Time::from_millis(ms)));
        assert_eq!(counts, [Some(1), None, Some(2), None, Some(3)]);
        assert_eq!((table.popularity(name), table.popularity(Name::new(2, 0))), (3, 0));
    }
}
