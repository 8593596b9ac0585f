//! Cache-Assisted Lazy Update and Delivery, after its description in the survey. Its strategy has
//! the protocol.

use vndn_core::strategy::Role;

use crate::parts::AllOrNothing;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "calud";
    const SUMMARY: &str = "RSUs update lazily, and answer many by one broadcast";
    const SOURCE: &str = "the survey, reference 51";
    const RULE: &str =
        "RSUs cache all solicited Data, and vehicles none. Its strategy, `calud`, has the rest.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("calud");

    fn build(&self, site: Site) -> impl Admission + 'static {
        AllOrNothing { caches: matches!(site.role(), Role::Rsu { .. }) }
    }
}
