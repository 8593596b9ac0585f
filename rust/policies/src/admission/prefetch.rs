//! The FDC paper's reference 26, after its description there. Its strategy has the protocol.

use vndn_core::strategy::Role;

use crate::parts::AllOrNothing;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "prefetch";
    const SUMMARY: &str = "the RSU that a vehicle will reach next fetches ahead";
    const SOURCE: &str = "FDC, reference 26";
    const RULE: &str = "RSUs cache all solicited Data, and vehicles none. Its strategy, `prefetch`, has the \
        rest.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("prefetch");

    fn build(&self, site: Site) -> impl Admission + 'static {
        AllOrNothing { caches: matches!(site.role(), Role::Rsu { .. }) }
    }
}
