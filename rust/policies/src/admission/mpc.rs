//! Most Popular Content. Bernardini, Silverston, Festor 2013, after its description in the DANTE
//! paper: a name is cached once the node has seen enough Interests for it.

use std::num::NonZeroU32;

use crate::parts::{ContentTable, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        threshold: NonZeroU32 = NonZeroU32::new(5).unwrap();
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "mpc";
    const SUMMARY: &str = "cache a chunk from a fixed number of requests on";
    const SOURCE: &str = "Bernardini et al. 2013 (DANTE, reference 28)";
    const RULE: &str =
        "1 from `threshold` Interests for the chunk on. Nothing is suggested to neighbours.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Mpc { threshold: self.threshold.get(), requests: ContentTable::new(self.table_size) }
    }
}

struct Mpc {
    threshold: u32,
    requests: ContentTable<u32, Name>,
}

impl Admission for Mpc {
    fn on_interest(&mut self, request: &Request) {
        self.requests.update(request.name, |count| count.unwrap_or(0).saturating_add(1));
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.requests.get(data.name).is_some_and(|&count| count >= self.threshold).into()
    }
}
