//! Wires: the backhaul behind the RSUs and base stations of a road, and wholly wired topologies.

pub mod backhaul;
mod keys;
mod paths;
mod roles;
mod topology;
pub mod traffic;

pub use vndn_inputs::topology::Role;

pub use self::keys::{Wired, section};
pub use self::topology::Topology;
