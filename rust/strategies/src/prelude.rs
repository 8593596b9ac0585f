//! What every file that declares a whole strategy uses.

pub use serde::{Deserialize, Serialize};
pub use vndn_core::keys::Key;
pub use vndn_core::strategy::*;
pub use vndn_core::*;
