//! What an engine hands to a node with each event, and what it gets back.

use std::collections::VecDeque;

use super::{Packet, Pose, Recorder};
use crate::{Name, Time};

/// A node's number in its run, from 0.
pub type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    /// The node's own consumer or producer.
    App,
    Radio,
    /// The wire to this neighbour.
    Link(NodeId),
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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// For the engine: put the packet on the radio or a wire.
    Send(Face, Packet),
    /// For the engine: hand the timer back at this time.
    WakeAt(Time, Timer),
    /// For the forwarder: the consumer asks for this chunk.
    Express(Name),
    /// For the forwarder: remove the radio's in-record, and the PIT entry if no other is left.
    Withdraw(Name),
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
    pub recorder: &'a mut Recorder,
    pub outbox: &'a mut Outbox,
}

impl Context<'_> {
    pub(super) fn push(&mut self, action: Action) {
        self.outbox.actions.push_back(action);
    }

    pub(super) fn send(&mut self, face: Face, packet: Packet) {
        self.recorder.sent(self.now, &packet);
        self.push(Action::Send(face, packet));
    }
}
