//! The frames that nodes have heard, and will act on after their usual time.

use std::collections::VecDeque;

use vndn_core::{Envelope, NodeId, Packet, Time};

pub struct Hearing {
    pub at: Time,
    pub envelope: Envelope,
    pub packet: Box<Packet>,
    /// How many of the queue's hearers are its own.
    pub hearers: usize,
}

/// That time is the same for all, so they stay in order without a heap.
#[derive(Default)]
pub struct Hearings {
    pub frames: VecDeque<Hearing>,
    /// Each with the power at which it has heard its frame.
    pub hearers: VecDeque<(NodeId, f32)>,
}

impl Hearings {
    #[inline]
    pub fn next_time(&self) -> Time {
        self.frames.front().map_or(Time::MAX, |it| it.at)
    }
}
