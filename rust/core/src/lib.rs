//! One node of a vehicular NDN, and the traits by which a scheme takes part in it.
//!
//! Nothing here does I/O, reads a clock or owns global state. An engine hands a node an event and
//! carries out the actions that come back. So a scheme behaves the same in a unit test, in ndnSIM
//! and in every other engine.
//!
//! # The layers
//!
//! Each layer is a folder, and uses only those below it in this table.
//!
//! | Folder | Holds | A scheme plugs in as |
//! |---|---|---|
//! | `forwarding` | the pipelines of an Interest and a Data, and the PIT | [`Strategy`](strategy::Strategy) |
//! | `application` | what asks for Data, makes it, and keeps its copies up to date | [`Application`](application::Application), [`Consistency`](consistency::Consistency) |
//! | `registry`, `scheme` | what a scheme declares | [`Scheme`] |
//! | `node` | the state that the layers share | |
//! | `store` | the content store | [`Admission`], [`Eviction`] |
//! | `link` | events, actions, timers and neighbours | |
//! | `metrics` | the counters, and the ground truth | [`Metric`], [`Meter`] |
//! | `wire` | the size and the bytes of a packet on the air | |
//! | `packet` | names, packets and their per-hop fields | [`Field`], [`Message`] |
//! | `keys` | the declaration of scenario keys | [`keys!`] |
//! | `base` | time, places, random streams, and what a run provides | [`Needs`], [`Capabilities`] |
//!
//! # One Interest and its Data
//!
//! A vehicle asks for a chunk, a second vehicle relays, and an RSU answers.
//!
//! 1. The vehicle's application calls [`Host::ask`](application::Host::ask) with a [`Name`]. The
//!    node makes an [`Interest`], and shows it to the strategy and to the two policies.
//! 2. The forwarder finds no copy in the store. It notes an in-record in the PIT, and calls the
//!    strategy's [`after_miss`](strategy::Strategy::after_miss), which sends the Interest.
//! 3. The engine carries the frame to the relay. Its strategy's
//!    [`on_interest`](strategy::Strategy::on_interest) takes the Interest, and step 2 repeats there.
//! 4. At the RSU an application [`serves`](application::Application::serves) the name, and
//!    [`produces`](application::Application::produce) the [`Data`]. A store with a copy would have
//!    answered first. The strategy's [`after_satisfy`](strategy::Strategy::after_satisfy) sends it.
//! 5. The relay's strategy takes the Data in [`on_data`](strategy::Strategy::on_data). The
//!    [`Admission`] policy says whether to cache it, and the [`Eviction`] policy makes room. The
//!    in-record of step 3 is satisfied, so the strategy sends the Data on.
//! 6. At the first vehicle, the in-record leads to the application's
//!    [`on_data`](application::Application::on_data).
//!
//! In ndnSIM, the PIT and the store's table are NFD's own, and NFD calls the same steps.

pub mod application;
mod base;
/// What the engines share. Not a stable interface.
#[doc(hidden)]
pub mod engine;
mod forwarding;
pub mod keys;
mod link;
mod metrics;
mod node;
mod packet;
mod registry;
mod scheme;
mod store;
#[doc(hidden)]
pub mod wire;

pub use base::{Capabilities, Motion, Needs, Pose, Position, Time, Velocity, turn_deg};
pub use keys::Fraction;
pub use link::{AccessCategory, Neighbour};
pub use metrics::{Meter, Metric, Metrics};
pub use packet::{
    ContentId, Data, Encoded, Envelope, Field, Fields, Hop, Interest, Message, Name, NodeId, Packet,
};
pub use scheme::{Outline, Scheme};
pub use store::{
    Admission, Arrival, Departure, Eviction, Request, RequestCounters, Room, Slot, Wakeup,
};

/// The API for writing a forwarding strategy. See `docs/write-a-strategy.md` for an example.
///
/// [`Strategy`](strategy::Strategy) has the triggers. [`Node`](strategy::Node) has what a strategy
/// can see and do.
pub mod strategy {
    pub use crate::forwarding::node::Node;
    pub use crate::forwarding::nonces::NonceMemory;
    pub use crate::forwarding::scheme::StrategyScheme;
    #[doc(hidden)]
    pub use crate::forwarding::scheme::{StrategyEntry, StrategyFactory, StrategyTerms, entry};
    pub use crate::forwarding::strategy::{Pending, Provider, Strategy};
    pub use crate::forwarding::wrapper::Wrapper;
    pub use crate::link::Timer;
    pub use crate::metrics::{Observer, Totals};
    #[doc(hidden)]
    pub use crate::node::{Deployment, PlaceMap};
    pub use crate::node::{Network, NodeInfo, Role};
}

/// The API for writing a consistency method. See `docs/consistency.md` for an example.
///
/// [`Consistency`](consistency::Consistency) has the triggers.
/// [`CacheNode`](consistency::CacheNode) has what a method can see and do.
pub mod consistency {
    pub use crate::application::cache_node::CacheNode;
    pub use crate::application::consistency::{Consistency, ConsistencyScheme};
    #[doc(hidden)]
    pub use crate::application::consistency::{ConsistencyEntry, ConsistencyFactory, entry};
    pub use crate::link::Timer;
    pub use crate::node::{Network, NodeInfo, Role};
}
