//! libCacheSim's oracleGeneral: records of a time, an id, a size and the place of the next request.

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use vndn_core::Time;

use super::names::within_limit;
use super::request::{BATCH_ROWS, Request};
use crate::text::Unpacked;
use crate::{Error, Result};

const RECORD_BYTES: usize = 24;

struct Record {
    time_s: u32,
    id: u64,
    size: u32,
    next: i64,
}

impl Record {
    fn of(bytes: &[u8; RECORD_BYTES]) -> Self {
        fn at<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
            std::array::from_fn(|index| bytes[start + index])
        }
        Self {
            time_s: u32::from_le_bytes(at(bytes, 0)),
            id: u64::from_le_bytes(at(bytes, 4)),
            size: u32::from_le_bytes(at(bytes, 12)),
            next: i64::from_le_bytes(at(bytes, 16)),
        }
    }
}

/// No text passes for this, since its eight bytes would make a huge place.
pub fn starts(head: &[u8]) -> bool {
    let is_place = |next: i64| (-1..1 << 40).contains(&next) || next == i64::MAX;
    let records = head.as_chunks().0.iter().map(Record::of);
    records.clone().any(|it| it.size > 0) && records.take(100).all(|it| is_place(it.next))
}

pub struct OracleLog {
    path: PathBuf,
    bytes: Unpacked,
    /// The number of each object's id.
    numbers: FxHashMap<u64, u32>,
    records: u64,
    last_s: u32,
    /// Records whose time goes back.
    late: u64,
}

impl OracleLog {
    pub fn new(path: &Path, bytes: Unpacked) -> Self {
        Self {
            path: path.to_owned(),
            bytes,
            numbers: FxHashMap::default(),
            records: 0,
            last_s: 0,
            late: 0,
        }
    }

    /// Fills an empty batch. As libCacheSim does, it keeps the order of the file, and passes over
    /// requests of size 0.
    pub fn fill(&mut self, batch: &mut Vec<Request>) -> Result<()> {
        let mut ids = Vec::with_capacity(BATCH_ROWS);
        while ids.len() < BATCH_ROWS
            && let Some(Record { time_s, id, size, .. }) = self.record()?
        {
            self.late += u64::from(time_s < self.last_s);
            self.last_s = self.last_s.max(time_s);
            if size > 0 {
                ids.push(id);
                batch.push(Request::new(Time::from_millis(1000 * i64::from(self.last_s)), 0, None));
            }
        }
        // In a loop of their own, the look-ups wait for memory at the same time.
        for (request, id) in batch.iter_mut().zip(ids) {
            let next =
                within_limit(self.numbers.len()).map_err(|it| Error::in_file(&self.path, it))?;
            request.name.content.0 = *self.numbers.entry(id).or_insert(next);
        }
        Ok(())
    }

    pub fn doubt(&self) -> Option<String> {
        (self.late > 0).then(|| {
            format!(
                "records whose time goes back keep their place, at the latest time so far: {}",
                self.late
            )
        })
    }

    fn record(&mut self) -> Result<Option<Record>> {
        self.records += 1;
        let mut bytes = [0; RECORD_BYTES];
        let read = match self.bytes.fill_buf() {
            Ok([]) => return Ok(None),
            Ok(_) => self.bytes.read_exact(&mut bytes),
            Err(error) => Err(error),
        };
        let damaged = |error| format!("record {}: it is damaged or cut off: {error}", self.records);
        read.map_err(|error| Error::in_file(&self.path, damaged(error)))?;
        Ok(Some(Record::of(&bytes)))
    }
}
