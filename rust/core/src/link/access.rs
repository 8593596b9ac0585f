use serde::{Deserialize, Serialize};

/// A frame's priority at the MAC, from the lowest. It counts only under `radio.edca`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AccessCategory {
    /// It waits 9 slots, and then up to 15 more.
    Background,
    /// It waits 6 slots, and then up to 15 more.
    BestEffort,
    /// It waits 3 slots, and then up to 7 more.
    Video,
    /// It waits 2 slots, and then up to 3 more.
    Voice,
}
