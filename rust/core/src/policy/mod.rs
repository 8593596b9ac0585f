mod admission;
mod eviction;
mod fraction;
mod view;

pub use admission::Admission;
pub use eviction::{Eviction, Slot};
pub use fraction::Fraction;
pub use view::{Arrival, Needs, Request};
