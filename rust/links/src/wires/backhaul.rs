//! The wires from each RSU of a region to its base station, and from any base station to the origin. Every
//! engine uses this model. Each direction sends one packet at a time.

use rustc_hash::FxHashMap;
use vndn_config::Section;
use vndn_core::engine::Figure;
use vndn_core::keys::Values;
use vndn_core::{Capabilities, Metric, NodeId, Time};

pub const FIGURES: &[Figure<Backhaul>] = &[
    Metric::count("backhaul_bytes")
        .label("Backhaul traffic")
        .means("bytes between the base stations and the origin, both ways")
        .value(|backhaul| Some(backhaul.measured_bytes as f64)),
    Metric::count("wire_bytes")
        .label("Traffic to RSUs")
        .means("bytes between the base stations and their RSUs, both ways")
        .value(|backhaul| backhaul.wire_bytes.map(|bytes| bytes as f64)),
];

pub fn section() -> Section {
    Section::new("regions", "The wires and the strategy where RSUs have a region.", Wires::keys())
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Wires => on_roads(), unused_if(has_no_regions, "unless RSUs have a `region`") {
        /// The bit rate from an RSU to its base station.
        wire_mbps: f64 = 100.0 => within(0.1, 1e6);
        /// The delay of that wire.
        wire_delay: f64 = 0.002 => within(1e-6, 0.5);
        /// The bit rate from a base station to the origin.
        backhaul_mbps: f64 = 10.0 => within(0.1, 1e6);
        /// The delay of that wire.
        backhaul_delay: f64 = 0.02 => within(1e-6, 0.5);
    }
}

fn has_no_regions(run: &Values) -> bool {
    !run.provides(Capabilities::REGIONS)
}

pub struct Backhaul {
    wires: Wires,
    origin: NodeId,
    /// As in the MAC, a packet that would wait longer is dropped.
    longest_wait: Time,
    warmup: Time,
    busy_until: FxHashMap<(NodeId, NodeId), Time>,
    /// The bytes to and from the origin, after the warm-up.
    measured_bytes: u64,
    /// Those on the other wires. `None` if there are none.
    wire_bytes: Option<u64>,
}

impl Backhaul {
    pub fn new(wires: Wires, origin: NodeId, longest_wait: Time, warmup: Time) -> Self {
        Self {
            wires,
            origin,
            longest_wait,
            warmup,
            busy_until: FxHashMap::default(),
            measured_bytes: 0,
            wire_bytes: None,
        }
    }

    /// Sets whether RSUs are wired to the base stations.
    pub fn with_rsus(self, has_rsus: bool) -> Self {
        Self { wire_bytes: has_rsus.then_some(0), ..self }
    }

    /// When the packet arrives, unless it is dropped.
    pub fn carry(&mut self, from: NodeId, to: NodeId, bytes: u32, now: Time) -> Option<Time> {
        let is_backhaul = from == self.origin || to == self.origin;
        let (mbps, delay_s) = if is_backhaul {
            (self.wires.backhaul_mbps, self.wires.backhaul_delay)
        } else {
            (self.wires.wire_mbps, self.wires.wire_delay)
        };
        let busy_until = self.busy_until.entry((from, to)).or_default();
        if *busy_until > now + self.longest_wait {
            return None;
        }
        *busy_until = now.max(*busy_until) + Time::from_secs(8.0 * f64::from(bytes) / (mbps * 1e6));
        let total =
            if is_backhaul { Some(&mut self.measured_bytes) } else { self.wire_bytes.as_mut() };
        if let Some(total) = total.filter(|_| now >= self.warmup) {
            *total += u64::from(bytes);
        }
        Some(*busy_until + Time::from_secs(delay_s))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packets_queue_behind_each_other_until_the_wait_is_too_long() {
        // 1,250 bytes take 1 ms at 10 Mbit/s, and the backhaul adds 20 ms.
        let mut wires =
            Backhaul::new(Wires::default(), 9, Time::from_micros(1500), Time::ZERO).with_rsus(true);
        let arrivals = [(); 3].map(|()| wires.carry(9, 1, 1250, Time::ZERO));
        assert_eq!(arrivals, [Some(Time::from_millis(21)), Some(Time::from_millis(22)), None]);
        assert_eq!(wires.carry(1, 2, 1250, Time::ZERO), Some(Time::from_micros(2100)));
        assert_eq!((wires.measured_bytes, wires.wire_bytes), (2500, Some(1250)));
    }
}
