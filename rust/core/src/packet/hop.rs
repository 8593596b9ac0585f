//! How a frame gets from one node to the next.

/// A node's number in its run. It stands for its MAC address too.
pub type NodeId = u32;

/// How a packet travels, and to whom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hop {
    /// The frame is sent once, to whoever hears it.
    Broadcast,
    /// The MAC acknowledges and retries the frame, and neighbours overhear it. The sidelink has no
    /// unicast.
    Unicast(NodeId),
    /// The packet goes over the wire to this node, or over the cellular link between a vehicle and
    /// a base station.
    Wire(NodeId),
}

impl Hop {
    /// The node that the packet is addressed to. `None` for a broadcast.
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
    /// The neighbour that sent the packet.
    pub from: NodeId,
    /// How the packet travelled, and to whom.
    pub hop: Hop,
    /// The packet's size above the MAC.
    pub bytes: u32,
}

impl Envelope {
    /// Whether the packet was addressed to `node`. This is `false` for a broadcast.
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
