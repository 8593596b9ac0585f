//! The survey's reference 46, after its description: unpopular contents are never cached, popular
//! long-lived ones always, and popular short-lived ones in proportion to their FreshnessPeriod.
//! Both thresholds are ours: the averages that the node has seen.

use serde::{Deserialize, Serialize};
use vndn_core::{Admission, Arrival, Fraction, Request};

use crate::parts::{ContentTable, LifetimeIndex, TableSize};
use crate::{AdmissionScheme, Scheme, Site};

#[derive(Serialize, Deserialize)]
pub struct Config {
    /// Of a new sample in the average FreshnessPeriod.
    lifetime_weight: Fraction,
    table_size: TableSize,
}

impl Default for Config {
    fn default() -> Self {
        Self { lifetime_weight: LifetimeIndex::PUBLISHED_WEIGHT, table_size: TableSize::default() }
    }
}

impl Scheme for Config {
    const NAME: &str = "pop-lifetime";
    const SUMMARY: &str = "cache only popular contents, short-lived ones less often";
    const SOURCE: &str = "its reference 46, after the survey's description";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        let (lifetime, requests) =
            (LifetimeIndex::new(self.lifetime_weight), ContentTable::new(self.table_size));
        PopLifetime { lifetime, requests, total: 0, contents: 0 }
    }
}

struct PopLifetime {
    lifetime: LifetimeIndex,
    requests: ContentTable<u64>,
    total: u64,
    contents: u64,
}

impl Admission for PopLifetime {
    fn on_interest(&mut self, request: &Request) {
        let count = self.requests.update(request.name.content, |count| count.unwrap_or(0) + 1);
        self.total += 1;
        self.contents += u64::from(count == 1);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let longevity = self.lifetime.observe_lifetime(data.freshness());
        let is_popular = self
            .requests
            .get(data.name.content)
            .is_some_and(|count| count * self.contents >= self.total);
        if is_popular { longevity } else { 0.0 }
    }
}
