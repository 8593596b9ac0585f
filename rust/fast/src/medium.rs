//! What a run on a road asks of its radio, which is 802.11p or the sidelink.

use vndn_channel::End;
use vndn_core::engine::RadioState;
use vndn_core::{NodeId, Packet, Time};
use vndn_links::sidelink::Sidelink;
use vndn_scenario::{RadioTotals, World, kind_of};

use crate::radio::{self, Radio};

type Frame = radio::Frame<Box<Packet>>;

/// [`Radio`] describes the methods.
pub trait Medium {
    fn switch(&mut self, node: NodeId, is_on: bool, now: Time);
    fn is_on(&self, node: NodeId) -> bool;
    fn place(&mut self, now: Time, end_of: impl FnMut(NodeId) -> End);
    fn totals(&self, now: Time) -> RadioTotals;
    fn signal_mw(&self, node: NodeId) -> f32;
    fn state(&self, node: NodeId, now: Time) -> RadioState;
    fn send(&mut self, frame: Frame, now: Time);
    fn next_time(&self) -> Option<Time>;
    fn step(&mut self, receivers: &mut Vec<NodeId>) -> Option<(Frame, Time)>;
}

impl Medium for Radio<Box<Packet>> {
    fn switch(&mut self, node: NodeId, is_on: bool, now: Time) {
        if is_on { self.switch_on(node) } else { self.switch_off(node, now) }
    }

    #[inline(always)]
    fn is_on(&self, node: NodeId) -> bool {
        Radio::is_on(self, node)
    }

    fn place(&mut self, now: Time, end_of: impl FnMut(NodeId) -> End) {
        Radio::place(self, now, end_of);
    }

    fn totals(&self, now: Time) -> RadioTotals {
        Radio::totals(self, now)
    }

    #[inline(always)]
    fn signal_mw(&self, node: NodeId) -> f32 {
        Radio::signal_mw(self, node)
    }

    #[inline(always)]
    fn state(&self, node: NodeId, now: Time) -> RadioState {
        Radio::state(self, node, now)
    }

    #[inline(always)]
    fn send(&mut self, frame: Frame, now: Time) {
        Radio::send(self, frame, now);
    }

    #[inline(always)]
    fn next_time(&self) -> Option<Time> {
        Radio::next_time(self)
    }

    #[inline(always)]
    fn step(&mut self, receivers: &mut Vec<NodeId>) -> Option<(Frame, Time)> {
        Radio::step(self, receivers)
    }
}

pub struct SidelinkMedium {
    link: Sidelink<Frame>,
    /// Of the last frame that each node has decoded.
    signals_mw: Vec<f32>,
}

impl SidelinkMedium {
    pub fn new(world: &World) -> Self {
        Self { link: world.sidelink(), signals_mw: vec![0.0; world.nodes.len()] }
    }
}

impl Medium for SidelinkMedium {
    fn switch(&mut self, node: NodeId, is_on: bool, _: Time) {
        self.link.switch(node, is_on);
    }

    fn is_on(&self, node: NodeId) -> bool {
        self.link.is_on(node)
    }

    fn place(&mut self, _: Time, end_of: impl FnMut(NodeId) -> End) {
        self.link.place(end_of);
    }

    fn totals(&self, _: Time) -> RadioTotals {
        let [busy_s, airtime_s] = self.link.totals();
        RadioTotals { busy_s, airtime_s }
    }

    fn signal_mw(&self, node: NodeId) -> f32 {
        self.signals_mw[node as usize]
    }

    fn state(&self, node: NodeId, now: Time) -> RadioState {
        let (is_busy, signal_mw) = (self.link.is_busy(node, now), self.signal_mw(node));
        RadioState { is_busy, signal_mw, busy: Time::ZERO }
    }

    fn send(&mut self, frame: Frame, now: Time) {
        self.link.send(frame.from, frame.bytes, kind_of(&frame.payload), frame, now);
    }

    fn next_time(&self) -> Option<Time> {
        self.link.next_time()
    }

    fn step(&mut self, receivers: &mut Vec<NodeId>) -> Option<(Frame, Time)> {
        let sent = self.link.step()?;
        receivers.clear();
        for (node, signal_mw) in sent.receivers {
            self.signals_mw[node as usize] = signal_mw;
            receivers.push(node);
        }
        Some((sent.payload, sent.queued))
    }
}
