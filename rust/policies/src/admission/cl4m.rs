//! Chai, He, Psaras, Pavlou: Cache Less for More in Information-centric Networks, 2012.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "cl4m";
    const SUMMARY: &str = "cache at the most central cache below the provider (wired only)";
    const SOURCE: &str = "Chai, He, Psaras, Pavlou 2012";
    const RULE: &str = "1 at the cache of highest betweenness below the provider, a tie going to the one nearer \
        the consumer.";
    const NEEDS: Needs = Needs::CENTRAL_CACHE;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|data| data.at_central_cache().into())
    }
}
