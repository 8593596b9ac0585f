//! The survey's reference 40, after its description there. Its eviction policy has the rule.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "age-rate";
    const SUMMARY: &str = "keep the chunks with the highest request rate for their age";
    const SOURCE: &str = "the survey, reference 40";
    const RULE: &str = "All solicited Data is offered to its eviction policy, `lowest-rate`, which may refuse \
        it.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const EVICTION: &str = "lowest-rate";

    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|_| 1.0)
    }
}
