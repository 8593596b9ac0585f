//! The caching schemes, a file each, and the registry that finds them by name.
//!
//! To add one, write a file in `admission/`, `eviction/` or `consistency/` and name it in that folder's `mod.rs`.
//! A scheme of your own goes into a crate of your own instead: see `docs/write-a-policy.md`.

mod admission;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod conformance;
mod consistency;
mod eviction;
pub mod parts;
mod prelude;
/// How scenarios find the schemes. Not a stable interface.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod registry;
mod scheme;
mod truth;

#[doc(hidden)]
pub use admission::all as admissions;
#[doc(hidden)]
pub use consistency::all as consistency_methods;
#[doc(hidden)]
pub use eviction::all as evictions;
pub use scheme::{AdmissionScheme, EvictionScheme, Site};
pub use truth::Truth;
pub use vndn_core::Scheme;
