//! The content store, and the traits of the policies that decide what it holds.

mod admission;
mod arrival;
mod cache;
mod clock;
mod departure;
mod eviction;
mod holding;
mod index;
mod request;
mod request_counters;
mod wakeup;

pub use self::{
    admission::*, arrival::*, cache::*, clock::*, departure::*, eviction::*, request::*,
    request_counters::*, wakeup::*,
};
