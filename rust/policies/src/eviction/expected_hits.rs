//! Our own policy. A chunk is worth the hits that it can still earn here: its content's request
//! rate, times its residual lifetime, times the hops that a hit saves. A newcomer replaces the
//! chunk of least worth, and only if it is worth more.

use rand::Rng;
use serde::{Deserialize, Serialize};
use vndn_core::{Arrival, ContentId, Eviction, Fraction, Name, Needs, Request, Room, Slot, Time};

use crate::parts::{Candidates, ContentTable, Seconds, TableSize};
use crate::{EvictionScheme, Scheme, Site};

/// Sightings of one name closer together than this belong to one request and its repeats.
const ONE_REQUEST: Time = Time::from_millis(2000);
/// How many names are remembered for that.
const RECENT_NAMES: usize = 1024;
/// How many chunks are weighed for each eviction.
const SAMPLE: usize = 6;
/// The requests expected of a content that has been asked for once, which most are that never
/// will be again.
const NEWCOMER: f64 = 0.1;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Config {
    /// A request's weight halves in this time.
    half_life: Seconds,
    /// Hits later than this are not counted on.
    horizon: Seconds,
    /// The worth of a chunk that a neighbour provided, against one from farther away.
    nearby: Fraction,
    neighbours: u8,
    own_gain: Fraction,
    newcomer: Fraction,
    sample: u8,
    by_chunk: bool,
    table_size: TableSize,
}

impl Default for Config {
    fn default() -> Self {
        let (half_life, horizon) = (Seconds::new(300.0), Seconds::new(60.0));
        Self {
            half_life,
            horizon,
            nearby: Fraction::new(1.0),
            neighbours: 10,
            own_gain: Fraction::new(0.25),
            newcomer: Fraction::new(0.1),
            sample: 6,
            by_chunk: true,
            table_size: TableSize::default(),
        }
    }
}

impl Scheme for Config {
    const NAME: &str = "fewest-expected-hits";
    const SUMMARY: &str = "evict the chunk that can earn the fewest hits, or refuse the newcomer";
    const SOURCE: &str = "vndn";
    const NEEDS: Needs = Needs::HOPS;
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let recent = ContentTable::new(TableSize(
            const { std::num::NonZeroUsize::new(RECENT_NAMES).unwrap() },
        ));
        let mut rng = site.into_rng();
        let salt = rng.random();
        let demand = Observed {
            newcomer: self.newcomer.get(),
            half_life: self.half_life.get(),
            contents: ContentTable::new(self.table_size),
            recent,
        };
        ExpectedHits {
            config: *self,
            demand,
            held: Candidates::new(self.sample as usize, rng),
            salt,
        }
    }
}

/// The same, with the rates that the workload really has.
#[derive(Default, Serialize, Deserialize)]
pub struct Told {}

impl Scheme for Told {
    const NAME: &str = "fewest-true-hits";
    const SUMMARY: &str = "as fewest-expected-hits, told the true popularity";
    const SOURCE: &str = "a bound, not a policy";
    const NEEDS: Needs = Needs::HOPS;
}

impl EvictionScheme for Told {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let demand = ByRank { zipf: site.zipf };
        let mut rng = site.into_rng();
        let salt = rng.random();
        ExpectedHits { config: Config::default(), demand, held: Candidates::new(SAMPLE, rng), salt }
    }
}

trait Demand {
    fn notice(&mut self, _name: Name, _now: Time) {}

    /// In any unit.
    fn rate(&self, content: ContentId, now: Time) -> f64;
}

struct ByRank {
    zipf: f64,
}

impl Demand for ByRank {
    fn rate(&self, content: ContentId, _: Time) -> f64 {
        libm::pow(content.0.max(1).into(), -self.zipf)
    }
}

#[derive(Clone, Copy)]
struct Sightings {
    weight: f64,
    last: Time,
    /// As far as this node has seen.
    chunks: u32,
}

/// Requests for a content, counted as the sightings of its chunks over their number.
struct Observed {
    newcomer: f64,
    half_life: Time,
    contents: ContentTable<Sightings>,
    recent: ContentTable<Time, Name>,
}

impl Observed {
    fn weight(half_life: Time, it: &Sightings, now: Time) -> f64 {
        it.weight * libm::exp2((it.last - now).nanos() as f64 / half_life.nanos() as f64)
    }
}

impl Demand for Observed {
    fn notice(&mut self, name: Name, now: Time) {
        let mut is_repeat = false;
        self.recent.update(name, |last| {
            is_repeat = last.is_some_and(|last| now - last < ONE_REQUEST);
            now
        });
        if !is_repeat {
            self.contents.update(name.content, |old| Sightings {
                weight: 1.0 + old.map_or(0.0, |old| Self::weight(self.half_life, &old, now)),
                last: now,
                chunks: old.map_or(0, |old| old.chunks).max(name.chunk.saturating_add(1)),
            });
        }
    }

    fn rate(&self, content: ContentId, now: Time) -> f64 {
        let requests =
            |it: &Sightings| Self::weight(self.half_life, it, now) / f64::from(it.chunks);
        let requests = self.contents.get(content).map_or(0.0, requests);
        (requests * self.newcomer).max(requests - 1.0 + self.newcomer)
    }
}

#[derive(Clone, Copy)]
struct Held {
    content: ContentId,
    expires: Option<Time>,
    is_nearby: bool,
    saving: f64,
}

impl Held {
    fn of(data: &Arrival, config: &Config, salt: u64) -> Self {
        let key = u64::from(data.name.content.0) << 32
            | if config.by_chunk { u64::from(data.name.chunk) } else { 0 };
        let u = (vndn_core::engine::mix(salt ^ key) >> 11) as f64 / (1u64 << 53) as f64;
        let n = f64::from(config.neighbours);
        let g = config.own_gain.get();
        let saving = g + (1.0 - g) * n * (1.0 - u).powi(i32::from(config.neighbours) - 1);
        let expires = data.residual_lifetime().map(|left| data.now + left);
        Self { content: data.name.content, expires, saving, is_nearby: data.hops() == 1 }
    }

    fn worth(&self, config: &Config, demand: &impl Demand, now: Time) -> f64 {
        let horizon = config.horizon.get();
        let left =
            self.expires.map_or(horizon, |expires| (expires - now).clamp(Time::ZERO, horizon));
        let saved = if self.is_nearby { config.nearby.get() } else { 1.0 };
        demand.rate(self.content, now) * left.secs() * saved * self.saving
    }
}

struct ExpectedHits<D, R> {
    config: Config,
    demand: D,
    salt: u64,
    held: Candidates<Held, R>,
}

impl<D: Demand, R: Rng> Eviction for ExpectedHits<D, R> {
    fn on_interest(&mut self, request: &Request) {
        self.demand.notice(request.name, request.now);
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.held.set(slot, Held::of(data, &self.config, self.salt));
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.demand.notice(data.name, data.now);
        self.held.set(slot, Held::of(data, &self.config, self.salt));
    }

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, now: Time) -> Slot {
        self.held.lowest(|held| held.worth(&self.config, &self.demand, now)).0
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        self.demand.notice(data.name, data.now);
        if !is_full {
            return Room::Free;
        }
        let worth = |held: &Held| held.worth(&self.config, &self.demand, data.now);
        let (victim, least) = self.held.lowest(worth);
        if worth(&Held::of(data, &self.config, self.salt)) > least {
            Room::Evict(victim)
        } else {
            Room::Refuse
        }
    }
}
