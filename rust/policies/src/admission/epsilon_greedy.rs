//! The ε-greedy bandit, with a content as an arm.

use rand::Rng as _;

use crate::parts::{Bandit, Record, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        epsilon: Fraction = Fraction::new(0.1);
        overheard: bool = true;
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "epsilon-greedy";
    const SUMMARY: &str =
        "cache the contents whose hits beat the node's mean, and sometimes others";
    const SOURCE: &str = "the usual bandit; the arms and rewards are ours";
    const RULE: &str = "The arms, and `overheard`, are those of `thompson`. It caches if (rewards + 1) / (trials \
        + 2) is at least the same for all the node's trials, and otherwise with the probability \
        `epsilon`.";
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        let (epsilon, mut rng) = (self.epsilon.get(), site.into_rng());
        Bandit::new(self.table_size, self.overheard, move |arm: Record, all: Record| {
            arm.mean() >= all.mean() || rng.random_bool(epsilon)
        })
    }
}
