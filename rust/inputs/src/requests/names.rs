//! Numbers the names of a log as they first appear.

use std::hash::BuildHasher;
use std::hint::black_box;

use csv::StringRecord;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::text::canonical_text;

/// This bit of a key says that it is only a hash, and not the whole name.
const HASHED: u64 = 1 << 63;
/// Requests have 32 bits for a number.
const MOST_NAMES: usize = 4_000_000_000;

/// What a log's names stand for.
#[derive(Default)]
pub struct Names {
    pub(super) contents: Numbers,
    /// `None` where they are not read.
    pub consumers: Option<Numbers>,
}

impl Names {
    #[inline]
    pub(super) fn consumer(&mut self, name: Option<&str>) -> Result<Option<u32>, String> {
        self.consumers
            .as_mut()
            .zip(name)
            .map(|(all, name)| all.of(&canonical_text(name)))
            .transpose()
    }
}

#[derive(Default)]
pub struct Numbers {
    table: HashTable<Entry>,
    /// All names end to end, in the order of their numbers.
    names: StringRecord,
}

struct Entry {
    key: u64,
    number: u32,
}

impl Numbers {
    pub(super) fn of(&mut self, name: &str) -> Result<u32, String> {
        self.find_or_add(key(name), || name)
    }

    /// Numbers a batch. A large log has more names than the processor's cache holds, so this
    /// fetches the long ones first, in loops in which the waits for memory overlap.
    pub(super) fn of_all(&mut self, names: &StringRecord) -> Result<Vec<u32>, String> {
        let keys: Vec<u64> = names.iter().map(key).collect();
        let long = keys.iter().filter(|&key| key & HASHED != 0);
        let entries = long.filter_map(|&key| self.table.iter_hash(hash(key)).next());
        let known: Vec<usize> = entries.map(|entry| entry.number as usize).collect();
        black_box(known.into_iter().map(|number| self.names[number].bytes().next()).max());
        let mut numbers = Vec::with_capacity(keys.len());
        for (index, key) in keys.into_iter().enumerate() {
            numbers.push(self.find_or_add(key, || &names[index])?);
        }
        Ok(numbers)
    }

    #[inline]
    fn find_or_add<'a>(&mut self, key: u64, name: impl Fn() -> &'a str) -> Result<u32, String> {
        let is_name = |entry: &Entry| {
            entry.key == key && (key & HASHED == 0 || &self.names[entry.number as usize] == name())
        };
        if let Some(entry) = self.table.find(hash(key), is_name) {
            return Ok(entry.number);
        }
        let number = within_limit(self.names.len())?;
        self.names.push_field(name());
        self.table.insert_unique(hash(key), Entry { key, number }, |entry| hash(entry.key));
        Ok(number)
    }

    /// The names, in the order of their numbers.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter()
    }
}

#[inline]
fn hash(key: u64) -> u64 {
    FxBuildHasher.hash_one(key)
}

/// A short name, such as a numeric id, fits into its key after a leading 1.
#[inline]
fn key(name: &str) -> u64 {
    if name.len() < 8 {
        name.bytes().fold(1, |key, byte| key << 8 | u64::from(byte))
    } else {
        FxBuildHasher.hash_one(name.as_bytes()) | HASHED
    }
}

#[inline]
pub(super) fn within_limit(number: usize) -> Result<u32, String> {
    if number >= MOST_NAMES {
        return Err(format!("the limit is {MOST_NAMES} names"));
    }
    Ok(number as u32)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use vndn_core::engine::mix;

    use super::*;

    #[test]
    fn names_of_any_length_are_numbered_as_a_map_numbers_them() {
        // Two values a byte, one of them zero, so that names differ in little but their length.
        let letter = |draw: u64, bit| char::from((draw >> (8 + bit)) as u8 & 1);
        let name = |draw: u64| (0..draw % 14).map(|bit| letter(draw, bit)).collect();
        let names: Vec<String> = (0..30_000).map(mix).map(name).collect();
        let (mut ours, mut map) = (Numbers::default(), BTreeMap::new());
        for batch in names.chunks(100) {
            for (name, number) in batch.iter().zip(ours.of_all(&batch.into()).unwrap()) {
                let next = map.len() as u32;
                let expected = *map.entry(name.clone()).or_insert(next);
                assert_eq!([number, ours.of(name).unwrap()], [expected; 2]);
            }
        }
        assert!(map.len() > 5000 && ours.iter().map(|name| map[name]).eq(0..map.len() as u32));
    }
}
