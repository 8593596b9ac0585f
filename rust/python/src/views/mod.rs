//! What a hook is shown.

mod arrival;
mod fields;
mod host;
mod messages;
mod values;
mod vehicle;

pub use arrival::Arrival;
pub use fields::{Departure, Request};
pub use host::{Data, Host, trigger};
pub use messages::{Envelope, Message, Wakeup};
pub use values::{Motion, Name, Neighbour};
pub use vehicle::{RoadSegment, Vehicle};
