//! 802.11p as ns-3 models it. This file is the MAC: queues, access, acknowledgement and retries.

mod air;
mod block;
mod channel;
mod dcf;
mod footprint;
mod grid;
mod lanes;
mod links;
mod meters;
mod phy;
mod sight;
#[cfg(test)]
mod tests;
mod usage;
mod walls;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use vndn_channel::{Buildings, End};
use vndn_core::engine::{Purpose, RadioState, Rng, stream};
use vndn_core::{AccessCategory, NodeId, Time};
use vndn_links::radio as settings;
use vndn_world::RadioTotals;

use self::air::Air;
use self::dcf::QUEUES;
use self::phy::{DETECTION, HEADER, SIFS, SLOT};
use crate::queue::Queue;

const ACK_BYTES: u32 = 14;
/// Transmissions of one unicast frame, at most.
const ATTEMPTS: u8 = 7;

#[derive(Clone, Debug)]
pub struct Frame<P> {
    pub from: NodeId,
    /// `None` for a broadcast. Neighbours overhear a unicast too.
    pub to: Option<NodeId>,
    pub bytes: u32,
    /// Under EDCA.
    pub category: Option<AccessCategory>,
    pub payload: P,
}

/// One of a node's queues.
#[derive(Clone, Copy)]
struct Sender {
    node: NodeId,
    queue: u8,
}

impl Sender {
    /// The remainder spares each use a check of its bounds.
    fn queue(self) -> usize {
        usize::from(self.queue) % QUEUES
    }
}

#[derive(Clone, Copy)]
enum Due {
    Access,
    Detect(usize),
    FrameEnd(usize),
    /// The event's sender is the one that waits for these two.
    SendAck {
        by: NodeId,
    },
    AckEnd(usize),
    AckTimeout,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Idle,
    Contending,
    /// It has a frame, and senses another.
    Deferring,
    Sending,
    AwaitingAck {
        until: Time,
        extended: bool,
    },
}

struct Mac<P> {
    state: State,
    /// Each frame with the time that it was queued.
    waiting: VecDeque<(Frame<P>, Time)>,
    /// The frame being sent, or sent again.
    current: Option<(Frame<P>, Time)>,
    /// Who has the current frame already, and so drops a retry as a duplicate.
    reached: Vec<NodeId>,
}

/// What a run on a road asks of its radio, whose frames carry a `P`.
pub trait Medium<P> {
    /// After a node is switched on, [`Self::place`] must come before the next [`Self::step`].
    fn switch(&mut self, node: NodeId, is_on: bool, now: Time);
    fn is_on(&self, node: NodeId) -> bool;
    /// Updates the position of every node on the air.
    fn place(&mut self, now: Time, end_of: impl FnMut(NodeId) -> End);
    fn totals(&self, now: Time) -> RadioTotals;
    /// The power of the last frame that the node has decoded.
    fn signal_mw(&self, node: NodeId) -> f32;
    fn state(&self, node: NodeId, now: Time) -> RadioState;
    fn send(&mut self, frame: Frame<P>, now: Time);
    fn next_time(&self) -> Option<Time>;
    /// Runs the event at [`Self::next_time`]. If that ends a frame, returns it with the time when
    /// it was queued, and fills `receivers` with the nodes that get it.
    fn step(&mut self, receivers: &mut Vec<NodeId>) -> Option<(Frame<P>, Time)>;
}

pub struct Radio<P> {
    air: Air,
    /// For each node, one for each of its queues.
    macs: Vec<Mac<P>>,
    queues: u8,
    events: Queue<(Sender, Due)>,
    overhead_bytes: u32,
    queue_frames: usize,
    queue_delay: Time,
    backoffs: Rng,
}

impl<P: Clone> Medium<P> for Radio<P> {
    fn switch(&mut self, node: NodeId, is_on: bool, now: Time) {
        if is_on {
            return self.air.switch_on(node);
        }
        self.air.switch_off(node, now);
        for sender in self.senders(node) {
            let index = self.index(sender);
            self.macs[index].waiting.clear();
        }
        self.resume_freed(now);
    }

    fn is_on(&self, node: NodeId) -> bool {
        self.air.transceivers[node as usize].is_on
    }

    fn place(&mut self, now: Time, end_of: impl FnMut(NodeId) -> End) {
        self.air.place(now, end_of);
    }

    fn totals(&self, now: Time) -> RadioTotals {
        self.air.totals(now)
    }

    fn signal_mw(&self, node: NodeId) -> f32 {
        self.air.transceivers[node as usize].decoded_mw
    }

    fn state(&self, node: NodeId, now: Time) -> RadioState {
        let (is_busy, busy) = (self.air.is_busy(node, now), self.air.busy_time(node, now));
        RadioState { is_busy, signal_mw: self.signal_mw(node), busy }
    }

