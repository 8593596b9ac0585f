//! One copy on each delivery path, at a cache that the provider draws.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "random-choice";
    const SUMMARY: &str = "cache at one cache below the provider, drawn uniformly";
    const SOURCE: &str = "as in the Icarus simulator";
    const RULE: &str = "1 at one cache below the provider, drawn uniformly. Over radio, Data may return by \
        another way and miss it.";
    const NEEDS: Needs = Needs::DRAWN_CACHE;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|data| data.at_drawn_cache().into())
    }
}
