use std::num::NonZeroUsize;

use vndn_core::{ContentId, Fraction, Name, Time};

use super::{ContentTable, Seconds, TableSize};

/// Sightings of one name closer together than this belong to one request and its repeats.
pub(crate) const ONE_REQUEST: Time = Time::from_millis(2000);
/// How many names are remembered in order to recognize repeats.
const RECENT_NAMES: TableSize = TableSize(NonZeroUsize::new(1024).unwrap());

#[derive(Clone, Copy)]
struct Sightings {
    weight: f64,
    last: Time,
    /// The content's number of chunks, as far as this node has seen.
    chunks: u32,
}

/// Recent requests for each content: the sightings of its chunks, divided by its number of chunks.
pub(crate) struct RequestRates {
    half_life: Time,
    first_request: f64,
    contents: ContentTable<Sightings>,
    recent: ContentTable<Time, Name>,
}

impl Sightings {
    fn weight(&self, half_life: Time, now: Time) -> f64 {
        self.weight * libm::exp2((self.last - now).nanos() as f64 / half_life.nanos() as f64)
    }
}

impl RequestRates {
    pub fn new(half_life: Seconds, first_request: Fraction, size: TableSize) -> Self {
        let (contents, recent) = (ContentTable::new(size), ContentTable::new(RECENT_NAMES));
        Self { half_life: half_life.get(), first_request: first_request.get(), contents, recent }
    }

    /// Counts an Interest or a Data that was heard, unless it repeats a recent one.
    pub fn notice(&mut self, name: Name, now: Time) {
        let mut is_repeat = false;
        self.recent.update(name, |last| {
            is_repeat = last.is_some_and(|last| now - last < ONE_REQUEST);
            now
        });
        if !is_repeat {
            self.count(name, now);
        }
    }

    /// Counts a request for this chunk, even if it comes soon after the last one.
    pub fn count(&mut self, name: Name, now: Time) {
        self.contents.update(name.content, |old| Sightings {
            weight: 1.0 + old.map_or(0.0, |old| old.weight(self.half_life, now)),
            last: now,
            chunks: old.map_or(0, |old| old.chunks).max(name.chunk.saturating_add(1)),
        });
    }

    pub fn of(&self, content: ContentId, now: Time) -> f64 {
        let requests = |it: &Sightings| it.weight(self.half_life, now) / f64::from(it.chunks);
        let requests = self.contents.get(content).map_or(0.0, requests);
        (requests * self.first_request).max(requests - 1.0 + self.first_request)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_count_once_and_requests_fade() {
        let mut rates =
            RequestRates::new(Seconds::new(10.0), Fraction::new(0.25), TableSize::default());
        let mut request = |at_s: f64| {
            [0, 1, 1]
                .into_iter()
                .for_each(|chunk| rates.notice(Name::new(7, chunk), Time::from_secs(at_s)));
            rates.of(ContentId(7), Time::from_secs(at_s))
        };
        // First there is 1 request. After a half-life and another request there are 1.5. The first
        // whole request counts only a quarter.
        assert_eq!([request(0.0), request(10.0)], [0.25, 0.75]);
    }
}
