//! DANTE. Amadeo, Ruggeri, Campolo, Molinaro: Diversity-improved caching of popular transient
//! contents in Vehicular Named Data Networking. Computer Networks, 2020, equations 1 to 8.

use crate::parts::{ContentTable, LifetimeIndex, Popularity, TableSize};
use crate::prelude::*;

/// Headings that differ by no more than this are the same direction.
const SAME_DIRECTION_DEG: f64 = 45.0;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The paper's γ.
        lifetime_weight: Fraction = LifetimeIndex::PUBLISHED_WEIGHT;
        /// The paper's β.
        availability_weight: Fraction = Fraction::new(0.8);
        /// The paper's δ for a provider that goes another way.
        diverging: Fraction = Fraction::new(0.75);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "dante";
    const SUMMARY: &str = "prefer long-lived, popular Data with no copy nearby";
    const SOURCE: &str = "Amadeo, Ruggeri, Campolo, Molinaro 2020";
    const RULE: &str = "(1 − (1 − F) · A) · L, with F as in `pop` and L as in `fdc` (`lifetime_weight`). A is \
        each content's moving average of δ / hops with the weight `availability_weight`, set by \
        the first sample and updated before the decision. δ is 1 if provider and receiver head \
        within 45° of each other, else `diverging`, as for an RSU. Overheard Data updates the \
        averages and is not cached.";
    const NEEDS: Needs = Needs::HOPS.union(Needs::PROVIDER);
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Dante {
            config: *self,
            lifetime: LifetimeIndex::new(self.lifetime_weight),
            popularity: Popularity::new(self.table_size),
            availability: ContentTable::new(self.table_size),
        }
    }
}

struct Dante {
    config: Config,
    lifetime: LifetimeIndex,
    popularity: Popularity,
    availability: ContentTable<f64>,
}

impl Dante {
    /// Equations 4 to 6.
    fn update_availability(&mut self, data: &Arrival) -> f64 {
        let together = data.heading_difference_deg().is_some_and(|by| by <= SAME_DIRECTION_DEG);
        let delta = if together { 1.0 } else { self.config.diverging.get() };
        let sample = delta / f64::from(data.hops());
        let weight = self.config.availability_weight.get();
        self.availability.update(data.name.content, |old| {
            old.map_or(sample, |old| old + weight * (sample - old))
        })
    }
}

impl Admission for Dante {
    fn on_interest(&mut self, request: &Request) {
        self.popularity.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let popularity = self.popularity.index(data.name.content);
        let availability = self.update_availability(data);
        (1.0 - (1.0 - popularity) * availability) * self.lifetime.observe(data)
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        self.update_availability(data);
        self.lifetime.observe(data);
        0.0
    }
}
