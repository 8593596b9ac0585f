//! What lies under the forwarder: the engine's events and actions, and what a node knows of its
//! radio, its wires and its vehicle.

mod access;
mod channel_usage;
mod context;
mod neighbours;
mod queue;
mod routes;
mod timer;
mod traffic;

pub use self::{
    access::*, channel_usage::*, context::*, neighbours::*, queue::*, routes::*, timer::*,
    traffic::*,
};
