//! Methods that keep copies up to date where no node knows their lifetimes.

mod downstreams;
mod invalidate;
mod poll;
mod push;
mod relay;

use vndn_core::consistency::{ConsistencyEntry, entry};

/// One line here registers a method.
pub fn all() -> Vec<ConsistencyEntry> {
    vec![entry::<push::Config>(), entry::<poll::Config>(), entry::<invalidate::Config>()]
}
