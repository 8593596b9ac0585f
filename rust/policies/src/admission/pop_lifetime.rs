//! The survey's reference 46, after its description: unpopular contents are never cached, popular
//! long-lived ones always, and popular short-lived ones in proportion to their FreshnessPeriod.
//! Both thresholds are ours: the averages that the node has seen.

use crate::parts::{AboveAverage, LifetimeIndex, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        /// The weight of a new sample in the average FreshnessPeriod.
        lifetime_weight: Fraction = LifetimeIndex::PUBLISHED_WEIGHT;
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "pop-lifetime";
    const SUMMARY: &str = "cache only popular contents, short-lived ones less often";
    const SOURCE: &str = "the survey, reference 46";
    const RULE: &str = "0 for a content with fewer Interests than the mean, else min(1, FP / the moving average \
        of FP, with the weight `lifetime_weight`). Both thresholds are ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        PopLifetime(LifetimeIndex::new(self.lifetime_weight), AboveAverage::new(self.table_size))
    }
}

struct PopLifetime(LifetimeIndex, AboveAverage);

impl Admission for PopLifetime {
    fn on_interest(&mut self, request: &Request) {
        self.1.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let longevity = self.0.observe_lifetime(data.freshness());
        if self.1.includes(data.name.content) { longevity } else { 0.0 }
    }
}
