//! Multi-Metric Cache Replacement, after the survey's description: the chunk of lowest score goes,
//! where freshness and hits raise the score, and the distance from where it was cached lowers it.
//! The scales and the equal weights are ours.

use std::num::NonZeroU32;

use rand::Rng;

use crate::parts::{Candidates, Seconds};
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The FreshnessPeriod, the time between hits and the distance that each earn half a point.
        freshness: Seconds = Seconds::new(60.0);
        hit_interval: Seconds = Seconds::new(60.0);
        distance_m: NonZeroU32 = NonZeroU32::new(300).unwrap();
        /// How many chunks are weighed for each eviction.
        sample: NonZeroU32 = NonZeroU32::new(32).unwrap();
    }
}

impl Scheme for Config {
    const NAME: &str = "m2crp";
    const SUMMARY: &str = "evict by freshness, frequency and distance";
    const SOURCE: &str = "M2CRP (the survey)";
    const RULE: &str = "FP, the time between hits and the distance from where the chunk was cached each give 0 \
        to 1 points: half a point at `freshness`, `hit_interval` and `distance_m`. The lowest of \
        `sample` drawn chunks goes. The scales and equal weights are ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        M2crp {
            config: *self,
            held: Candidates::new(self.sample.get() as usize, site.into_rng()),
            here: [0.0; 2],
        }
    }
}

#[derive(Clone, Copy)]
struct Held {
    freshness: Option<Time>,
    since: Time,
    /// The request that brought it, and each hit.
    requests: u32,
    place: [f64; 2],
}

struct M2crp<R> {
    config: Config,
    held: Candidates<Held, R>,
    here: [f64; 2],
}

impl<R: Rng> Eviction for M2crp<R> {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.held.set(
            slot,
            Held {
                freshness: data.freshness(),
                since: data.now,
                requests: 1,
                place: data.position_m(),
            },
        );
    }

    fn after_hit(&mut self, slot: Slot, _: Time) {
        let held = self.held.get_mut(slot);
        held.requests = held.requests.saturating_add(1);
    }

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, now: Time) -> Slot {
        let (config, [x, y]) = (self.config, self.here);
        let points = |bad: f64, half: f64| half / (half + bad);
        let score = |held: &Held| {
            let distance_m = ((x - held.place[0]).powi(2) + (y - held.place[1]).powi(2)).sqrt();
            held.freshness
                .map_or(1.0, |period| 1.0 - points(period.secs(), config.freshness.get().secs()))
                + points(
                    (now - held.since).secs() / f64::from(held.requests),
                    config.hit_interval.get().secs(),
                )
                + points(distance_m, config.distance_m.get().into())
        };
        self.held.lowest(score).0
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        self.here = data.position_m();
        if is_full { Room::Evict(self.victim(data.now)) } else { Room::Free }
    }
}
