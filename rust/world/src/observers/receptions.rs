//! Counts the broadcasts that arrive, by the distance at the time when they were handed to the MAC.

use std::ops::Range;

use vndn_core::{Envelope, Hop, NodeId, Packet, Time};

use vndn_inputs::Result;

use crate::outcome::Outcome;
use crate::run::{Layout, Observer, World, prefix_of};
use crate::scenario::Scenario;

/// Distances are rounded to a multiple of this.
pub const RECEPTION_STEP_M: f64 = 25.0;
const STEPS: usize = 81;

pub struct Receptions {
    /// A frame that is sent later may still wait in its queue at the end.
    measured: Range<Time>,
    /// The prefix of `awareness` if it runs, whose messages are then the only ones counted.
    prefix: Option<u8>,
    /// For each step: the chances of a reception, and the receptions.
    counts: Vec<[u64; 2]>,
}

impl Receptions {
    pub fn new(scenario: &Scenario) -> Self {
        let last = scenario.end() - Time::from_secs(scenario.radio.queue_delay);
        let place = scenario.application.keys().position(|name| name == "awareness");
        Self {
            measured: Time::from_secs(scenario.warmup)..last,
            prefix: place.map(|it| it as u8 + 1),
            counts: vec![[0; 2]; STEPS],
        }
    }

    fn counts_frame(&self, hop: Hop, packet: &Packet, sent: Time) -> bool {
        hop == Hop::Broadcast
            && self.measured.contains(&sent)
            && self.prefix.is_none_or(|it| it == prefix_of(packet))
    }

    fn add(&mut self, column: usize, link: [NodeId; 2], sent: Time, layout: &mut Layout) {
        let [from, to] = link.map(|node| layout.end_of(node, sent));
        let step = (f64::from(from.distance(&to)) / RECEPTION_STEP_M + 0.5) as usize;
        if let Some(counts) = self.counts.get_mut(step) {
            counts[column] += 1;
        }
    }
}

impl Observer for Receptions {
    fn follows_frames(&self) -> bool {
        true
    }

    fn on_sent(
        &mut self,
        world: &mut World,
        envelope: Envelope,
        packet: &Packet,
        now: Time,
        _: Option<Time>,
    ) {
        if self.counts_frame(envelope.hop, packet, now) {
            let others = world.stays.iter().filter(|stay| stay.node != envelope.from);
            for stay in others.filter(|stay| (stay.from..stay.to).contains(&now)) {
                self.add(0, [envelope.from, stay.node], now, &mut world.layout);
            }
        }
    }

    fn on_heard(
        &mut self,
        world: &mut World,
        node: NodeId,
        envelope: Envelope,
        packet: &Packet,
        sent: Time,
    ) {
        // A vehicle that has entered since then had no chance. The stays are in the order of their nodes.
        let first = world.stays.partition_point(|stay| stay.node < node);
        let mut own = world.stays[first..].iter().take_while(|stay| stay.node == node);
        if self.counts_frame(envelope.hop, packet, sent)
            && own.any(|stay| (stay.from..stay.to).contains(&sent))
        {
            self.add(1, [envelope.from, node], sent, &mut world.layout);
        }
    }

    fn finish(self: Box<Self>, _: &mut World, outcome: &mut Outcome) -> Result<()> {
        outcome.distributions.receptions = self.counts;
        Ok(())
    }
}
