//! What the layers of one node share.

pub mod deployment;
pub mod info;
pub mod state;
