//! No caching: the floor that every scheme is measured from.

use crate::parts::AllOrNothing;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "none";
    const SUMMARY: &str = "cache nothing";
    const SOURCE: &str = "baseline";
    const RULE: &str = "0.";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        AllOrNothing { caches: false }
    }
}
