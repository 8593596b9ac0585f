//! ECV+, of which the cluster paper says only that channel usage sets the caching probability. The
//! rule is ours: a busier channel gains more from a hit, so the probability rises with the usage.

use crate::parts::Stateless;
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        /// The usage from which everything is cached.
        saturation: Fraction = Fraction::new(0.5);
    }
}

impl Scheme for Config {
    const NAME: &str = "ecv-plus";
    const SUMMARY: &str = "no clusters; cache more often the busier the channel is";
    const SOURCE: &str = "Nakazawa, Tang, Obana 2020 (the cluster paper)";
    const RULE: &str = "min(1, channel usage / `saturation`). The cluster paper says only that usage sets the \
        probability, so the formula is ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::CHANNEL_USAGE;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("greedy");

    fn build(&self, _: Site) -> impl Admission + 'static {
        let saturation = self.saturation.get();
        Stateless::new(move |data| match data.channel_usage() {
            usage if usage >= saturation => 1.0,
            usage => usage / saturation,
        })
    }
}