    fn send(&mut self, frame: Frame<P>, now: Time) {
        let sender = Sender { node: frame.from, queue: frame.category.map_or(0, |it| it as u8) };
        let index = self.index(sender);
        let mac = &mut self.macs[index];
        while mac.waiting.front().is_some_and(|(_, since)| *since + self.queue_delay < now) {
            mac.waiting.pop_front();
        }
        // As in ns-3, a unicast stays in the queue until it is acknowledged.
        let in_flight = mac
            .current
            .iter()
            .filter(|(it, since)| it.to.is_some() && *since + self.queue_delay >= now);
        if mac.waiting.len() + in_flight.count() < self.queue_frames {
            mac.waiting.push_back((frame, now));
        }
        if mac.state == State::Idle {
            self.air.watch(sender.node, now).first_frame(sender.queue(), now, &mut self.backoffs);
            self.contend(sender, now);
        }
    }

    fn next_time(&self) -> Option<Time> {
        self.events.next_time()
    }

    fn step(&mut self, receivers: &mut Vec<NodeId>) -> Option<(Frame<P>, Time)> {
        let (now, (sender, due)) = self.events.pop()?;
        match due {
            Due::Access => self.access(sender, now),
            Due::Detect(handle) => self.air.detect(handle, now),
            Due::FrameEnd(handle) => {
                self.air.finish(handle, receivers);
                let frame = self.frame_ended(sender, now, receivers);
                self.resume_freed(now);
                return frame;
            }
            Due::SendAck { by } => self.transmit(by, sender, now, ACK_BYTES, Due::AckEnd),
            Due::AckEnd(handle) => {
                self.air.finish(handle, receivers);
                let awaited =
                    matches!(self.macs[self.index(sender)].state, State::AwaitingAck { .. });
                if awaited && receivers.contains(&sender.node) {
                    self.end_unicast(sender, now);
                }
                self.resume_freed(now);
            }
            Due::AckTimeout => self.ack_timeout(sender, now),
        }
        None
    }
}

impl<P: Clone> Radio<P> {
    /// All nodes start off the air. Busy time is counted within `measured`.
    pub fn new(
        radio: &settings::Radio,
        buildings: Option<Arc<Buildings>>,
        nodes: usize,
        seed: u64,
        measured: Range<Time>,
    ) -> Self {
        let mac = |_| Mac {
            state: State::Idle,
            waiting: VecDeque::new(),
            current: None,
            reached: vec![],
        };
        let queues = if radio.edca { QUEUES } else { 1 };
        Self {
            air: Air::new(radio, buildings, nodes, seed, measured),
            macs: (0..nodes * queues).map(mac).collect(),
            queues: queues as u8,
            overhead_bytes: vndn_links::wifi::overhead_bytes(radio),
            events: Queue::default(),
            queue_frames: radio.queue_frames as usize,
            queue_delay: Time::from_secs(radio.queue_delay),
            backoffs: stream(seed, Purpose::Medium, 0),
        }
    }

    fn index(&self, Sender { node, queue }: Sender) -> usize {
        node as usize * usize::from(self.queues) + usize::from(queue)
    }

    /// From the lowest priority.
    fn senders(&self, node: NodeId) -> impl Iterator<Item = Sender> + use<P> {
        (0..self.queues).map(move |queue| Sender { node, queue })
    }

    fn contend(&mut self, sender: Sender, now: Time) {
        let index = self.index(sender);
        let (state, dcf) = (&mut self.macs[index].state, self.air.watch(sender.node, now));
        if dcf.is_sensing {
            *state = State::Deferring;
        } else {
            *state = State::Contending;
            self.events.push(dcf.access_time(sender.queue()).max(now), (sender, Due::Access));
        }
    }

    fn resume_freed(&mut self, now: Time) {
        while let Some(node) = self.air.freed.pop() {
            for sender in self.senders(node) {
                if self.macs[self.index(sender)].state == State::Deferring {
                    self.contend(sender, now);
                }
            }
        }
    }

    fn access(&mut self, sender: Sender, now: Time) {
        let dcf = self.air.watch(sender.node, now);
        if dcf.is_sensing
            || dcf.access_time(sender.queue()) > now
            || dcf.is_edca && self.is_outranked(sender, now)
        {
            return self.contend(sender, now);
        }
        let (is_on, index) = (self.is_on(sender.node), self.index(sender));
        let mac = &mut self.macs[index];
        let sendable = |(_, since): &(Frame<P>, Time)| is_on && *since + self.queue_delay >= now;
        if !mac.current.as_ref().is_some_and(sendable) {
            mac.current = std::iter::from_fn(|| mac.waiting.pop_front()).find(sendable);
            mac.reached.clear();
        }
        let Some((frame, _)) = &mac.current else { return self.release(sender, now) };
        let bytes = frame.bytes + self.overhead_bytes;
        mac.state = State::Sending;
        for queue in 0..sender.queue {
            self.collide_within(Sender { queue, ..sender }, now);
        }
        self.transmit(sender.node, sender, now, bytes, Due::FrameEnd);
    }

