//! The forwarding strategies, a file or folder each, written against `vndn_core::strategy` as any
//! other is. Each has a public `Config`, whose `build` gives the strategy for a `Wrapper` to change.
#![allow(missing_docs)]

pub mod adaptive;
pub mod cclf;
pub mod clusters;
pub mod dadt;
pub mod flooding;
pub mod geographic;
pub mod hybrid;
pub mod name_beacons;
pub mod neighbour_table;
#[warn(missing_docs)]
pub mod parts;
mod prelude;
pub mod provider_aware;
pub mod regions;
pub mod roadside;
pub mod shortest_path;
pub mod v_ndn;

use vndn_core::strategy::{StrategyEntry, entry};

/// One line here registers a strategy.
#[doc(hidden)]
pub fn all() -> Vec<StrategyEntry> {
    vec![
        entry::<v_ndn::Config>(),
        entry::<flooding::Config>(),
        entry::<provider_aware::Config>(),
        entry::<geographic::Config>(),
        entry::<neighbour_table::Config>(),
        entry::<cclf::Config>(),
        entry::<dadt::Config>(),
        entry::<adaptive::Config>(),
        entry::<hybrid::Config>(),
        entry::<name_beacons::Config>(),
        entry::<clusters::Greedy>(),
        entry::<clusters::Clusters>(),
        entry::<clusters::CachingByRecency>(),
        entry::<clusters::CachingByPopularity>(),
        entry::<regions::Config>(),
        entry::<roadside::prefetch::Config>(),
        entry::<roadside::calud::Config>(),
        entry::<roadside::two_clouds::Config>(),
        entry::<roadside::controller::Config>(),
        entry::<shortest_path::Config>(),
        entry::<roadside::station::Config>(),
    ]
}
