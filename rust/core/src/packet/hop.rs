//! How a frame gets from one node to the next.

/// A node's number in its run. It stands for its MAC address too.
pub type NodeId = u32;

/// How a packet travels, and to whom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hop {
    /// Sent once, to whoever hears it.
    Broadcast,
    /// Acknowledged and retried by the MAC. Neighbours overhear it. The sidelink has no such thing.
    Unicast(NodeId),
    /// Over the wire to this node, or over the cellular link between a vehicle and a base station.
    Wire(NodeId),
}

impl Hop {
    /// `None` for a broadcast.
    pub fn addressee(self) -> Option<NodeId> {
        match self {
            Self::Broadcast => None,
            Self::Unicast(node) | Self::Wire(node) => Some(node),
        }
    }
}

/// What the link layer knows about a packet that it has received.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Envelope {
    /// The neighbour that sent it.
    pub from: NodeId,
    /// To whom.
    pub hop: Hop,
    /// Its size above the MAC.
    pub bytes: u32,
}

impl Envelope {
    /// Whether it was addressed to `node`, which a broadcast is not.
    pub fn is_for(self, node: NodeId) -> bool {
        self.hop.addressee() == Some(node)
    }

    /// The way back to the sender.
    pub fn back(self) -> Hop {
        match self.hop {
            Hop::Wire(_) => Hop::Wire(self.from),
            _ => Hop::Unicast(self.from),
        }
    }
}
