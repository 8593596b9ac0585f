//! All that a crate of your own schemes needs: the traits, helpers for tests, and the whole `vndn`
//! program. `vndn new DIR` writes such a crate.
//!
//! | To write | Implement |
//! |---|---|
//! | an admission policy | [`Scheme`], [`AdmissionScheme`] and [`Admission`] |
//! | an eviction policy | [`Scheme`], [`EvictionScheme`] and [`Eviction`] |
//! | a forwarding strategy | [`Scheme`], [`strategy::StrategyScheme`] and [`strategy::Strategy`] |
//! | a consistency method | [`Scheme`], [`consistency::ConsistencyScheme`] and [`consistency::Consistency`] |
//! | an application | [`Scheme`], [`application::ApplicationScheme`] and [`application::Application`] |
//!
//! Add it to a [`Registry`], and hand that to [`main`] and to [`export_to_ndnsim!`].

mod command;
mod commands;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod options;
mod output;

pub use command::{main, main_with};
pub use log;
pub use rand;
// With its feature `log`, a scheme's events reach our logger.
pub use tracing;
pub use vndn_core::*;
pub use vndn_policies::{AdmissionScheme, EvictionScheme, Site, Truth, parts};
pub use vndn_world::Registry;

/// What a forwarding strategy is written against. `docs/write-a-strategy.md` walks through one.
///
/// Each built-in strategy is a module here, so that a [`Wrapper`](strategy::Wrapper) can change it.
pub mod strategy {
    pub use vndn_core::strategy::*;
    pub use vndn_strategies::*;
}

/// For the tests of a scheme.
pub mod testing {
    pub use vndn_testing::{
        CountingAllocator, Frame, Road, Track, check_conformance, convoy, driving,
    };
}

/// Names the function whose [`Registry`] `./build.sh install NS3_DIR --with DIR` puts into ndnSIM.
#[macro_export]
macro_rules! export_to_ndnsim {
    ($registry:path) => {
        #[unsafe(no_mangle)]
        fn vndn_linked_schemes() -> $crate::Registry {
            $registry()
        }
    };
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/write-a-policy.md")]
struct WriteAPolicy;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/write-an-eviction.md")]
struct WriteAnEviction;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/write-a-strategy.md")]
struct WriteAStrategy;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/write-an-application.md")]
struct WriteAnApplication;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/consistency.md")]
struct WriteAConsistencyMethod;
