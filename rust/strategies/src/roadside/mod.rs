//! Strategies in which a vehicle asks its nearest RSU, which has a wire to its base station and so
//! to the origin.

mod access;
pub mod calud;
pub mod controller;
pub mod prefetch;
pub mod station;
pub mod two_clouds;
