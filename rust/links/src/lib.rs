//! The links between nodes: each with its keys, what it provides, and its metrics. No code here
//! reads a clock. Not a stable interface.
//!
//! [`radio`] has what every radio technology shares, and [`wifi`] and [`sidelink`] are two of those.
//! [`cellular`] is a second link beside the radio. [`wires`] has backhauls and wired topologies.
#![allow(missing_docs)]

pub mod cellular;
pub mod queue;
pub mod radio;
pub mod sidelink;
pub mod technology;
pub mod wifi;
pub mod wires;

/// One line here registers a value of `radio.technology`.
pub const TECHNOLOGIES: &[technology::Entry] = &[wifi::ENTRY, sidelink::ENTRY];
