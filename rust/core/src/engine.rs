//! The state machines of a node. An engine feeds them events and carries out their actions.

pub use crate::application::installed::Installation;
pub use crate::base::random::{Purpose, Rng, mix, share, stream};
pub use crate::base::registry::{BadSetting, Entry, read_settings, section_defaults};
pub use crate::forwarding::data_pipeline::IncomingData;
pub use crate::forwarding::forwarder::Forwarder;
pub use crate::forwarding::interest_pipeline::{Face, IncomingInterest};
pub use crate::forwarding::stack::{Stack, StackSetup};
pub use crate::link::context::{Action, Alarm, Context, Event, Outgoing, RadioState};
pub use crate::link::neighbours::BeaconSettings;
pub use crate::link::queue::SendQueue;
pub use crate::link::routes::{Route, Routes};
pub use crate::metrics::catalog::{Catalog, Class, Versions};
pub use crate::metrics::{Distributions, Ending, Failure, Finished, Metrics, Recorder};
pub use crate::packet::fields::FIRST_POLICY_TYPE;
pub use crate::packet::message::{FIRST_RESERVED_TYPE, MOST_MESSAGE_BYTES};
pub use crate::packet::name::{MOST_APPLICATIONS, MOST_NUMBERS};
pub use crate::packet::ndn::{Kind, Provenance, Version};
pub use crate::packet::path::{DataPath, InterestKind, InterestPath, PathCapacity, ProducerFields};
pub use crate::packet::payload::{MOST_PAYLOAD_BYTES, Payload, Payloads};
pub use crate::store::admission::wake;
pub use crate::store::arrival::NodeStatus;
pub use crate::store::cache::{Cache, Decision};
pub use crate::store::clock::{Clock, Expiry};
