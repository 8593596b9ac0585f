//! What the protocol sends besides Interests and Data.

use serde::{Deserialize, Serialize};
use vndn_core::{Message, Motion, Name, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beacon {
    pub motion: Motion,
    pub heading_deg: Option<f32>,
    /// The sender's cluster status, or `None` in a scheme without clusters.
    pub status: Option<Status>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Status {
    /// The sender's head, which is the sender itself if it is a head.
    pub head: NodeId,
    /// The paper's equation 1.
    pub suitability: f32,
    pub has_members: bool,
    /// The sender has just become a head by a split.
    pub is_new: bool,
    /// The nearest head ahead and behind, if the link to it is about to break.
    pub expiring: [Option<NodeId>; 2],
}

#[derive(Serialize, Deserialize)]
pub struct MergeRequest {
    pub suitability: f32,
}

#[derive(Serialize, Deserialize)]
pub struct MergeAck {
    pub sender_stays_head: bool,
}

/// What a new member holds: its most popular chunks, and how many others.
#[derive(Serialize, Deserialize)]
pub struct Sync {
    pub names: Vec<Name>,
    pub others: u32,
}

#[derive(Serialize, Deserialize)]
pub struct RequestToCache {
    pub name: Name,
    pub in_place_of: Option<Name>,
}

impl Message for Beacon {
    const TYPE: u8 = 0;
}

impl Message for MergeRequest {
    const TYPE: u8 = 1;
}

impl Message for MergeAck {
    const TYPE: u8 = 2;
}

impl Message for Sync {
    const TYPE: u8 = 3;
}

impl Message for RequestToCache {
    const TYPE: u8 = 4;
}
