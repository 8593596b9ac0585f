//! Broadcast in which the first node to send silences the others.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use vndn_core::strategy::{Node, NodeInfo, NonceMemory, Pending, Strategy, Timer};
use vndn_core::{Data, Envelope, Field, Hop, Interest, Name, Position, Time};

use super::place::Place;

/// A field with the position of the node that last sent the packet.
#[derive(Serialize, Deserialize)]
pub struct Sender(Place);

impl Sender {
    /// Creates the field for a sender at `position`.
    #[inline]
    pub fn at(position: Position) -> Self {
        Self(Place::new(position))
    }

    /// The sender's position, or `None` if the numbers are not a valid position.
    #[inline]
    pub fn position(self) -> Option<Position> {
        self.0.position()
    }
}

impl Field for Sender {
    const TYPE: u8 = 1;
}

/// The position of the Interest's sender. If the sender gives none, as with a stock face, this
/// node's own position is used.
#[inline]
pub fn sender_of(interest: &Interest, node: &Node) -> Position {
    interest.fields.get().and_then(Sender::position).unwrap_or(node.position())
}

/// How long a [`Contention`] waits, and how often it tries.
#[derive(Clone, Copy, Debug)]
pub struct Timers {
    /// The longest wait before Data is sent. The wait is uniformly random.
    pub data_defer: Time,
    /// The longest random time that is added to each wait of an Interest. It is drawn uniformly.
    pub interest_jitter: Time,
    /// How long a provider keeps answering copies of an Interest that it has answered.
    pub answer_hold: Time,
    /// An Interest that nobody is heard to pass on is sent again after this time.
    pub ack_timeout: Time,
    /// How many times an Interest may be sent again.
    pub repeats: u8,
}

struct QueuedInterest {
    interest: Interest,
    due: Time,
    transmissions: u8,
}

struct QueuedData {
    data: Data,
    /// When the Data is to be sent. `None` once it has been sent or suppressed.
    due: Option<Time>,
    held_until: Time,
}

/// Broadcast with deferral, suppression and implicit acknowledgement. The node whose wait ends
/// first sends, and silences those that hear it. A strategy says only who may relay, and how long
/// it waits.
pub struct Contention {
    timers: Timers,
    interests: FxHashMap<Name, QueuedInterest>,
    data: FxHashMap<Name, QueuedData>,
    nonces: NonceMemory,
}

impl Contention {
    /// Creates empty queues. `longest_wait` is the longest wait of any Interest, without jitter.
    pub fn new(timers: Timers, longest_wait: Time, info: &NodeInfo) -> Self {
        let repeating = (timers.ack_timeout + timers.interest_jitter) * f64::from(timers.repeats);
        let journey = info.longest_journey(longest_wait + timers.interest_jitter + repeating);
        let (interests, data) = Default::default();
        Self { timers, interests, data, nonces: NonceMemory::new(journey) }
    }

    /// Returns whether the Interest is new; call it from `on_interest`. A copy of a known Interest
    /// cancels or acknowledges ours, or causes our answer to be sent again.
    #[inline]
    pub fn hear_interest(&mut self, heard: &Interest, node: &mut Node) -> bool {
        if self.nonces.insert(heard, node.now()) {
            return true;
        }
        if self.interests.get(&heard.name).is_some_and(|ours| ours.interest.nonce == heard.nonce) {
            self.settle_interest(heard.name, node);
        }
        if let Some(ours) = self.data.get(&heard.name).filter(|ours| ours.held_until > node.now()) {
            self.queue_data(ours.data, false, node);
        }
        false
    }

    /// Remembers the nonce of the node's own Interest. Call it from `on_own_interest`.
    pub fn issue(&mut self, own: &Interest, node: &Node) {
        self.nonces.insert(own, node.now());
    }

    /// Cancels our Interest for this Data, and our waiting copy of the Data. Call it from
    /// `on_data`.
    #[inline]
    pub fn hear_data(&mut self, heard: &Data, node: &mut Node) {
        self.settle_interest(heard.name, node);
        if let Some(ours) =
            self.data.get_mut(&heard.name).filter(|ours| ours.data.is_copy_of(heard))
        {
            ours.due = None;
        }
    }

    /// Sends an Interest after `wait` and a jitter, or refuses it if `wait` is `None`. An Interest
    /// that has just come from the radio joins an Interest for its name that is still deferred; any
    /// other takes over from its predecessor. A refusal leaves no in-record that was not there
    /// before.
    #[inline]
    pub fn defer_interest(
        &mut self,
        interest: Interest,
        wait: Option<Time>,
        pending: Pending,
        node: &mut Node,
    ) {
        let (name, is_relayed) = (interest.name, !node.is_own_request());
        if is_relayed && self.interests.get(&name).is_some_and(|ours| ours.transmissions == 0) {
            return;
        }
        let Some(wait) = wait.filter(|_| interest.hop_limit > 0) else {
            if is_relayed && !pending.for_ingress {
                node.withdraw(name);
            }
            return;
        };
        self.queue_interest(interest, wait, node);
    }

