//! The state machines of a node. An engine feeds them events and carries out their actions.

mod broadcast;
mod cache;
mod catalog;
mod consumer;
mod context;
mod fields;
mod forwarder;
mod geometry;
mod metrics;
mod node;
mod packet;
mod random;
mod routes;
pub mod wire;

pub use broadcast::BroadcastSettings;
pub use cache::{Cache, Decision, Expiry};
pub use catalog::{Catalog, Versions};
pub use consumer::ConsumerSettings;
pub use context::{Action, Context, Face, NodeId, Outbox, Timer};
pub use fields::{DataFields, InterestFields, PathCapacity};
pub use forwarder::{Event, Forwarder};
pub use geometry::{Pose, Position};
pub use metrics::{Metrics, Recorder};
pub use node::{Medium, Node, NodeSetup, Pending};
pub use packet::{Data, Interest, Packet, Provenance, Version};
pub use random::{Purpose, Rng, mix, stream};
pub use routes::{Route, Routes};
