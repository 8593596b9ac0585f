//! The trait of a forwarding strategy.

use super::node::Node;
use crate::link::Timer;
use crate::packet::{ContentId, Data, Encoded, Envelope, Hop, Interest, Packet};

/// The in-records that a name had before an Interest for it arrived.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pending {
    /// Whether any face had an in-record. If so, the store was not searched.
    pub for_anyone: bool,
    /// Whether the Interest's own face had an in-record. All radio neighbours share one face.
    pub for_ingress: bool,
}

/// What answers an Interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provider {
    /// The content store.
    Store,
    /// One of the node's applications.
    Application,
}

/// Decides what a node sends, when and to whom. Every node has an instance of its own.
///
/// The forwarder, with its PIT and content store, lies above the strategy, and the radio below:
///
/// ```text
/// Interest  on_interest → store hit:  before_answer → after_satisfy
///                         store miss: after_miss
/// Data      on_data → before_caching → after_satisfy, if the radio has an in-record
/// ```
///
/// Nothing is sent unless the strategy sends it. It may keep a packet that it was shown, and send
/// it within two seconds more than the Interest lifetime, or when a [`Timer`] for its name is due.
#[allow(unused_variables)]
pub trait Strategy {
    /// An Interest was heard, addressed to this node or not. Says whether the forwarder takes it.
    ///
    /// Postcondition: the answer is `true` at most once for a name and a nonce, and never for one
    /// that the node has issued itself, since NFD would take that for a loop.
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool;

    /// The node's own application has issued an Interest, which the forwarder takes next.
    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node);

    /// The store has not answered: send the Interest on, now or later, or let it wait.
    ///
    /// Precondition: the Interest is the last one that the forwarder took, its hop limit has been
    /// counted down, and it has an in-record. A producer answers without this trigger.
    /// Postcondition: if the Interest will not be sent and its Data is not to be relayed, the
    /// Interest is [withdrawn](Node::withdraw).
    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node);

    /// Data was heard, addressed to this node or not. Says whether the forwarder takes it.
    ///
    /// Precondition: the Data has not expired, if the expiry rule forbids expired Data.
    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        true
    }

    /// A neighbour's Interest is satisfied: send the Data, now or later. `to` is the wire that the
    /// Interest came by, or else a broadcast.
    ///
    /// Precondition: the PIT entry is gone, so a strategy that defers must keep the Data.
    fn after_satisfy(&mut self, data: Data, to: Hop, node: &mut Node) {
        node.send_data(to, data);
    }

    /// This node is about to answer an Interest, its own application's or a neighbour's.
    fn before_answer(&mut self, interest: &Interest, provider: Provider, node: &mut Node) {}

    /// The forwarder has Data that the store could keep. Only a protocol that manages several
    /// stores does more than offer it to the admission policy.
    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        node.offer(data, is_solicited);
    }

    /// A message of a strategy's type was heard, addressed to this node or not.
    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {}

    /// A timer is due.
    fn on_timer(&mut self, timer: Timer, node: &mut Node) {}

    /// A frame of this node's has left, under [`Needs::RADIO`](crate::Needs). A unicast may leave
    /// several times, and a frame that the MAC's queue drops never does.
    fn after_transmission(&mut self, packet: &Packet, hop: Hop, node: &mut Node) {}

    /// The node's user wants a content, whose Interests follow.
    fn on_request(&mut self, content: ContentId, node: &mut Node) {}

    /// The node goes on the air. On a wired topology, no node ever does.
    fn on_enter(&mut self, node: &mut Node) {}

    /// The node goes off the air, and may come back. Its timers still fire.
    fn on_leave(&mut self, node: &mut Node) {}

    /// The number of entries in the strategy's tables. The conformance suite checks that it is
    /// bounded.
    fn table_entries(&self) -> usize;
}
