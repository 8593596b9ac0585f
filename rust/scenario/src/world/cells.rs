//! Carries packets between vehicles and base stations, and counts them.

use std::ops::Range;

use vndn_channel::End;
use vndn_core::engine::Metrics;
use vndn_core::{NodeId, Packet, Position, Time};
use vndn_links::cellular::{self, Direction};

use crate::Scenario;

pub struct Cells {
    links: cellular::Cells,
    pub stations: Range<NodeId>,
    warmup: Time,
    /// After the warm-up: in both directions, and the Data among them that have gone to vehicles.
    bytes: u64,
    chunks: u64,
    /// Whether any Interest has gone up for a request of the workload, and any for another purpose.
    is_asked: [bool; 2],
}

impl Cells {
    /// The base stations are nodes that follow each other.
    pub fn new(scenario: &Scenario, stations: &[(NodeId, Position)], seed: u64) -> Option<Self> {
        let (first, places) = (stations.first()?.0, Vec::from_iter(stations.iter().map(|it| it.1)));
        Some(Self {
            links: cellular::Cells::new(scenario.cellular_settings(), &places, seed),
            stations: first..first + places.len() as NodeId,
            warmup: Time::from_secs(scenario.warmup),
            bytes: 0,
            chunks: 0,
            is_asked: [false; 2],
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
        if let Packet::Interest(interest) = packet {
            self.is_asked[usize::from(interest.path.request == Default::default())] = true;
        }
        let arrival = self.links.carry((station, vehicle), direction, bytes, now)?;
        if now >= self.warmup {
            self.bytes += u64::from(bytes);
            self.chunks +=
                u64::from(direction == Direction::Down && matches!(packet, Packet::Data(_)));
        }
        Some(arrival)
    }

    /// A chunk that has come both ways, or too late, has still cost the cell its bytes. Gives any warning.
    pub fn add_to(&self, metrics: &mut Metrics, chunks_asked: u64) -> Option<String> {
        let kept_off = metrics.chunks_delivered.saturating_sub(self.chunks);
        metrics.cellular_bytes = Some(self.bytes);
        let [by_workload, by_others] = self.is_asked;
        let ratio = (kept_off as f64 / chunks_asked as f64).min(1.0);
        metrics.offload_ratio = (chunks_asked > 0 && !by_others).then_some(ratio);
        let warning = match (by_workload, by_others) {
            (_, true) => {
                "`offload_ratio` has no value, since more than the workload has used the cellular link; read `cellular_bytes`"
            }
            (false, _) => {
                "no Interest has gone to a base station; only a strategy that asks one does that, such as hybrid"
            }
            (true, _) => return None,
        };
        Some(warning.into())
    }
}
