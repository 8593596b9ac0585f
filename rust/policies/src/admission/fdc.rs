//! Freshness-Driven Caching. Amadeo, Campolo, Ruggeri, Lia, Molinaro: Caching Transient Contents in
//! Vehicular Named Data Networking: A Performance Analysis. Sensors 20(7), 2020, equations 2 to 4.

use crate::parts::LifetimeIndex;
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        /// The paper's β.
        lifetime_weight: Fraction = LifetimeIndex::PUBLISHED_WEIGHT;
        /// Whether overheard Data moves the threshold too, as it does in DANTE.
        learns_from_overheard: bool = false;
    }
}

impl Scheme for Config {
    const NAME: &str = "fdc";
    const SUMMARY: &str = "prefer Data with a long residual lifetime";
    const SOURCE: &str = "Amadeo, Campolo, Ruggeri, Lia, Molinaro 2020";
    const RULE: &str = "L = min(1, RL / Th). Th is a moving average of RL with the weight `lifetime_weight`. The \
        first packet sets it, and it is updated after each decision. Content that never expires \
        has L = 1 and leaves Th alone. Overheard Data is not cached, and moves Th only with \
        `learns_from_overheard`.";
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Fdc {
            lifetime: LifetimeIndex::new(self.lifetime_weight),
            learns_from_overheard: self.learns_from_overheard,
        }
    }
}

struct Fdc {
    lifetime: LifetimeIndex,
    learns_from_overheard: bool,
}

impl Admission for Fdc {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.lifetime.observe(data)
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        if self.learns_from_overheard {
            self.lifetime.observe(data);
        }
        0.0
    }
}
