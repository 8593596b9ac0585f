//! Schemes for vndn. Write a file for each, and name it below.

mod mine;

use vndn::Registry;

/// `with_eviction` and `with_strategy` add the other two kinds.
pub fn registry() -> Registry {
    Registry::new(env!("VNDN_SOURCE_DIGEST")).with_admission::<mine::Config>()
}

vndn::export_to_ndnsim!(registry);
