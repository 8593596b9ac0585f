//! Cache Everything Everywhere: every solicited Data is cached.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "cee";
    const ALIASES: &[&str] = &["lce"];
    const SUMMARY: &str = "cache everything everywhere";
    const SOURCE: &str = "NDN's default";
    const RULE: &str = "1.";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|_| 1.0)
    }
}
