//! The caching schemes, a file each, and the registry that finds them by name.
//!
//! To add one, write a file in `admission/` or `eviction/` and name it in that folder's `mod.rs`.
//! `docs/write-a-policy.md` walks through it.

mod admission;
mod eviction;
pub mod parts;
/// How scenarios find the schemes. Not a stable interface.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod registry;
mod scheme;

pub use scheme::{AdmissionScheme, EvictionScheme, Scheme, Site};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/write-a-policy.md")]
struct WriteAPolicy;
