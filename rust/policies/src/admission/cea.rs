//! Cache Everything in the Air, V-NDN's own policy, under the name that the FDC paper gives it.

use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "cea";
    const SUMMARY: &str = "cache everything, overheard Data too";
    const SOURCE: &str = "Grassi et al. 2014";
    const RULE: &str = "1, and for overheard Data too.";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Cea
    }
}

pub(super) struct Cea;

impl Admission for Cea {
    fn on_data(&mut self, _: &Arrival) -> f64 {
        1.0
    }

    fn on_overheard(&mut self, _: &Arrival) -> f64 {
        1.0
    }
}
