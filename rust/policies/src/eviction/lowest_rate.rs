//! The survey's reference 40, after its description there: requests are the likelier the more there
//! have been, and the younger the Data is.

use std::num::NonZeroU32;

use rand::Rng;

use crate::parts::{Candidates, RequestRates, Seconds, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        half_life: Seconds = Seconds::new(300.0);
        half_age: Seconds = Seconds::new(60.0);
        sample: NonZeroU32 = NonZeroU32::new(32).unwrap();
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "lowest-rate";
    const SUMMARY: &str = "evict the chunk with the lowest request rate for its age";
    const SOURCE: &str = "the survey, reference 40";
    const RULE: &str = "A chunk's rate is its content's requests, each of which loses half its weight in \
        `half_life` seconds, halved again for each `half_age` seconds of its Age of Information. \
        The lowest of `sample` drawn chunks goes, unless the newcomer is lower still. The \
        formula is ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let requests = RequestRates::new(self.half_life, Fraction::new(1.0), self.table_size);
        LowestRate {
            rates: Rates { requests, half_age: self.half_age.get() },
            held: Candidates::new(self.sample.get() as usize, site.into_rng()),
        }
    }
}

/// A chunk's content, and when its version was made.
type Held = (ContentId, Option<Time>);

struct Rates {
    requests: RequestRates,
    half_age: Time,
}

impl Rates {
    fn of(&self, &(content, made): &Held, now: Time) -> f64 {
        let age_s = made.map_or(0.0, |made| (now - made).secs());
        self.requests.of(content, now) * libm::exp2(-age_s / self.half_age.secs())
    }
}

struct LowestRate<R> {
    rates: Rates,
    held: Candidates<Held, R>,
}

impl<R: Rng> Eviction for LowestRate<R> {
    fn on_interest(&mut self, request: &Request) {
        self.rates.requests.notice(request.name, request.now);
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.held.set(slot, (data.name.content, data.made()));
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.after_insert(slot, data);
    }

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, now: Time) -> Slot {
        self.held.lowest(|held| self.rates.of(held, now)).0
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        if !is_full {
            return Room::Free;
        }
        let (victim, lowest) = self.held.lowest(|held| self.rates.of(held, data.now));
        let newcomer = self.rates.of(&(data.name.content, data.made()), data.now);
        if newcomer < lowest { Room::Refuse } else { Room::Evict(victim) }
    }
}
