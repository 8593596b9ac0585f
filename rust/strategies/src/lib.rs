//! The forwarding strategies, a file or folder each, written against `vndn_core::strategy` as any
//! other is. Only `parts` is a stable interface.
#![allow(missing_docs)]

mod adaptive;
mod cclf;
pub mod clusters;
mod dadt;
mod flooding;
mod geographic;
mod hybrid;
mod name_beacons;
mod neighbour_table;
#[warn(missing_docs)]
pub mod parts;
mod provider_aware;
pub mod regions;
mod roadside;
mod shortest_path;
pub mod v_ndn;

use vndn_core::strategy::{StrategyEntry, entry};

pub use crate::parts::NotFound;
pub use crate::roadside::station::station;

/// One line here registers a strategy.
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
    ]
}
