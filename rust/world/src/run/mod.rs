//! All the nodes of one run, their places, and the schedule that they follow.

mod applications;
mod build;
mod frames;
mod layout;
pub mod links;
mod mac;
mod nearest_vehicles;
mod network;
mod place_map;
mod population;
mod producers;
mod report;
mod schedule;
mod state;
mod steps;

pub use self::frames::{POSITION_PERIOD, Transmission};
pub use self::layout::Layout;
pub use self::mac::{kind_of, prefix_of};
pub use self::network::Network;
pub use self::schedule::{Scheduled, Stay, most_at_once};
pub use self::state::{Live, Observer, World};