    /// Sends an Interest after `wait` and a jitter, in place of any other for its name.
    #[inline]
    pub fn queue_interest(&mut self, interest: Interest, wait: Time, node: &mut Node) {
        let (name, due) =
            (interest.name, node.now() + wait + node.jitter(self.timers.interest_jitter));
        self.interests.insert(name, QueuedInterest { interest, due, transmissions: 0 });
        node.wake_at(due, Timer::Interest(name));
    }

    /// Sends Data after a random wait; call it from `after_satisfy`. If Data of this name is
    /// already waiting, the new copy takes its turn.
    pub fn defer_data(&mut self, data: Data, node: &mut Node) {
        self.queue_data(data, node.is_answering(), node);
    }

    /// Sends the packet that is due; call it from `on_timer`. It ignores `Timer::Other`.
    pub fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        match timer {
            Timer::Interest(name) => self.interest_due(name, node),
            Timer::Data(name) => self.data_due(name, node),
            Timer::Other(_) => {}
        }
    }

    /// Drops all queued packets. Call it from `on_leave`.
    pub fn clear(&mut self) {
        self.interests.clear();
        self.data.clear();
    }

    /// The number of queued packets and remembered nonces, for `table_entries`.
    pub fn entries(&self) -> usize {
        self.interests.len() + self.data.len() + self.nonces.entries()
    }

    fn settle_interest(&mut self, name: Name, node: &mut Node) {
        if self.interests.remove(&name).is_some_and(|ours| ours.transmissions == 0) {
            node.withdraw(name);
        }
    }

    fn queue_data(&mut self, data: Data, as_provider: bool, node: &mut Node) {
        let idle = QueuedData { data, due: None, held_until: Time::ZERO };
        let ours = self.data.entry(data.name).or_insert(idle);
        ours.data = data;
        if ours.due.is_none() {
            let due = node.now() + node.jitter(self.timers.data_defer);
            ours.due = Some(due);
            node.wake_at(due, Timer::Data(data.name));
        }
        if as_provider {
            ours.held_until = node.now() + self.timers.answer_hold;
            node.wake_at(ours.held_until, Timer::Data(data.name));
        }
    }

    fn interest_due(&mut self, name: Name, node: &mut Node) {
        let Some(ours) = self.interests.get_mut(&name).filter(|ours| ours.due == node.now()) else {
            return;
        };
        ours.interest.fields.set(&Sender::at(node.position()));
        node.send_interest(Hop::Broadcast, ours.interest);
        // Nobody may rebroadcast the last hop, so silence after it says nothing.
        let can_be_rebroadcast = ours.interest.hop_limit > 1;
        if can_be_rebroadcast && ours.transmissions < self.timers.repeats {
            ours.transmissions += 1;
            ours.due =
                node.now() + self.timers.ack_timeout + node.jitter(self.timers.interest_jitter);
            node.wake_at(ours.due, Timer::Interest(name));
        } else {
            self.interests.remove(&name);
        }
    }

    fn data_due(&mut self, name: Name, node: &mut Node) {
        let Entry::Occupied(mut queued) = self.data.entry(name) else { return };
        let ours = queued.get_mut();
        if ours.due.take_if(|due| *due == node.now()).is_some() {
            node.send_data(Hop::Broadcast, ours.data);
        }
        if ours.due.is_none() && ours.held_until <= node.now() {
            queued.remove();
        }
    }
}

/// On its own it lets every node relay, after the jitter alone. A
/// [`Wrapper`](vndn_core::strategy::Wrapper) around it needs only its own `after_miss`.
impl Strategy for Contention {
    #[inline]
    fn on_interest(&mut self, heard: &Interest, _: Envelope, node: &mut Node) -> bool {
        self.hear_interest(heard, node)
    }

    fn on_own_interest(&mut self, own: &Interest, node: &mut Node) {
        self.issue(own, node);
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        self.defer_interest(interest, Some(Time::ZERO), pending, node);
    }

    #[inline]
    fn on_data(&mut self, heard: &Data, _: Envelope, node: &mut Node) -> bool {
        self.hear_data(heard, node);
        true
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        self.defer_data(data, node);
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        Contention::on_timer(self, timer, node);
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.clear();
    }

    fn table_entries(&self) -> usize {
        self.entries()
    }
}