    fn is_due(&self, sender: Sender, now: Time) -> bool {
        self.macs[self.index(sender)].state == State::Contending
            && self.air.transceivers[sender.node as usize].dcf.access_time(sender.queue()) <= now
    }

    fn is_outranked(&self, sender: Sender, now: Time) -> bool {
        self.senders(sender.node).any(|other| other.queue > sender.queue && self.is_due(other, now))
    }

    /// A queue that is due in the same slot as a higher one of its node acts as after a collision.
    fn collide_within(&mut self, loser: Sender, now: Time) {
        if self.is_due(loser, now) {
            let dcf = self.air.watch(loser.node, now);
            dcf.failures[loser.queue()] = (dcf.failures[loser.queue()] + 1).min(ATTEMPTS - 1);
            dcf.draw_backoff(loser.queue(), now, &mut self.backoffs);
        }
    }

    /// The ending goes to `sender`, which for an acknowledgement is not `node`.
    fn transmit(
        &mut self,
        node: NodeId,
        sender: Sender,
        now: Time,
        bytes: u32,
        ending: fn(usize) -> Due,
    ) {
        let end = now + self.air.phy.airtime(bytes);
        let handle = self.air.transmit(node, now, end);
        self.events.push(now + DETECTION, (sender, Due::Detect(handle)));
        self.events.push(end, (sender, ending(handle)));
    }

    fn frame_ended(
        &mut self,
        sender: Sender,
        now: Time,
        receivers: &mut Vec<NodeId>,
    ) -> Option<(Frame<P>, Time)> {
        let index = self.index(sender);
        let (mac, dcf) =
            (&mut self.macs[index], &mut self.air.transceivers[sender.node as usize].dcf);
        let Some(to) = mac.current.as_ref()?.0.to else {
            if dcf.is_edca {
                dcf.failures[sender.queue()] = 0;
            }
            let sent = mac.current.take();
            self.release(sender, now);
            return sent;
        };
        let until = now + SIFS + SLOT + HEADER;
        mac.state = State::AwaitingAck { until, extended: false };
        dcf.defer(now, until);
        let reserved = now + SIFS + self.air.phy.airtime(ACK_BYTES);
        for &receiver in receivers.iter() {
            // The addressee reserves nothing, so what it forwards follows its ACK with no backoff.
            if receiver == to {
                self.events.push(now + SIFS, (sender, Due::SendAck { by: to }));
            } else {
                self.air.transceivers[receiver as usize].dcf.defer(now, reserved);
            }
        }
        self.events.push(until, (sender, Due::AckTimeout));
        receivers.retain(|receiver| !mac.reached.contains(receiver));
        mac.reached.extend_from_slice(receivers);
        mac.current.clone()
    }

    fn ack_timeout(&mut self, sender: Sender, now: Time) {
        let index = self.index(sender);
        let state = &mut self.macs[index].state;
        let State::AwaitingAck { until, extended } = *state else { return };
        if until != now {
            return;
        }
        // What has begun to arrive may be the acknowledgement, so the sender hears it out.
        if !extended && let Some(end) = self.air.receiving_until(sender.node) {
            let until = end + Time::from_nanos(1);
            *state = State::AwaitingAck { until, extended: true };
            return self.events.push(until, (sender, Due::AckTimeout));
        }
        let failures =
            &mut self.air.transceivers[sender.node as usize].dcf.failures[sender.queue()];
        *failures += 1;
        if *failures >= ATTEMPTS {
            self.end_unicast(sender, now)
        } else {
            self.release(sender, now)
        }
    }

    /// As in ns-3, the DCF resets its contention window only here. It stays wide after a broadcast,
    /// and after a unicast that has expired.
    fn end_unicast(&mut self, sender: Sender, now: Time) {
        let index = self.index(sender);
        self.macs[index].current = None;
        self.air.transceivers[sender.node as usize].dcf.failures[sender.queue()] = 0;
        self.release(sender, now);
    }

    /// Every attempt is followed by a backoff, whether or not a frame is waiting.
    fn release(&mut self, sender: Sender, now: Time) {
        let index = self.index(sender);
        let (mac, dcf) = (&mut self.macs[index], self.air.watch(sender.node, now));
        dcf.draw_backoff(sender.queue(), now, &mut self.backoffs);
        mac.state = State::Idle;
        let has_frame = mac.current.is_some() || !mac.waiting.is_empty();
        dcf.set_has_frame(sender.queue(), has_frame);
        if has_frame {
            self.contend(sender, now);
        }
    }
}
