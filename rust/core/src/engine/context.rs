//! What an engine hands to a node with each event, and what it gets back.

use std::collections::VecDeque;

use super::{Data, Interest, Message, Motion, Packet, Pose, Recorder, Velocity};
use crate::{Name, Time};

/// A node's number in its run, from 0. It stands for its MAC address too.
pub type NodeId = u32;

/// Where a forwarder takes packets from and hands them to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    /// The node's own consumer or producer.
    App,
    /// All neighbours of a node by a road. Its strategy tells them apart.
    Radio,
    /// This neighbour in a wired topology.
    Link(NodeId),
}

/// How a packet travels, and to whom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hop {
    Broadcast,
    /// Acknowledged and retried by the MAC. Neighbours overhear it.
    Unicast(NodeId),
    Wire(NodeId),
}

impl Hop {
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
    pub from: NodeId,
    pub hop: Hop,
    pub bytes: u32,
}

impl Envelope {
    pub(super) fn is_for(self, node: NodeId) -> bool {
        self.hop.addressee() == Some(node)
    }

    /// The way back to the sender.
    pub(super) fn back(self) -> Hop {
        match self.hop {
            Hop::Wire(_) => Hop::Wire(self.from),
            _ => Hop::Unicast(self.from),
        }
    }
}

/// Timers are never cancelled: a node ignores one that no longer applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timer {
    /// A deferred or unacknowledged Interest is due.
    Interest(Name),
    /// A deferred Data is due.
    Data(Name),
    /// The consumer has waited long enough.
    Retry(Name),
    /// A beacon, report or table is due.
    Tick,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// For the engine: put the packet on the radio or a wire.
    Send(Hop, Packet),
    /// For the engine: hand the timer back at this time.
    WakeAt(Time, Timer),
    /// For the forwarder: the consumer asks for this chunk.
    Express(Name),
    /// For the forwarder: remove the radio's in-record, and the PIT entry if no other is left.
    Withdraw(Name),
    /// For a forwarder with a table of its own: the store has taken the overheard Data of this name.
    Insert(Name),
}

#[derive(Debug, Default)]
pub struct Outbox {
    /// To be carried out in order.
    pub actions: VecDeque<Action>,
    /// Chunks that left the store, for a forwarder that keeps a table of its own.
    pub evicted: Vec<Name>,
}

pub struct Context<'a> {
    pub now: Time,
    pub pose: Pose,
    pub velocity: Velocity,
    pub recorder: &'a mut Recorder,
    pub outbox: &'a mut Outbox,
}

impl<'a> Context<'a> {
    /// For a node that has no place.
    pub fn at(now: Time, recorder: &'a mut Recorder, outbox: &'a mut Outbox) -> Self {
        Self { now, pose: Pose::default(), velocity: Velocity::default(), recorder, outbox }
    }

    pub(super) fn motion(&self) -> Motion {
        Motion { position: self.pose.position, velocity: self.velocity }
    }

    #[inline]
    pub(super) fn push(&mut self, action: Action) {
        self.outbox.actions.push_back(action);
    }

    #[inline]
    pub(super) fn send_interest(&mut self, hop: Hop, interest: Interest) {
        self.push(Action::Send(hop, Packet::Interest(interest)));
    }

    #[inline]
    pub(super) fn send_data(&mut self, hop: Hop, mut data: Data) {
        data.fields.lifetime = data.fields.lifetime.map(|ends| ends - self.now);
        self.push(Action::Send(hop, Packet::Data(data)));
    }

    pub(super) fn tell(&mut self, hop: Hop, message: Message) {
        self.push(Action::Send(hop, Packet::Control(message)));
    }
}

/// The periodic timer of a node. Starting it again, or stopping it, voids the one that is pending.
#[derive(Default)]
pub(super) struct Ticker(Option<Time>);

impl Ticker {
    pub fn wake_after(&mut self, span: Time, cx: &mut Context) {
        self.0 = Some(cx.now + span);
        cx.push(Action::WakeAt(cx.now + span, Timer::Tick));
    }

    pub fn is_due(&self, now: Time) -> bool {
        self.0 == Some(now)
    }

    pub fn stop(&mut self) {
        self.0 = None;
    }
}
