//! What the layers of one node share.

mod deployment;
mod info;
mod state;

pub use self::{deployment::*, info::*, state::*};
