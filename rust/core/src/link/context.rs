//! What an engine hands to a node with each event, and what it gets back.

use std::collections::VecDeque;

use super::access::AccessCategory;
use super::timer::Timer;
use super::traffic::Traffic;
use crate::base::{Motion, Pose, Time, Velocity};
use crate::metrics::Recorder;
use crate::packet::{Ask, ContentId, Data, Envelope, Hop, Interest, Name, Packet, Payloads};

/// What can happen to a node.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// The node goes on the air.
    Enter,
    /// The node's applications start, though it does not go on the air now, as on a wired topology.
    Start,
    /// The node goes off the air.
    Leave,
    /// A frame has arrived, addressed to this node or not.
    Heard(Envelope, &'a Packet),
    /// One transmission of the node's own has ended. Only under `Needs::RADIO`.
    Transmitted(Hop, &'a Packet),
    /// An alarm that the node has set is due.
    Alarm(Alarm),
    /// The node's user wants this content.
    Request(ContentId),
}

/// What a node is woken for. Alarms are never cancelled: a node ignores one that no longer applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// A timer of the strategy.
    Strategy(Timer),
    /// A timer of an application.
    Application {
        /// Which application it is.
        prefix: u8,
        /// How often the node had left the road when the timer was set.
        stay: u16,
        /// What the application is told.
        timer: Timer,
    },
    /// The neighbour table sends its next beacon.
    Beacon,
    /// The admission policy is due.
    Policy,
    /// A timer of the consistency method.
    Consistency(Timer),
    /// This content has a new version here at its producer.
    Update(ContentId),
    /// A timer of the node's queue.
    Queue,
}

/// A frame that a node sends.
#[derive(Clone, Debug, PartialEq)]
pub struct Outgoing {
    /// How the frame travels, and to whom.
    pub hop: Hop,
    /// The packet. It is boxed because it is moved many times on its way.
    pub packet: Box<Packet>,
    /// The frame's least size. A shorter frame is padded with zeros.
    pub least_bytes: u32,
    /// Whether the frame comes out of the node's own queue.
    pub has_queued: bool,
    /// The frame's priority, if the strategy has chosen one.
    pub category: Option<AccessCategory>,
}

/// What a node wants done.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// For the engine: put the packet on the radio or a wire.
    Send(Outgoing),
    /// For the engine: hand the alarm back at this time.
    WakeAt(Time, Alarm),
    /// For the forwarder: the node asks for this chunk.
    Express(Ask),
    /// For the forwarder: an application answers an Interest that it had kept waiting.
    Publish(Name),
    /// For the forwarder: a copy of the Interest that was just heard, for another chunk.
    Take(Box<Interest>),
    /// For the forwarder: remove the radio's in-record, and the PIT entry if no other is left.
    Withdraw(Name),
    /// For a forwarder with its own table: the store has taken this Data, which was heard earlier.
    Insert(Box<Data>),
}

/// What an engine tells of a node's radio, under `Needs::RADIO`.
#[derive(Clone, Copy, Debug, Default)]
pub struct RadioState {
    /// Whether the radio is sending, receiving or sensing a frame.
    pub is_busy: bool,
    /// The power of the frame that is being heard.
    pub signal_mw: f32,
    /// The radio's busy time since the run began. Only congestion control can rely on it.
    pub busy: Time,
}

/// What the engine and the nodes share, once for a whole run. The engine sets the time and the
/// node's place before each event.
#[derive(Default)]
pub struct Context {
    /// The time of the event.
    pub now: Time,
    /// Where the node is.
    pub pose: Pose,
    /// The node's velocity.
    pub velocity: Velocity,
    /// What the node's radio senses.
    pub radio: RadioState,
    /// The run's metrics.
    pub recorder: Recorder,
    /// What the applications have put into Data.
    pub payloads: Payloads,
    /// The vehicles, under `Needs::VEHICLE`.
    pub traffic: Traffic,
    /// The actions to carry out, in order.
    pub actions: VecDeque<Action>,
    /// Chunks that left the store, for a forwarder that keeps a table of its own.
    pub evicted: Vec<Name>,
    /// See [`Self::recycle`].
    #[allow(clippy::vec_box)]
    pub spare_boxes: Vec<Box<Packet>>,
}

impl Context {
    /// Keeps the box of a packet that has arrived, for the next packet to use. Only a few boxes are
    /// kept, since each retry of a unicast brings a box of its own.
    #[inline]
    pub fn recycle(&mut self, packet: Box<Packet>) {
        if self.spare_boxes.len() < 64 {
            self.spare_boxes.push(packet);
        }
    }

    pub(crate) fn motion(&self) -> Motion {
        Motion { position: self.pose.position, velocity: self.velocity }
    }

    /// Adds an action after those that are there.
    #[inline(always)]
    pub fn push(&mut self, action: Action) {
        // With room known to be there, the action is built in its place and not copied to it.
        if self.actions.len() < self.actions.capacity() {
            self.actions.push_back(action);
        } else {
            self.push_into_full(action);
        }
    }

    #[cold]
    fn push_into_full(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    #[inline(always)]
    pub(crate) fn send(&mut self, hop: Hop, packet: Packet) {
        let packet = match self.spare_boxes.pop() {
            Some(mut spare) => {
                *spare = packet;
                spare
            }
            None => Box::new(packet),
        };
        let frame = Outgoing { hop, packet, least_bytes: 0, has_queued: false, category: None };
        self.push(Action::Send(frame));
    }
}
