//! Decides which flow speaks next, and keeps the flows' timeouts.
//!
//! The MAC gets one frame at a time, and only on an idle channel, since what it has cannot be
//! cancelled. Turns count idle time alone, so their order holds however full the channel is.

use std::collections::BTreeSet;

use vndn_core::Time;
use vndn_core::strategy::{Node, Timer};

use super::flow::{Flow, Flows, Speech};
use super::wire::FlowId;

pub const TICK: Timer = Timer::Other(1);
pub const TIMEOUT: Timer = Timer::Other(2);

/// How often a node that has something to say looks at the channel.
const TICK_PERIOD: Time = Time::from_micros(250);
/// Lets the forwarder and its applications answer all the Interests of a frame.
const SETTLE: Time = Time::from_micros(10);
/// A relay that has waited this long for its turn gives up, since the consumer has asked again.
const LONGEST_QUEUE: Time = Time::from_millis(300);
/// The longest wait for the MAC, in case it never sends a frame.
const LONGEST_IN_MAC: Time = Time::from_millis(500);
/// A slow node does not wait for a longer silence, since a channel in use has few of those.
const LONGEST_GAP: Time = Time::from_micros(500);
/// Other flows leave the channel to a burst's own for this long after it.
const AFTER_BURST: Time = Time::from_millis(2);

pub struct Agenda {
    /// A frame that has just ended may not have been seen yet, so the node waits this long after it.
    gap: Time,
    /// The flows that may have something to say.
    contending: Vec<FlowId>,
    tick: Option<Time>,
    last_busy: Time,
    /// Since when the MAC has a frame of this node's.
    in_mac: Option<Time>,
    /// The flow whose burst was heard, and when the channel is free of it.
    reserved: Option<(FlowId, Time)>,
    timeouts: BTreeSet<(Time, FlowId)>,
}

impl Agenda {
    pub fn new(processing: Time) -> Self {
        let (contending, tick, last_busy, in_mac, reserved, timeouts) = Default::default();
        Self {
            gap: processing.min(LONGEST_GAP),
            contending,
            tick,
            last_busy,
            in_mac,
            reserved,
            timeouts,
        }
    }

    /// The flow has changed, and may have something to say.
    pub fn contend(&mut self, flow: &Flow, node: &mut Node) {
        if !self.contending.contains(&flow.id) {
            self.contending.push(flow.id);
        }
        let from = flow.turn.from.max(node.now());
        if self.tick.is_none_or(|tick| tick > from + TICK_PERIOD) {
            self.tick_at(from + SETTLE + node.jitter(TICK_PERIOD), node);
        }
    }

    /// Data of this flow was heard, whose burst goes on until `end`.
    pub fn reserve(&mut self, id: FlowId, end: Time, now: Time) {
        if self.reserved.is_none_or(|(last, last_end)| last == id || end > last_end) {
            self.reserved = Some((id, if end > now { end + AFTER_BURST } else { end }));
        }
    }

    pub fn hand_to_mac(&mut self, now: Time) {
        self.in_mac = Some(now);
    }

    pub fn after_transmission(&mut self) {
        self.in_mac = None;
    }

    /// For the timer [`TICK`]: the flow whose turn it is, and what it says.
    pub fn next_speaker(&mut self, flows: &mut Flows, node: &mut Node) -> Option<(FlowId, Speech)> {
        let now = node.now();
        self.tick.take_if(|tick| *tick == now)?;
        let is_idle = self.is_idle(node);
        let patience = LONGEST_QUEUE + node.send_gap() * 4.0;
        let (mut best, mut next) = (None, Time::MAX);
        self.contending.retain(|id| {
            let Some(flow) = flows.get_mut(id) else { return false };
            let Some((speech, wait)) = flow.speech() else { return false };
            let other = self.reserved.filter(|(other, _)| other != id);
            let from = other.map_or(flow.turn.from, |(_, end)| end.max(flow.turn.from));
            if !flow.is_own() && now - flow.turn.from > patience {
                return false;
            }
            next = next.min(from);
            if is_idle && from <= now {
                // Data goes oldest first. Interests go newest first, since theirs have most time left.
                let age = if speech == Speech::Interest { now - flow.asked } else { flow.asked };
                let rank = (speech, flow.is_own(), age, *id);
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
        best.map(|(speech, _, _, id)| (id, speech))
    }

    pub fn time_out_at(&mut self, at: Time, id: FlowId, node: &mut Node) {
        self.timeouts.insert((at, id));
        node.wake_at(at, TIMEOUT);
    }

    /// For the timer [`TIMEOUT`]: a flow that has set one for now.
    pub fn next_timeout(&mut self, now: Time) -> Option<FlowId> {
        self.timeouts.first().filter(|(at, _)| *at <= now)?;
        self.timeouts.pop_first().map(|(_, id)| id)
    }

    pub fn entries(&self) -> usize {
        self.contending.len() + self.timeouts.len()
    }

    fn is_idle(&mut self, node: &Node) -> bool {
        let now = node.now();
        self.in_mac.take_if(|since| now - *since > LONGEST_IN_MAC + node.send_gap() * 2.0);
        if self.in_mac.is_some() || node.is_channel_busy() {
            self.last_busy = now;
        }
        now - self.last_busy > self.gap
    }

    fn tick_at(&mut self, at: Time, node: &mut Node) {
        self.tick = Some(at);
        node.wake_at(at, TICK);
    }
}
