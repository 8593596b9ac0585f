//! Decides which flow sends next, and keeps the flows' timeouts.
//!
//! A frame in the MAC cannot be cancelled, so the MAC gets one frame at a time, and only on an idle
//! channel. A flow's turn counts only idle time, so turns keep their order under any load.

use std::collections::BTreeSet;

use vndn_core::Time;
use vndn_core::strategy::{Node, Timer};

use super::flow::{Flow, Flows, NextPacket};
use super::wire::FlowId;

pub const TICK: Timer = Timer::Other(1);
pub const TIMEOUT: Timer = Timer::Other(2);

/// How often a node that has a packet to send checks the channel.
const TICK_PERIOD: Time = Time::from_micros(250);
/// Gives the forwarder and its applications time to answer all the Interests of a frame.
const ANSWER_DELAY: Time = Time::from_micros(10);
/// A relay that has waited this long for its turn gives up, since the consumer has asked again.
const MAX_QUEUE_DELAY: Time = Time::from_millis(300);
/// The longest wait for the MAC, in case it never sends a frame.
const MAX_MAC_DELAY: Time = Time::from_millis(500);
/// A slow node waits for at most this much silence, since longer gaps are rare on a busy channel.
const MAX_IDLE_GAP: Time = Time::from_micros(500);
/// After a burst, the channel stays reserved for the burst's flow for this long.
const BURST_GUARD: Time = Time::from_millis(2);

/// The burst that the node is sending.
pub struct OwnBurst {
    pub flow: FlowId,
    /// The chunks that are still to be sent, in reverse order.
    pub chunks: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Reservation {
    flow: FlowId,
    end: Time,
}

#[derive(Default)]
pub struct Scheduler {
    /// The silence that the node waits for, since it may not have processed the last frame yet.
    idle_gap: Time,
    /// The flows that may have a packet to send.
    contending: Vec<FlowId>,
    next_tick: Option<Time>,
    last_busy: Time,
    /// When the node gave the MAC a frame that has not been sent yet.
    in_mac_since: Option<Time>,
    /// The burst that other flows must wait for.
    reserved: Option<Reservation>,
    timeouts: BTreeSet<(Time, FlowId)>,
    pub own_burst: Option<OwnBurst>,
}

impl Scheduler {
    pub fn new(processing: Time) -> Self {
        Self { idle_gap: processing.min(MAX_IDLE_GAP), ..Self::default() }
    }

    /// Call this when the flow has changed, and may have a packet to send.
    pub fn contend(&mut self, flow: &Flow, node: &mut Node) {
        if !self.contending.contains(&flow.id) {
            self.contending.push(flow.id);
        }
        let from = flow.turn.from.max(node.now());
        if self.next_tick.is_none_or(|next_tick| next_tick > from + TICK_PERIOD) {
            self.tick_at(from + ANSWER_DELAY + node.jitter(TICK_PERIOD), node);
        }
    }

    /// Reserves the channel for a burst of this flow, which goes on until `end`.
    pub fn reserve(&mut self, id: FlowId, end: Time, now: Time) {
        if self.reserved.is_none_or(|last| last.flow == id || end > last.end) {
            let end = if end > now { end + BURST_GUARD } else { end };
            self.reserved = Some(Reservation { flow: id, end });
        }
    }

    pub fn hand_to_mac(&mut self, now: Time) {
        self.in_mac_since = Some(now);
    }

    pub fn after_transmission(&mut self) {
        self.in_mac_since = None;
    }

    /// Handles the timer [`TICK`]. Returns the flow whose turn it is, and what it sends.
    pub fn next_turn(
        &mut self,
        flows: &mut Flows,
        node: &mut Node,
    ) -> Option<(FlowId, NextPacket)> {
        let now = node.now();
        self.next_tick.take_if(|next_tick| *next_tick == now)?;
        let is_idle = self.is_idle(node);
        let max_delay = MAX_QUEUE_DELAY + node.send_gap() * 4.0;
        let mut best = None;
        let mut next = Time::MAX;
        self.contending.retain(|id| {
            let Some(flow) = flows.get_mut(id) else { return false };
            let Some((packet, wait)) = flow.next_packet() else { return false };
            let other = self.reserved.filter(|burst| burst.flow != *id);
            let from = other.map_or(flow.turn.from, |burst| burst.end.max(flow.turn.from));
            if !flow.is_own() && now - flow.turn.from > max_delay {
                return false;
            }
            next = next.min(from);
            if is_idle && from <= now {
                // The oldest Data goes first, but the newest Interest, which has most time left.
                let is_interest = packet == NextPacket::Interest;
                let order = if is_interest { now - flow.round_start } else { flow.round_start };
                let rank = (packet, flow.is_own(), order, *id);
                if flow.turn.waited >= wait && best.is_none_or(|other| rank < other) {
                    best = Some(rank);
                }
                flow.turn.waited += TICK_PERIOD;
            }
            true
        });
        if next <= now + TICK_PERIOD {
            self.tick_at(now + TICK_PERIOD, node);
        } else if next < Time::MAX {
            self.tick_at(next + node.jitter(TICK_PERIOD), node);
        }
        best.map(|(packet, _, _, id)| (id, packet))
    }

    pub fn time_out_at(&mut self, at: Time, id: FlowId, node: &mut Node) {
        self.timeouts.insert((at, id));
        node.wake_at(at, TIMEOUT);
    }

    /// Handles the timer [`TIMEOUT`]. Returns one flow whose timeout is due.
    pub fn next_timeout(&mut self, now: Time) -> Option<FlowId> {
        self.timeouts.first().filter(|(at, _)| *at <= now)?;
        self.timeouts.pop_first().map(|(_, id)| id)
    }

    pub fn entries(&self) -> usize {
        self.contending.len() + self.timeouts.len()
    }

    fn is_idle(&mut self, node: &Node) -> bool {
        let now = node.now();
        self.in_mac_since.take_if(|since| now - *since > MAX_MAC_DELAY + node.send_gap() * 2.0);
        if self.in_mac_since.is_some() || node.is_channel_busy() {
            self.last_busy = now;
        }
        now - self.last_busy > self.idle_gap
    }

    fn tick_at(&mut self, at: Time, node: &mut Node) {
        self.next_tick = Some(at);
        node.wake_at(at, TICK);
    }
}
