//! What a caching policy is written against.
//!
//! A cache is three independent choices: an [`Admission`] policy, an [`Eviction`] policy and an
//! expiry rule. Nothing here does I/O, reads a clock or owns global state, so a policy behaves the
//! same in a unit test, in ndnSIM and in every other engine.

mod name;
mod policy;
mod time;

/// What the engines share. Not a stable interface.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod engine;

pub use name::{ContentId, Name};
pub use policy::{Admission, Arrival, Eviction, Fraction, Needs, Request, Room, Slot};
pub use time::Time;
