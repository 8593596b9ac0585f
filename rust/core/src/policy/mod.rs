mod admission;
mod arrival;
mod eviction;
mod fraction;
mod needs;
mod request;

pub use admission::Admission;
pub use arrival::Arrival;
pub use eviction::{Eviction, Room, Slot};
pub use fraction::Fraction;
pub use needs::Needs;
pub use request::Request;
