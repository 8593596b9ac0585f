//! The state machines of a node. An engine feeds them events and carries out their actions.

pub use crate::application::installed::Installation;
pub use crate::base::{Purpose, Rng, mix, share, stream};
pub use crate::forwarding::data_pipeline::IncomingData;
pub use crate::forwarding::forwarder::Forwarder;
pub use crate::forwarding::interest_pipeline::{Face, IncomingInterest};
pub use crate::forwarding::stack::{Stack, StackSetup};
pub use crate::link::{
    Action, Alarm, BeaconSettings, Context, Event, Outgoing, RadioState, Route, Routes, SendQueue,
    Traffic,
};
pub use crate::metrics::{
    Catalog, Class, Distributions, Ending, Figure, Finished, Measurement, Recorder, Versions,
    declared_in, ratio,
};
pub use crate::packet::{
    Ask, DataPath, FIRST_POLICY_TYPE, FIRST_RESERVED_TYPE, InterestKind, InterestPath, Kind,
    MOST_APPLICATIONS, MOST_MESSAGE_BYTES, MOST_NUMBERS, MOST_PAYLOAD_BYTES, PathCapacity, Payload,
    Payloads, ProducerFields, Provenance, Version, is_built_in,
};
pub use crate::registry::{Declaration, Entry, Refusal};
pub use crate::store::{Cache, Clock, Decision, Expiry, NodeStatus, wake};
