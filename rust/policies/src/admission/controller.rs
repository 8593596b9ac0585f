//! An SDN controller, after the survey's outlook. Its strategy has the protocol.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "controller";
    const SUMMARY: &str = "a controller behind the RSUs learns the demand, and says what to keep";
    const SOURCE: &str = "the survey, section 6";
    const RULE: &str = "A node caches all that its strategy, `controller`, offers it.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("controller");

    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|_| 1.0)
    }
}
