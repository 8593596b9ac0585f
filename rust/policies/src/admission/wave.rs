//! Cho, Lee, Park, Kwon, Choi, Pack: WAVE: popularity-based and collaborative in-network caching
//! for content-oriented networks, 2012, after descriptions of it.

use std::num::NonZeroU32;

use crate::parts::{ContentTable, ONE_REQUEST, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        base: NonZeroU32 = NonZeroU32::new(2).unwrap();
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "wave";
    const SUMMARY: &str = "a bit in the Data recommends caching to the next node";
    const SOURCE: &str = "Cho et al. 2012 (DANTE, reference 32)";
    const RULE: &str = "At the nth download that it serves, a provider marks the content's first 1 + x + … + \
        x^(n − 1) chunks, where x is `base`. The next cache keeps a marked chunk and clears the \
        mark. A download begins when the chunk number falls back; one count serves all \
        neighbours.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Wave { base: self.base.get(), windows: ContentTable::new(self.table_size) }
    }
}

#[derive(Serialize, Deserialize)]
struct CachingBit;

impl Field for CachingBit {
    const TYPE: u8 = 201;
}

#[derive(Clone, Copy)]
struct Window {
    /// Chunks below this are marked.
    end: u32,
    last_chunk: u32,
    last_answer: Time,
}

struct Wave {
    base: u32,
    windows: ContentTable<Window>,
}

impl Admission for Wave {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        data.field::<CachingBit>().is_some().into()
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        if data.asked().is_none() {
            return data.remove::<CachingBit>();
        }
        let (chunk, now) = (data.name.chunk, data.now);
        let window = self.windows.update(data.name.content, |old| {
            let end = old.map_or(1, |old| {
                let is_again = chunk == old.last_chunk && now - old.last_answer >= ONE_REQUEST;
                // A download starts where the caches below leave off. Later chunks are repairs.
                let is_new = chunk <= old.end && (chunk < old.last_chunk || is_again);
                if is_new { old.end.saturating_mul(self.base).saturating_add(1) } else { old.end }
            });
            Window { end, last_chunk: chunk, last_answer: now }
        });
        if chunk < window.end {
            data.set(&CachingBit);
        }
    }
}
