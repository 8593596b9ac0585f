//! Evicts the chunk that would expire first. Among those that never do, the oldest goes first.

use crate::parts::LowestFirst;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "least-residual";
    const SUMMARY: &str = "evict the chunk with the least residual lifetime";
    const SOURCE: &str = "the survey";
    const RULE: &str = "The one with the least RL goes; among those that never expire, the oldest.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        LowestFirst::new(|data: &Arrival| {
            data.residual_lifetime().map_or(Time::MAX, |left| data.now + left)
        })
    }
}
