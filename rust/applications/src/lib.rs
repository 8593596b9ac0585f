//! The applications, a file or folder each, written against `vndn_core::application` as any other
//! is. Not a stable interface.

mod awareness;
mod compute;
mod fetch;
mod hazard;
mod parts;
mod reroute;
mod sleep_sharing;

use vndn_core::application::{ApplicationEntry, entry};

/// Lists all applications; one line here registers one. The first serves the catalog, and runs on
/// every node.
pub fn all() -> Vec<ApplicationEntry> {
    vec![
        entry::<fetch::Config>(),
        entry::<awareness::Config>(),
        entry::<hazard::Config>(),
        entry::<reroute::Config>(),
        entry::<compute::Config>(),
        entry::<sleep_sharing::Config>(),
    ]
}
