//! The content store, and the traits of the policies that decide what it holds.

pub mod admission;
pub mod arrival;
pub mod cache;
pub mod clock;
pub mod departure;
pub mod eviction;
pub mod index;
pub mod request;
pub mod request_counters;
pub mod wakeup;
