//! Where the vehicles, the buildings and the RSUs are. Traffic is read from a trace, or simulated by
//! SUMO before the run or during it. Not a stable interface.
#![allow(missing_docs)]

pub mod buildings;
mod cache;
mod equipment;
mod keys;
pub mod live;
mod roads;
pub mod rsus;
pub mod sites;
mod source;
mod spec;
pub mod terrain;
mod traffic;

pub use self::cache::cache_folder;
pub use self::keys::{Mobility, section};
pub use self::source::part;
pub use self::spec::Spec;
pub use self::traffic::{prepare, read_trace, traffic, traffic_sources, vehicles_vary};
