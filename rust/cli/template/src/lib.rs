//! Schemes for vndn. Write a file for each, and name it below.

mod mine;

use vndn::Registry;

/// Each kind of scheme has its method: `with_admission`, `with_eviction`, `with_strategy`,
/// `with_consistency` and `with_application`.
pub fn registry() -> Registry {
    Registry::new(env!("VNDN_SOURCE_DIGEST")).with_admission::<mine::Config>()
}

vndn::export_to_ndnsim!(registry);
