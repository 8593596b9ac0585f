//! The API for writing an application. See `docs/write-an-application.md` for an example.
//!
//! [`Application`] has the triggers. [`Host`] has what an application can see and do.

pub(crate) mod cache_node;
pub(crate) mod consistency;
mod host;
pub(crate) mod installed;
pub(crate) mod running;
mod scheme;
mod triggers;

pub use self::host::Host;
#[doc(hidden)]
pub use self::scheme::{ApplicationEntry, ApplicationFactory, ApplicationTerms, entry};
pub use self::scheme::{ApplicationScheme, Nodes};
pub use self::triggers::Application;
pub use crate::link::{Command, RoadId, RoadSegment, Timer, Vehicle};
pub use crate::metrics::{Ending, Metric, Update};
pub use crate::node::{Network, NodeInfo, Role};
