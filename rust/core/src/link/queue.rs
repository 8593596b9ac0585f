//! A queue above the MAC, for the orders that the MAC's own cannot keep.

use super::context::{Context, Outgoing};
use crate::packet::Packet;

/// It gets each frame for the radio, and sends it later with [`Outgoing::has_queued`] set.
pub trait SendQueue {
    /// The node wants to send this frame.
    fn add(&mut self, frame: Outgoing, cx: &mut Context);

    /// A frame of the node's has left the radio.
    fn after_transmission(&mut self, packet: &Packet, cx: &mut Context);

    /// An [`Alarm::Queue`](super::context::Alarm::Queue) is due.
    fn on_alarm(&mut self, cx: &mut Context);

    /// The node goes off the air.
    fn clear(&mut self);
}
