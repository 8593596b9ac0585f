//! The state machines of a node. An engine feeds them events and carries out their actions.

pub use crate::cache::{Cache, Decision};
pub use crate::catalog::{Catalog, Class, Versions};
pub use crate::clock::{Clock, Expiry};
pub use crate::consistency::{Consistency, Method};
pub use crate::consumer::ConsumerSettings;
pub use crate::context::{Action, Alarm, Context, Event, Outgoing, RadioState};
pub use crate::fields::FIRST_POLICY_TYPE;
pub use crate::forwarder::Forwarder;
pub use crate::message::{FIRST_RESERVED_TYPE, MOST_MESSAGE_BYTES};
pub use crate::metrics::{Distributions, Ending, Failure, Finished, Metrics, Recorder};
pub use crate::neighbours::BeaconSettings;
pub use crate::packet::{Kind, Provenance, Version};
pub use crate::path::{DataPath, Errand, InterestPath, Notes, PathCapacity};
pub use crate::policy::{Circumstances, wake};
pub use crate::random::{Purpose, Rng, mix, share, stream};
pub use crate::registry::{BadSetting, Entry, read_settings};
pub use crate::routes::{Route, Routes};
pub use crate::send_queue::{Discipline, QueueSettings};
pub use crate::stack::{Face, Stack, StackSetup};
pub use crate::window::Window;
