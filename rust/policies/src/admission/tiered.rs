//! The survey's reference 47, after its description there.

use crate::parts::{AboveAverage, ContentTable, LifetimeIndex, Seconds, TableSize};
use crate::prelude::*;

/// The threshold of each tier, in average FreshnessPeriods.
const EDGE: f64 = 0.5;
const MIDDLE: f64 = 1.0;
const ROOT: f64 = 2.0;

vndn_core::keys! {
    pub struct Config {
        lifetime_weight: Fraction = LifetimeIndex::PUBLISHED_WEIGHT;
        period: Seconds = Seconds::new(10.0);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "tiered";
    const SUMMARY: &str = "pop-lifetime, with a threshold by tier that follows the load";
    const SOURCE: &str = "the survey, reference 47";
    const RULE: &str = "As `pop-lifetime`, with its average FP (weight `lifetime_weight`) times three factors, \
        all ours. The tier: 1/2 at a consumer or next to it, else 2 next to the producer, else \
        1. The load: the Interests of the last `period` over the mean of all periods, kept \
        within 1/2 and 2. The store: 1 − half its free share.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        Tiered {
            popularity: AboveAverage::new(self.table_size),
            lifetime: LifetimeIndex::new(self.lifetime_weight),
            is_edge: ContentTable::new(self.table_size),
            load: Load { period: self.period.get(), ..Load::default() },
            is_producer: site.is_producer(),
            is_own_request: false,
        }
    }
}

/// On an Interest that a cache has passed on for another node.
#[derive(Serialize, Deserialize)]
struct Relayed;

impl Field for Relayed {
    const TYPE: u8 = 206;
}

/// On Data, for its first hop.
#[derive(Serialize, Deserialize)]
struct FromProducer;

impl Field for FromProducer {
    const TYPE: u8 = 207;
}

/// Interests in each period since the node's first.
#[derive(Default)]
struct Load {
    period: Time,
    start: Option<Time>,
    ended_periods: i64,
    current: u64,
    last: u64,
    total: u64,
}

impl Load {
    fn advance(&mut self, now: Time) {
        let ended = (now - *self.start.get_or_insert(now)).nanos() / self.period.nanos();
        if ended > self.ended_periods {
            self.last = if ended == self.ended_periods + 1 { self.current } else { 0 };
            self.total += std::mem::take(&mut self.current);
            self.ended_periods = ended;
        }
    }

    fn factor(&self) -> f64 {
        match self.total {
            0 => 1.0,
            total => (self.last as f64 * self.ended_periods as f64 / total as f64).clamp(0.5, 2.0),
        }
    }
}

struct Tiered {
    popularity: AboveAverage,
    lifetime: LifetimeIndex,
    /// For the content's latest Interest, since a vehicle's tier changes with the consumer.
    is_edge: ContentTable<bool>,
    load: Load,
    is_producer: bool,
    is_own_request: bool,
}

impl Admission for Tiered {
    fn on_interest(&mut self, request: &Request) {
        self.popularity.count(request.name.content);
        self.is_edge.update(request.name.content, |_| request.field::<Relayed>().is_none());
        self.is_own_request = request.is_own;
        self.load.advance(request.now);
        self.load.current += 1;
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.load.advance(data.now);
        let tier = match (self.is_edge.get(data.name.content), data.field::<FromProducer>()) {
            (Some(true), _) => EDGE,
            (_, Some(_)) => ROOT,
            _ => MIDDLE,
        };
        let scale = tier * self.load.factor() * (1.0 - data.free_space() / 2.0);
        let longevity = self.lifetime.observe_against(data.freshness(), scale);
        if self.popularity.includes(data.name.content) { longevity } else { 0.0 }
    }

    fn before_send_interest(&mut self, interest: &mut Departure) {
        if !self.is_own_request {
            interest.set(&Relayed);
        }
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        if self.is_producer { data.set(&FromProducer) } else { data.remove::<FromProducer>() }
    }
}
