//! The popularity baseline of the DANTE paper: its equation 7 as the caching probability.

use crate::parts::{Popularity, TableSize};
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {
    table_size: TableSize,
}

impl Scheme for Config {
    const NAME: &str = "pop";
    const SUMMARY: &str = "prefer contents that are often asked for";
    const SOURCE: &str = "baseline in Amadeo et al. 2020 (DANTE)";
    const RULE: &str = "F = the Interests seen for this content over the most for any. F counts each nonce once, \
        for any chunk, the node's own included, and is 0 before any.";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Pop(Popularity::new(self.table_size))
    }
}

struct Pop(Popularity);

impl Admission for Pop {
    fn on_interest(&mut self, request: &Request) {
        self.0.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.0.index(data.name.content)
    }
}
