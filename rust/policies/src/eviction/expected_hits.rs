//! Our own policy. A chunk's worth rises with its content's request rate, and with the chance that
//! no neighbour holds it too. The latest arrivals are spared, because they repair a Data that was
//! lost on its way to the consumer.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::sync::Arc;

use rand::Rng;
use vndn_core::engine::mix;

use crate::parts::{Candidates, RequestRates, Seconds, TableSize};
use crate::prelude::*;
use crate::truth::Truth;

/// How many chunks are weighed for each eviction.
const SAMPLE: usize = 12;
/// The latest arrivals take at most one slot in this many.
const SLOTS_PER_SPARED: usize = 4;

vndn_core::keys! {
    #[derive(Copy)]
    #[serde(default)]
    pub struct Config {
        /// How many of the latest arrivals are spared.
        window: u8 = 8;
        /// How many other nodes could answer in this one's place.
        neighbours: u8 = 20;
        /// What a hit is worth when one of them could have.
        own_gain: Fraction = Fraction::new(0.05);
        /// This many chunks in a row share a turn, so that one store can answer a whole batch.
        run: NonZeroU32 = NonZeroU32::new(32).unwrap();
        /// The exponent of the request rate. Above 1, popular contents get more copies than the
        /// turns would give.
        exponent: u8 = 2;
        /// The residual lifetime counts up to this; by default, not at all.
        horizon: Seconds = Seconds::new(0.001);
        /// Whether request rates count. If not, all contents count as equally popular.
        popularity: bool = true;
        /// A request's weight halves in this time.
        half_life: Seconds = Seconds::new(100.0);
        /// What a content's first request counts, since most are never followed by another.
        first_request: Fraction = Fraction::new(0.3);
        /// What a request of the node's own counts beside that. Stores keep most requests for a
        /// popular content off the air, so only these show how popular it is.
        own_weight: u8 = 3;
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "fewest-expected-hits";
    const SUMMARY: &str = "evict the chunk that can earn the fewest hits";
    const SOURCE: &str = "vndn";
    const RULE: &str = "A chunk is worth its content's request rate (`popularity`, `half_life`, `first_request`, `own_weight`) \
        to the power `exponent`, times the chance that none of `neighbours` others holds its \
        `run` of chunks (`own_gain`), times its RL up to `horizon`. The latest `window` arrivals \
        are spared, and the least worthy of 12 drawn chunks goes.";
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let rates =
            || Box::new(RequestRates::new(self.half_life, self.first_request, self.table_size));
        let observed = || Demand::Observed { heard: rates(), own: rates() };
        self.with(if self.popularity { observed() } else { Demand::Even }, site)
    }
}

/// The same policy as `fewest-expected-hits`, but with the workload's true request rates.
#[derive(Default, Serialize, Deserialize)]
pub struct Told {}

impl Scheme for Told {
    const NAME: &str = "fewest-true-hits";
    const SUMMARY: &str = "as fewest-expected-hits, told the true popularity";
    const SOURCE: &str = "a bound, not a policy";
    const RULE: &str = "The same, with each content's true share of the requests.";
    const NEEDS: Needs = Needs::TRUE_POPULARITY;
}

impl EvictionScheme for Told {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        Config::default().with(Demand::Told(site.truth()), site)
    }
}

impl Config {
    fn with(self, demand: Demand, site: Site) -> impl Eviction + 'static {
        let window = usize::from(self.window).min(site.capacity() / SLOTS_PER_SPARED);
        let mut rng = site.into_rng();
        let scale = Scale { config: self, demand, salt: rng.random() };
        ExpectedHits { scale, window, spared: VecDeque::new(), held: Candidates::new(SAMPLE, rng) }
    }
}

enum Demand {
    Observed { heard: Box<RequestRates>, own: Box<RequestRates> },
    Even,
    Told(Arc<dyn Truth>),
}

#[derive(Clone, Copy)]
struct Held {
    content: ContentId,
    expires: Option<Time>,
    gain: f64,
    is_spared: bool,
}

