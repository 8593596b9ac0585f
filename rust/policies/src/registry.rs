use std::sync::Arc;

use vndn_core::engine::{Declaration, Entry};
use vndn_core::strategy::Network;
use vndn_core::{Admission, Eviction};

use crate::scheme::{AdmissionScheme, EvictionScheme, Site};

/// Builds one node's policy from settings that have been checked.
pub type Factory<P> = Arc<dyn Fn(Site) -> Box<P> + Send + Sync>;
pub type AdmissionEntry = Entry<Factory<dyn Admission>, AdmissionTerms>;
pub type EvictionEntry = Entry<Factory<dyn Eviction>, ()>;

#[derive(Clone, Copy)]
pub struct AdmissionTerms {
    pub eviction: &'static str,
    pub strategy: Option<&'static str>,
    pub is_unlimited: bool,
}

pub fn admission<S: AdmissionScheme>() -> AdmissionEntry {
    let terms = AdmissionTerms {
        eviction: S::EVICTION,
        strategy: S::STRATEGY,
        is_unlimited: S::IS_UNLIMITED,
    };
    Entry::new(Declaration::of::<S>("policy", S::RUNS_ON, S::METRICS), terms, |scheme: S| {
        Arc::new(move |site| Box::new(scheme.build(site)) as Box<dyn Admission>) as _
    })
}

pub fn eviction<S: EvictionScheme>() -> EvictionEntry {
    Entry::new(Declaration::of::<S>("eviction", Network::ALL, S::METRICS), (), |scheme: S| {
        Arc::new(move |site| Box::new(scheme.build(site)) as Box<dyn Eviction>) as _
    })
}

/// Declares each module and registers its `Config`, or the types listed after it.
macro_rules! register {
    ($kind:ident as $policy:ident: $($module:ident $(::{$($config:ident),+})?,)+) => {
        $(mod $module;)+

        #[doc(hidden)]
        pub fn all() -> Vec<$crate::registry::kinds::$policy> {
            let files = [$($crate::registry::register!(@file $kind $module $($($config)+)?),)+];
            files.into_iter().flatten().collect()
        }
    };
    (@file $kind:ident $module:ident) => { $crate::registry::register!(@file $kind $module Config) };
    (@file $kind:ident $module:ident $($config:ident)+) => {
        vec![$($crate::registry::$kind::<$module::$config>(),)+]
    };
}
pub(crate) use register;

pub(crate) mod kinds {
    pub use super::{AdmissionEntry as Admission, EvictionEntry as Eviction};
}
