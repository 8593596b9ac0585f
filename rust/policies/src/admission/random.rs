//! Caching with a fixed probability, the FDC paper's second baseline.

use crate::parts::Stateless;
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        probability: Fraction = Fraction::new(0.5);
    }
}

impl Scheme for Config {
    const NAME: &str = "random";
    const SUMMARY: &str = "cache with a fixed probability";
    const SOURCE: &str = "baseline in Amadeo et al. 2020 (FDC)";
    const RULE: &str = "`probability`.";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        let probability = self.probability.get();
        Stateless::new(move |_| probability)
    }
}
