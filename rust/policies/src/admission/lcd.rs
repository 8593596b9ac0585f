//! Leave Copy Down: each hit moves a copy one cache nearer the consumer.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "lcd";
    const SUMMARY: &str = "cache at the first cache below the provider";
    const SOURCE: &str = "Leave Copy Down, as in the Icarus simulator";
    const RULE: &str = "1 at the first cache below the provider, else 0.";
    const NEEDS: Needs = Needs::CACHES_REACHED;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|data| (data.caches_reached() == 1).into())
    }
}
