//! The time that a node takes over a frame before it acts on it.

use std::collections::VecDeque;

use vndn_core::engine::Stack;
use vndn_core::{Name, NodeId, Packet, Time};

use crate::settings::{Scenario, Verifier};

/// A node knows this many of the Data that it has verified last, and does not verify them again.
const REMEMBERED: usize = 32;
/// Data that would wait longer than this for its turn is dropped.
const LONGEST_WAIT: Time = Time::from_millis(1000);

/// A Data's name and the time of its version, with the end of its verification.
type Verified = ((Name, Option<Time>), Time);

pub struct Processing {
    pub of_frame: Time,
    of_signature: Time,
    verifier: Verifier,
    /// For each node, oldest first.
    verified: Vec<VecDeque<Verified>>,
}

impl Processing {
    /// `None` where nodes act at once.
    pub fn new(Scenario { node, security, .. }: &Scenario, nodes: usize) -> Option<Self> {
        (node.processing > 0.0 || security.verify > 0.0).then(|| Self {
            of_frame: Time::from_secs(node.processing),
            of_signature: Time::from_secs(security.verify),
            verifier: security.verify_at,
            verified: vec![VecDeque::new(); nodes],
        })
    }

    /// When the node acts on a packet that it hears now, unless it drops it.
    #[inline]
    pub fn end(&mut self, node: NodeId, stack: &Stack, packet: &Packet, now: Time) -> Option<Time> {
        let ready = now + self.of_frame;
        match packet {
            Packet::Data(data)
                if self.of_signature > Time::ZERO
                    && (self.verifier == Verifier::EveryHop || stack.waits_for(data.name)) =>
            {
                self.verify(node, (data.name, data.version.map(|it| it.timestamp)), ready)
            }
            _ => Some(ready),
        }
    }

    /// The time that a vehicle takes over a packet from its base station, which waits for no other.
    pub fn alone(&self, packet: &Packet) -> Time {
        self.of_frame
            + if matches!(packet, Packet::Data(_)) { self.of_signature } else { Time::ZERO }
    }

    fn verify(&mut self, node: NodeId, copy: (Name, Option<Time>), ready: Time) -> Option<Time> {
        let verified = &mut self.verified[node as usize];
        if let Some(&(_, end)) = verified.iter().find(|it| it.0 == copy) {
            return Some(ready.max(end));
        }
        let start = verified.back().map_or(ready, |&(_, end)| ready.max(end));
        if start > ready + LONGEST_WAIT {
            return None;
        }
        if verified.len() == REMEMBERED {
            verified.pop_front();
        }
        verified.push_back((copy, start + self.of_signature));
        Some(start + self.of_signature)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Draft;

    #[test]
    fn signatures_are_verified_in_turn_and_once() {
        let mut scenario = Draft::default().finish().unwrap();
        scenario.security.verify = 0.4;
        let mut processing = Processing::new(&scenario, 1).unwrap();
        let ends = [1, 2, 1, 3, 4].map(|content| {
            processing.verify(0, (Name::new(content, 0), None), Time::ZERO).map(Time::millis)
        });
        assert_eq!(ends, [Some(400), Some(800), Some(400), Some(1200), None]);
    }
}
