//! The wires from each RSU of a region to its base station, and from any base station to the origin. Every
//! engine uses this model. Each direction sends one packet at a time.

use rustc_hash::FxHashMap;
use vndn_core::{NodeId, Time};

use crate::Scenario;

pub struct Backhaul {
    /// The rate in Mbit/s and the delay of an RSU's wire, and of one to the origin.
    wires: [(f64, f64); 2],
    origin: NodeId,
    /// As in the MAC, a packet that would wait longer is dropped.
    longest_wait: Time,
    warmup: Time,
    busy_until: FxHashMap<(NodeId, NodeId), Time>,
    /// To and from the origin.
    pub measured_bytes: u64,
}

impl Backhaul {
    pub fn new(scenario: &Scenario, origin: NodeId) -> Self {
        let Scenario { regions, cellular, .. } = scenario;
        let backhaul = match scenario.has_cells() {
            true => (cellular.backhaul_mbps, cellular.backhaul_delay),
            false => (regions.backhaul_mbps, regions.backhaul_delay),
        };
        Self {
            wires: [(regions.wire_mbps, regions.wire_delay), backhaul],
            origin,
            longest_wait: Time::from_secs(scenario.radio.queue_delay),
            warmup: Time::from_secs(scenario.warmup),
            busy_until: FxHashMap::default(),
            measured_bytes: 0,
        }
    }

    /// When the packet arrives, unless it is dropped.
    pub fn carry(&mut self, from: NodeId, to: NodeId, bytes: u32, now: Time) -> Option<Time> {
        let is_backhaul = from == self.origin || to == self.origin;
        let (mbps, delay_s) = self.wires[usize::from(is_backhaul)];
        let busy_until = self.busy_until.entry((from, to)).or_default();
        if *busy_until > now + self.longest_wait {
            return None;
        }
        *busy_until = now.max(*busy_until) + Time::from_secs(8.0 * f64::from(bytes) / (mbps * 1e6));
        if is_backhaul && now >= self.warmup {
            self.measured_bytes += u64::from(bytes);
        }
        Some(*busy_until + Time::from_secs(delay_s))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Draft;

    #[test]
    fn packets_queue_behind_each_other_until_the_wait_is_too_long() {
        // 1,250 bytes take 1 ms at 10 Mbit/s, and the backhaul adds 20 ms.
        let mut scenario = Draft::default().finish().unwrap();
        scenario.radio.queue_delay = 0.0015;
        let mut wires = Backhaul::new(&scenario, 9);
        let arrivals = [(); 3].map(|()| wires.carry(9, 1, 1250, Time::ZERO));
        assert_eq!(arrivals, [Some(Time::from_millis(21)), Some(Time::from_millis(22)), None]);
        assert_eq!(wires.carry(1, 2, 1250, Time::ZERO), Some(Time::from_micros(2100)));
        assert_eq!(wires.measured_bytes, 2500);
    }
}
