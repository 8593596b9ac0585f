//! What every file of an admission or eviction policy uses.

pub use serde::{Deserialize, Serialize};
pub use vndn_core::keys::Key;
pub use vndn_core::*;

pub use crate::scheme::{AdmissionScheme, EvictionScheme, Site};
