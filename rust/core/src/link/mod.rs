//! What lies under the forwarder: the engine's events and actions, and what a node knows of its
//! radio and its wires.

pub mod channel_usage;
pub mod context;
pub mod neighbours;
pub mod queue;
pub mod routes;
pub mod timer;
