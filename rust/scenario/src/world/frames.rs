//! What every engine asks of the world about a frame on a road.

use vndn_channel::End;
use vndn_core::engine::Outgoing;
use vndn_core::{AccessCategory, Envelope, Hop, NodeId, Packet, Time};
use vndn_policies::queue::Link as _;

use super::state::World;

/// A packet that has left a node on a road.
#[derive(Default)]
pub struct Transmission {
    pub bytes: u32,
    /// When it reaches the other end of its wire; `None` on the radio, or if the wire drops it.
    pub arrival: Option<Time>,
    /// Under EDCA.
    pub category: Option<AccessCategory>,
}

impl World {
    /// Counts a packet that `from` sends on a road, and puts it on its wire if it takes one.
    pub fn transmit(&mut self, from: NodeId, frame: &Outgoing, now: Time) -> Transmission {
        let (Outgoing { hop, packet, .. }, bytes) = (frame, self.mac.bytes(frame, &self.cx));
        if let Some(to) = hop.addressee() {
            assert!(
                (to as usize) < self.nodes.len() && to != from,
                "node {from} sends to node {to}, which is no other node"
            );
        }
        assert!(
            self.backhaul.is_some() || !matches!(hop, Hop::Wire(_)),
            "node {from} sends over a wire, and has none"
        );
        if let (Hop::Wire(to), Some(backhaul)) = (*hop, &mut self.backhaul) {
            return Transmission {
                bytes,
                arrival: backhaul.carry(from, to, bytes, now),
                category: None,
            };
        }
        self.cx.recorder.turn_to(from, self.groups.get(from as usize).copied());
        self.cx.recorder.sent(now, packet, bytes);
        if matches!(**packet, Packet::Message(_)) && now.secs() >= self.scenario.warmup {
            self.control_airtime += self.mac.airtime_of(bytes);
        }
        if let Some(taker) = &mut self.taker {
            taker.notice(from, packet);
        }
        if let Some(receptions) =
            self.receptions.as_mut().filter(|it| it.counts_frame(*hop, packet, now))
        {
            receptions.add_sent(from, now, &mut self.layout, &self.stays);
        }
        Transmission { bytes, arrival: None, category: self.mac.category(frame) }
    }

    /// If not, an engine may leave out [`Self::hear`].
    pub fn follows_receptions(&self) -> bool {
        self.processing.is_some() || self.receptions.is_some()
    }

    /// The node's radio has decoded a frame that was handed to a MAC at `sent`. Says when the node
    /// acts on it, unless it drops it.
    #[inline]
    pub fn hear(
        &mut self,
        node: NodeId,
        envelope: Envelope,
        packet: &Packet,
        sent: Time,
        now: Time,
    ) -> Option<Time> {
        if let Some(receptions) =
            self.receptions.as_mut().filter(|it| it.counts_frame(envelope.hop, packet, sent))
        {
            receptions.add_heard([envelope.from, node], sent, &mut self.layout, &self.stays);
        }
        match &mut self.processing {
            Some(processing) => processing.end(node, &self.nodes[node as usize], packet, now),
            None => Some(now),
        }
    }

    /// The answer of [`Self::hear`] for a frame that needs no verification.
    pub fn usual_end(&self, now: Time) -> Time {
        now + self.processing.as_ref().map_or(Time::ZERO, |it| it.of_frame)
    }

    /// The node as an end of its links. On a plain radio its way is left at 0.
    #[inline]
    pub fn end_of(&mut self, node: NodeId, now: Time) -> End {
        self.layout.end_of(node, now)
    }

    /// The loss of a link without fast fading. On a plain radio, it is only that from buildings.
    pub fn loss_db(&mut self, link: [NodeId; 2], now: Time) -> f64 {
        let [a, b] = link.map(|node| self.end_of(node, now));
        match &self.coupling.channel {
            Some(channel) => channel.loss_db(&a, &b).into(),
            None if self.coupling.is_blocked(&a, &b) => self.scenario.radio.building_loss_db,
            None => 0.0,
        }
    }
}
