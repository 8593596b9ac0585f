//! The cluster paper's reference 14, after its description there. Its strategy has the protocol.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "two-clouds";
    const SUMMARY: &str = "ask the vehicles around, then the RSUs, then the origin";
    const SOURCE: &str = "the cluster paper, reference 14";
    const RULE: &str =
        "Vehicles and RSUs cache all solicited Data. Its strategy, `two-clouds`, has the rest.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("two-clouds");

    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|_| 1.0)
    }
}
