//! Suksomboon et al.: PopCache: cache more or less based on content popularity for Information-
//! Centric Networking, 2013, after its description in the DANTE paper.

use crate::parts::{Popularity, TableSize};
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {
    table_size: TableSize,
}

impl Scheme for Config {
    const NAME: &str = "popcache";
    const SUMMARY: &str = "popular contents near the consumer, the others farther up";
    const SOURCE: &str = "Suksomboon et al. 2013 (DANTE, reference 30)";
    const RULE: &str = "F · x / c + (1 − F) · (c − x + 1) / c, with F as in `pop`, and x and c as in \
        `probcache`. The formula is ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::CACHES_REACHED.union(Needs::PATH_CAPACITY);
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        PopCache(Popularity::new(self.table_size))
    }
}

struct PopCache(Popularity);

impl Admission for PopCache {
    fn on_interest(&mut self, request: &Request) {
        self.0.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let reached = f64::from(data.caches_reached());
        let caches = f64::from(data.caches_on_path()).max(reached);
        let (near_consumer, near_provider) = (reached / caches, (caches - reached + 1.0) / caches);
        near_provider + self.0.index(data.name.content) * (near_consumer - near_provider)
    }
}
