//! The content caching probability of the paper on region-based edge caching, equations 15 to 20.

use crate::parts::{LifetimeIndex, Popularity, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        /// The paper's μ.
        lifetime_weight: Fraction = LifetimeIndex::PUBLISHED_WEIGHT;
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "ccp";
    const SUMMARY: &str = "as dante, with 1 / hops for the availability";
    const SOURCE: &str = "the region paper, 2023";
    const RULE: &str = "As `dante` (`lifetime_weight`), with A = 1 / hops of this packet.";
    const NEEDS: Needs = Needs::HOPS;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Ccp(LifetimeIndex::new(self.lifetime_weight), Popularity::new(self.table_size))
    }
}

struct Ccp(LifetimeIndex, Popularity);

impl Admission for Ccp {
    fn on_interest(&mut self, request: &Request) {
        self.1.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let Self(lifetime, popularity) = self;
        let unpopularity = 1.0 - popularity.index(data.name.content);
        (1.0 - unpopularity / f64::from(data.hops())) * lifetime.observe(data)
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        self.0.observe(data);
        0.0
    }
}
