//! The wires, and what they have carried. They delay packets, and neither lose nor queue them.

use rustc_hash::FxHashMap;
use vndn_core::engine::Metrics;
use vndn_core::{NodeId, Packet, Time};
use vndn_scenario::topology::Role;
use vndn_scenario::{Layout, Scenario};

/// One direction of a link.
#[derive(Clone, Copy)]
pub struct WireId(u32);

impl WireId {
    pub fn back(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    Interest,
    Data,
    Message,
}

impl Kind {
    pub fn of(packet: &Packet) -> Self {
        match packet {
            Packet::Interest(_) => Self::Interest,
            Packet::Data(_) => Self::Data,
            Packet::Message(_) => Self::Message,
        }
    }
}

struct Wire {
    ends: [NodeId; 2],
    delay: Time,
    is_internal: bool,
    /// By [`Kind`].
    packets: [u64; 3],
}

pub struct Links {
    wires: Vec<Wire>,
    by_ends: FxHashMap<[NodeId; 2], WireId>,
    warmup: Time,
}

impl Links {
    pub fn new(layout: &Layout, warmup: Time) -> Self {
        let mut links = Self { wires: Vec::new(), by_ends: FxHashMap::default(), warmup };
        let Layout::Wired(topology) = layout else { return links };
        let is_inside = |node: NodeId| topology.roles[node as usize] != Role::Producer;
        for (node, own) in (0..).zip(&topology.links) {
            for link in own.iter().filter(|link| node < link.to) {
                let is_internal = is_inside(node) && is_inside(link.to);
                for ends in [[node, link.to], [link.to, node]] {
                    links.by_ends.insert(ends, WireId(links.wires.len() as u32));
                    links.wires.push(Wire {
                        ends,
                        delay: link.delay,
                        is_internal,
                        packets: [0; 3],
                    });
                }
            }
        }
        links
    }

    #[inline]
    pub fn between(&self, from: NodeId, to: NodeId) -> WireId {
        let wire = self.by_ends.get(&[from, to]);
        *wire.unwrap_or_else(|| panic!("node {from} has no wire to node {to}"))
    }

    #[inline]
    pub fn ends(&self, wire: WireId) -> [NodeId; 2] {
        self.wires[wire.0 as usize].ends
    }

    /// Counts a packet, and says when it arrives.
    #[inline]
    pub fn carry(&mut self, wire: WireId, kind: Kind, now: Time) -> Time {
        let wire = &mut self.wires[wire.0 as usize];
        wire.packets[kind as usize] += u64::from(now >= self.warmup);
        now + wire.delay
    }

    pub fn report(&self, scenario: &Scenario, metrics: &mut Metrics) {
        let bytes = |wire: &Wire| {
            let [interests, data, messages] = wire.packets;
            (interests + messages) as f64 * f64::from(scenario.wired.interest_bytes)
                + data as f64 * f64::from(scenario.wired.data_bytes)
        };
        let used = self.wires.iter().filter(|wire| wire.is_internal && wire.packets != [0; 3]);
        let used: Vec<f64> = used.map(bytes).collect();
        [metrics.interests_sent, metrics.data_sent] = [Kind::Interest, Kind::Data]
            .map(|kind| self.wires.iter().map(|wire| wire.packets[kind as usize]).sum());
        metrics.frames_sent = self.wires.iter().flat_map(|wire| wire.packets).sum();
        let measured_s = (scenario.end() - self.warmup).secs();
        metrics.link_load =
            (!used.is_empty()).then(|| used.iter().sum::<f64>() / measured_s / used.len() as f64);
    }
}
