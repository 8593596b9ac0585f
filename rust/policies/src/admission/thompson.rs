//! Thompson sampling, with a content as an arm.

use rand::Rng as _;
use rand_distr::Beta;

use crate::parts::{Bandit, Record, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        overheard: bool = true;
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "thompson";
    const SUMMARY: &str = "cache a content if a draw of its chance of a hit beats the node's mean";
    const SOURCE: &str = "Thompson 1933; the arms and rewards are ours";
    const RULE: &str = "Each content is an arm: caching it is a trial, and a hit the reward. A decision holds \
        for 2 s, a store with room takes all, and with `overheard` it decides on overheard Data \
        too. It caches if a draw from Beta(1 + rewards, 1 + trials − rewards) is at least the \
        mean reward of all the node's trials.";
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        let mut rng = site.into_rng();
        Bandit::new(self.table_size, self.overheard, move |arm: Record, all: Record| {
            let (rewards, failures) = (f64::from(arm.rewards), f64::from(arm.trials - arm.rewards));
            let belief = Beta::new(1.0 + rewards, 1.0 + failures).expect("both are at least 1");
            rng.sample(belief) >= all.mean()
        })
    }
}
