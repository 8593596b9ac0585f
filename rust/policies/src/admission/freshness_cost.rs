//! Vural, Wang, Navaratnam, Tafazolli: Caching Transient Data in Internet content routers, 2016,
//! after its description in the DANTE paper and the survey.

use std::num::NonZeroU32;

use crate::parts::{Stateless, share_left};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        hops_weight: Fraction = Fraction::new(0.5);
        far_hops: NonZeroU32 = NonZeroU32::new(5).unwrap();
    }
}

impl Scheme for Config {
    const NAME: &str = "freshness-cost";
    const SUMMARY: &str = "weigh lost freshness against the hops that a copy saves";
    const SOURCE: &str = "Vural et al. 2016 (DANTE, reference 33)";
    const RULE: &str = "G / (G + C), where the gain G is w · min(1, hops / `far_hops`), the cost C is (1 − w) · \
        (1 − RL / FP), and w is `hops_weight`. The formula is ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::HOPS;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        let (weight, far_hops) = (self.hops_weight.get(), f64::from(self.far_hops.get()));
        Stateless::new(move |data| {
            let gain = weight * (f64::from(data.hops()) / far_hops).min(1.0);
            let cost = (1.0 - weight) * (1.0 - share_left(data));
            if cost > 0.0 { gain / (gain + cost) } else { 1.0 }
        })
    }
}
