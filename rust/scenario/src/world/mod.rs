//! All the nodes of one run, their places, and the schedule that they follow.

mod applications;
mod backhaul;
mod bounds;
mod coverage;
mod groups;
mod links;
mod log;
mod logging;
mod nearest_vehicles;
mod network;
mod place_map;
mod population;
mod producers;
mod rsus;
mod schedule;
mod snapshots;
mod state;

pub use self::bounds::Bounds;
pub use self::network::Network;
pub use self::population::Layout;
pub use self::schedule::Scheduled;
pub use self::state::{Transmission, World};
