//! The survey's reference 44, after its description: the probability rises with the freshness of
//! the Data, the battery level and the free space. The equal weights and the battery are ours.

use rand::Rng as _;

use crate::parts::share_left;
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        /// Each node's battery starts at a uniform level from this to 1.
        lowest_battery: Fraction = Fraction::new(0.5);
        /// How much each solicited Data takes from the battery.
        drain: Fraction = Fraction::new(1e-5);
    }
}

impl Scheme for Config {
    const NAME: &str = "resource";
    const SUMMARY: &str = "prefer fresh Data, at nodes with battery and space left";
    const SOURCE: &str = "the survey, reference 44";
    const RULE: &str = "The mean of RL / FP, the battery's level and the store's free share. A battery starts \
        between `lowest_battery` and 1, and loses `drain` with each Data. The battery and the \
        equal weights are ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        let battery = site.into_rng().random_range(self.lowest_battery.get()..=1.0);
        Resource { battery, drain: self.drain.get() }
    }
}

struct Resource {
    battery: f64,
    drain: f64,
}

impl Admission for Resource {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let probability = (share_left(data) + self.battery + data.free_space()) / 3.0;
        self.battery = (self.battery - self.drain).max(0.0);
        probability
    }
}
