//! What policies and applications are told of their neighbours, as plain values.

use serde::{Deserialize, Serialize};
use vndn_core::{Motion, NodeId};

#[derive(Serialize, Deserialize)]
pub struct Envelope {
    pub sender: NodeId,
    pub addressee: Option<NodeId>,
    pub bytes: u32,
}

impl From<vndn_core::Envelope> for Envelope {
    fn from(vndn_core::Envelope { from, hop, bytes }: vndn_core::Envelope) -> Self {
        Self { sender: from, addressee: hop.addressee(), bytes }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Neighbour {
    pub id: NodeId,
    pub heard: f64,
    pub motion: Motion,
    pub delivery: f32,
}

impl Neighbour {
    pub(super) fn all(table: &[vndn_core::Neighbour]) -> Vec<Self> {
        let plain = |&vndn_core::Neighbour { id, heard, motion, delivery, .. }| Self {
            id,
            heard: heard.secs(),
            motion,
            delivery,
        };
        table.iter().map(plain).collect()
    }
}
