//! Runs a radio model that all engines share, in place of this engine's 802.11p.

use slab::Slab;
use vndn_channel::End;
use vndn_core::engine::RadioState;
use vndn_core::{NodeId, Packet, Time};
use vndn_links::technology;
use vndn_world::{RadioTotals, kind_of};

use crate::radio::{self, Medium};

type Frame = radio::Frame<Box<Packet>>;

pub struct Shared {
    link: Box<dyn technology::Medium>,
    /// The frames that the link has taken, by their tokens.
    frames: Slab<Frame>,
    /// The power of the last frame that each node has decoded.
    signals_mw: Vec<f32>,
}

impl Shared {
    pub fn new(link: Box<dyn technology::Medium>, nodes: usize) -> Self {
        Self { link, frames: Slab::new(), signals_mw: vec![0.0; nodes] }
    }
}

impl Medium<Box<Packet>> for Shared {
    fn switch(&mut self, node: NodeId, is_on: bool, _: Time) {
        self.link.switch(node, is_on);
    }

    fn is_on(&self, node: NodeId) -> bool {
        self.link.is_on(node)
    }

    fn place(&mut self, _: Time, mut end_of: impl FnMut(NodeId) -> End) {
        self.link.place(&mut end_of);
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
        let place = self.frames.vacant_entry();
        if self.link.send(frame.from, frame.bytes, kind_of(&frame.payload), place.key() as u32, now)
        {
            place.insert(frame);
        }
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
        Some((self.frames.remove(sent.token as usize), sent.queued))
    }
}
