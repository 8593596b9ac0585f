//! A queue above the MAC, for congestion control and for the orders that the MAC's own cannot keep.

use super::context::{Context, Outgoing};
use crate::base::Time;
use crate::packet::Packet;

/// A queue that gets each frame for the radio, and sends it later with [`Outgoing::has_queued`]
/// set.
pub trait SendQueue {
    /// The node goes on the air.
    fn start(&mut self, cx: &mut Context);

    /// The node wants to send this frame.
    fn add(&mut self, frame: Outgoing, cx: &mut Context);

    /// A frame of the node's has left the radio.
    fn after_transmission(&mut self, packet: &Packet, cx: &mut Context);

    /// An [`Alarm::Queue`](super::context::Alarm::Queue) is due.
    fn on_alarm(&mut self, cx: &mut Context);

    /// The time that the queue now keeps between two frames.
    fn gap(&self) -> Time;

    /// The node goes off the air.
    fn clear(&mut self);
}
