//! The cellular link, which carries packets between vehicles and base stations and counts them.

mod cells;
mod keys;

use std::ops::Range;

use rustc_hash::FxHashSet;
use vndn_channel::End;
use vndn_core::engine::Figure;
use vndn_core::strategy::Totals;
use vndn_core::{Metric, Metrics, Name, NodeId, Packet, Time};

pub use self::keys::{Cellular, Direction, section};

pub const FIGURES: &[Figure<Usage>] = &[
    Metric::count("cellular_bytes")
        .label("Cellular traffic")
        .means("bytes between vehicles and base stations, both ways")
        .value(|usage| Some(usage.bytes as f64)),
    Metric::mean("offload_ratio")
        .label("Share kept off the cellular link")
        .higher_is_better()
        .means(
            "the share of requested chunks that were kept off the cellular link. They are the \
             delivered chunks minus the Data that base stations sent for the workload",
        )
        .value(|Usage { chunks, totals, .. }| {
            let kept_off = totals.chunks_delivered.saturating_sub(*chunks) as f64;
            (totals.chunks_requested > 0)
                .then(|| (kept_off / totals.chunks_requested as f64).min(1.0))
        }),
];

/// A chunk that has come both ways, or too late, has still cost the cell its bytes.
pub struct Usage {
    bytes: u64,
    chunks: u64,
    totals: Totals,
}

pub struct Cells {
    links: cells::Cells,
    pub stations: Range<NodeId>,
    warmup: Time,
    /// The bytes in both directions, after the warm-up.
    bytes: u64,
    /// The Data that have gone down for the workload's requests, after the warm-up.
    chunks: u64,
    /// The chunks that each vehicle has asked a base station for, on behalf of the workload.
    requested: FxHashSet<(NodeId, Name)>,
    is_used: bool,
}

impl Cells {
    /// The base stations are nodes that follow each other.
    pub fn new(
        keys: &Cellular,
        places: &[End],
        longest_wait: Time,
        warmup: Time,
        seed: u64,
    ) -> Option<Self> {
        let first = places.first()?.node;
        Some(Self {
            links: cells::Cells::new(keys.clone(), longest_wait, places, seed),
            stations: first..first + places.len() as NodeId,
            warmup,
            bytes: 0,
            chunks: 0,
            requested: FxHashSet::default(),
            is_used: false,
        })
    }

    /// When the packet arrives, unless it is dropped.
    pub fn carry(
        &mut self,
        (station, vehicle): (NodeId, &End),
        direction: Direction,
        (packet, bytes): (&Packet, u32),
        now: Time,
    ) -> Option<Time> {
        let station = (station - self.stations.start) as usize;
        self.is_used = true;
        // Applications and policies use the link too, and their Interests belong to no request.
        let is_requested_chunk = match (packet, direction) {
            (Packet::Interest(interest), Direction::Up) => {
                if interest.path.request != Default::default() {
                    self.requested.insert((vehicle.node, interest.name));
                }
                false
            }
            (Packet::Data(data), Direction::Down) => {
                self.requested.remove(&(vehicle.node, data.name))
            }
            _ => false,
        };
        let arrival = self.links.carry((station, vehicle), direction, bytes, now)?;
        if now >= self.warmup {
            self.bytes += u64::from(bytes);
            self.chunks += u64::from(is_requested_chunk);
        }
        Some(arrival)
    }

    /// Sets the link's metrics, and gives any warning.
    pub fn report(&self, totals: Totals, metrics: &mut Metrics) -> Option<String> {
        metrics.add(FIGURES, &Usage { bytes: self.bytes, chunks: self.chunks, totals });
        (!self.is_used).then(|| {
            "no Interest has gone to a base station; only a strategy that asks one does that, such as hybrid".into()
        })
    }
}
