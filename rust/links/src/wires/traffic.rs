//! The wires, and what they have carried. They delay packets, and neither lose nor queue them.

use rustc_hash::FxHashMap;
use vndn_core::engine::Figure;
use vndn_core::{Metric, Metrics, NodeId, Packet, Time};
use vndn_inputs::topology::Role;

use super::keys::Wired;
use super::topology::Topology;

pub const FIGURES: &[Figure<Load>] = &[Metric::mean("link_load")
    .label("Link load")
    .unit("bytes/s")
    .headline()
    .means("on wires: the mean load on a used direction of an internal link")
    .value(|Load { bytes, measured_s }| {
        (!bytes.is_empty()).then(|| bytes.iter().sum::<f64>() / measured_s / bytes.len() as f64)
    })];

pub struct Load {
    /// The bytes on each used direction of an internal link.
    bytes: Vec<f64>,
    measured_s: f64,
}

/// One direction of a link.
#[derive(Clone, Copy)]
pub struct WireId(u32);

impl WireId {
    #[inline]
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
    /// How many packets of each [`Kind`] it has carried.
    packets: [u64; 3],
}

pub struct Links {
    wires: Vec<Wire>,
    by_ends: FxHashMap<[NodeId; 2], WireId>,
    warmup: Time,
}

impl Links {
    pub fn new(topology: &Topology, warmup: Time) -> Self {
        let mut links = Self { wires: Vec::new(), by_ends: FxHashMap::default(), warmup };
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

    pub fn report(&self, wired: &Wired, end: Time, metrics: &mut Metrics) {
        let bytes = |wire: &Wire| {
            let [interests, data, messages] = wire.packets;
            (interests + messages) as f64 * f64::from(wired.interest_bytes)
                + data as f64 * f64::from(wired.data_bytes)
        };
        let used = self.wires.iter().filter(|wire| wire.is_internal && wire.packets != [0; 3]);
        let measured_s = (end - self.warmup).secs();
        metrics.add(FIGURES, &Load { bytes: used.map(bytes).collect(), measured_s });
        let [interests, data, messages] =
            [0, 1, 2].map(|kind| self.wires.iter().map(|wire| wire.packets[kind]).sum::<u64>());
        let all = interests + data + messages;
        for (name, count) in
            [("interests_sent", interests), ("data_sent", data), ("frames_sent", all)]
        {
            metrics.set(Metric::count(name), Some(count as f64));
        }
    }
}