/// Weighs chunks for one node.
struct Scale {
    config: Config,
    demand: Demand,
    salt: u64,
}

impl Scale {
    fn notice(&mut self, name: Name, now: Time) {
        if let Demand::Observed { heard, .. } = &mut self.demand {
            heard.notice(name, now);
        }
    }

    /// Each node draws a fixed turn in 0..1 for each run of chunks, and leaves it to any neighbour
    /// with an earlier turn. So the nodes share the names out without a message.
    fn describe(&self, data: &Arrival) -> Held {
        let key =
            u64::from(data.name.content.0) << 32 | u64::from(data.name.chunk / self.config.run);
        let turn = mix(self.salt ^ key) as f64 / u64::MAX as f64;
        let (neighbours, own_gain) = (self.config.neighbours, self.config.own_gain.get());
        let is_first = (1.0 - turn).powi(neighbours.into());
        Held {
            content: data.name.content,
            expires: data.residual_lifetime().map(|left| data.now + left),
            gain: own_gain + (1.0 - own_gain) * f64::from(neighbours) * is_first,
            is_spared: false,
        }
    }

    fn worth(&self, held: &Held, now: Time) -> f64 {
        if held.is_spared {
            return f64::INFINITY;
        }
        let rate = match &self.demand {
            Demand::Observed { heard, own } => {
                heard.of(held.content, now)
                    + f64::from(self.config.own_weight) * own.of(held.content, now)
            }
            Demand::Even => 1.0,
            Demand::Told(truth) => truth.popularity(held.content, now),
        };
        let horizon = self.config.horizon.get();
        let left = held.expires.map_or(horizon, |end| (end - now).clamp(Time::ZERO, horizon));
        rate.powi(self.config.exponent.into()) * left.secs() * held.gain
    }
}

struct ExpectedHits<R> {
    scale: Scale,
    window: usize,
    /// The slots of the spared arrivals, oldest first.
    spared: VecDeque<Slot>,
    held: Candidates<Held, R>,
}

impl<R: Rng> ExpectedHits<R> {
    /// Ends the oldest arrival's grace, if the window has no room for another.
    fn release(&mut self) -> Option<Slot> {
        let is_full = self.spared.len() >= self.window;
        let slot = if is_full { self.spared.pop_front()? } else { return None };
        self.held.get_mut(slot).is_spared = false;
        Some(slot)
    }
}

impl<R: Rng> Eviction for ExpectedHits<R> {
    fn on_interest(&mut self, request: &Request) {
        self.scale.notice(request.name, request.now);
        if let Demand::Observed { own, .. } = &mut self.scale.demand
            && request.is_own
        {
            own.count(request.name, request.now);
        }
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        let is_spared = self.window > 0;
        self.release();
        self.spared.extend(is_spared.then_some(slot));
        self.held.set(slot, Held { is_spared, ..self.scale.describe(data) });
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.scale.notice(data.name, data.now);
        self.held.get_mut(slot).expires = data.residual_lifetime().map(|left| data.now + left);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.spared.retain(|&other| other != slot);
    }

    fn victim(&mut self, now: Time) -> Slot {
        let released =
            self.release().map(|slot| (slot, self.scale.worth(self.held.get_mut(slot), now)));
        let (drawn, least) = self.held.lowest(|held| self.scale.worth(held, now));
        released.filter(|&(_, worth)| worth <= least).map_or(drawn, |(slot, _)| slot)
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        self.scale.notice(data.name, data.now);
        if !is_full {
            return Room::Free;
        }
        let victim = self.victim(data.now);
        let worth = |held: &Held| self.scale.worth(held, data.now);
        // With no window, the newcomer is weighed at once.
        if self.window == 0 && worth(&self.scale.describe(data)) <= worth(self.held.get_mut(victim))
        {
            Room::Refuse
        } else {
            Room::Evict(victim)
        }
    }
}
