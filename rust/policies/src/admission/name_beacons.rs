//! The cluster paper's reference 6, after its description there. Its strategy has the protocol.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "name-beacons";
    const SUMMARY: &str = "beacons list what each store holds";
    const SOURCE: &str = "the cluster paper, reference 6";
    const RULE: &str =
        "Every node caches all solicited Data. Its strategy, `name-beacons`, has the rest.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("name-beacons");

    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|_| 1.0)
    }
}
