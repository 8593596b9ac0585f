use serde::{Deserialize, Serialize};

/// A frame's priority at the MAC, lowest first. The priority counts only under `radio.edca`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AccessCategory {
    /// The frame waits 9 slots, and then up to 15 more.
    Background,
    /// The frame waits 6 slots, and then up to 15 more.
    BestEffort,
    /// The frame waits 3 slots, and then up to 7 more.
    Video,
    /// The frame waits 2 slots, and then up to 3 more.
    Voice,
}
