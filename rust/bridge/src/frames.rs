//! The frames that may still be on their way. ns-3 carries only a frame's number, in a tag that
//! takes no airtime; the ground truth about it stays here.

use std::collections::VecDeque;

use vndn_core::{Envelope, Packet, Time};
use vndn_world::{Error, Result};

pub struct FrameLog {
    frames: VecDeque<(Time, Envelope, Packet)>,
    first: u32,
    keep: Time,
}

impl FrameLog {
    /// Frames leave a queue within `queue_delay`, or not at all.
    pub fn new(queue_delay: Time) -> Self {
        Self { frames: VecDeque::new(), first: 0, keep: queue_delay + Time::from_millis(10_000) }
    }

    pub fn add(&mut self, now: Time, envelope: Envelope, packet: Packet) -> u32 {
        while self.frames.front().is_some_and(|&(sent, ..)| sent + self.keep < now) {
            self.frames.pop_front();
            self.first = self.first.wrapping_add(1);
        }
        self.frames.push_back((now, envelope, packet));
        self.first.wrapping_add(self.frames.len() as u32 - 1)
    }

    pub fn get(&self, frame: u32) -> Result<(Envelope, Packet)> {
        self.find(frame).map(|(_, envelope, packet)| (*envelope, packet.clone()))
    }

    /// With the time when it was sent.
    pub fn find(&self, frame: u32) -> Result<&(Time, Envelope, Packet)> {
        let late =
            || Error::Run(format!("frame {frame} arrived after the MAC should have dropped it"));
        self.frames.get(frame.wrapping_sub(self.first) as usize).ok_or_else(late)
    }
}
