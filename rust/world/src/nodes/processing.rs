//! The time that a node takes over a frame before it acts on it.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use vndn_config::Section;
use vndn_core::engine::Stack;
use vndn_core::wire::Signature;
use vndn_core::{Name, NodeId, Packet, Time};

pub fn sections() -> [Section; 2] {
    [
        Section::new("security", "Signatures.", Security::keys()),
        Section::new("node", "What a real node is slow or wrong about.", Node::keys()),
    ]
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Security => on_roads() {
        /// Or "ecdsa" or "ed25519". Its bytes are in every Data.
        signature: Signature = Signature::Digest;
        /// The time to verify one Data. A node verifies one at a time.
        verify: f64 = 0.0 => within(0, 1);
        /// Who verifies; or "every-hop".
        verify_at: Verifier = Verifier::Consumer
            => idle_if(|run| !run.has("security.verify"), "`security.verify` is 0");
    }
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Node => on_roads() {
        /// The time from hearing a frame to acting on it.
        processing: f64 = 0.0 => within(0, 1);
        /// The root mean square of the error in a vehicle's own place.
        position_error: f64 = 0.0 => within(0, 1000);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verifier {
    Consumer,
    EveryHop,
}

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
    /// What each node has verified, oldest first.
    verified: Vec<VecDeque<Verified>>,
}

impl Processing {
    /// `None` where nodes act at once.
    pub fn new(node: Node, security: Security, nodes: usize) -> Option<Self> {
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

    #[test]
    fn signatures_are_verified_in_turn_and_once() {
        let security = Security { verify: 0.4, ..Security::default() };
        let mut processing = Processing::new(Node::default(), security, 1).unwrap();
        let ends = [1, 2, 1, 3, 4].map(|content| {
            processing.verify(0, (Name::new(content, 0), None), Time::ZERO).map(Time::millis)
        });
        assert_eq!(ends, [Some(400), Some(800), Some(400), Some(1200), None]);
    }
}
