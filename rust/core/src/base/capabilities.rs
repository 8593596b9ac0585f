//! What a run provides to its schemes, and what they can require of it.

bitflags::bitflags! {
    /// Links, networks and strategies provide these. A scheme lists those that it cannot do without
    /// in [`REQUIRES`](crate::Scheme::REQUIRES), and a run that lacks one is refused before it starts.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Capabilities: u32 {
        /// Nodes have places and radios.
        const RADIO = 1;
        /// The network is a fixed graph with routes.
        const TOPOLOGY = 1 << 1;
        /// A frame can be addressed to one neighbour.
        const UNICAST = 1 << 2;
        /// The radio has access categories.
        const PRIORITIES = 1 << 3;
        /// The radio has congestion control.
        const CONGESTION_CONTROL = 1 << 4;
        /// The radio takes the user's table of frame errors.
        const ERROR_TABLES = 1 << 5;
        /// RSUs have wires to base stations.
        const REGIONS = 1 << 6;
        /// Applications can read and steer their vehicles.
        const LIVE_TRAFFIC = 1 << 7;
        /// The requests and the producers are vndn's own, and not those of a user's ndnSIM scenario.
        const OWN_WORKLOAD = 1 << 8;
        /// All requests are known before the run.
        const KNOWN_FUTURE = 1 << 9;
        /// A node knows whether it produces a content.
        const KNOWN_PRODUCERS = 1 << 10;
        /// No group has a capacity of its own.
        const EQUAL_STORES = 1 << 11;
        /// An Interest may get no Data.
        const LOSSES = 1 << 12;
        /// The size of a packet has an effect.
        const PACKET_SIZES = 1 << 13;
        /// An Interest may wait for an earlier one.
        const AGGREGATION = 1 << 14;
        /// Nodes send the beacons of the neighbour table.
        const BEACONS = 1 << 15;
    }
}

impl Capabilities {
    /// What the first of these is, in words that follow "needs".
    pub fn describe(self) -> &'static str {
        match self.iter().next().unwrap_or_default() {
            Self::RADIO => "a radio; run it on a road, such as urban",
            Self::TOPOLOGY => "a fixed topology; run it on a wired scenario, such as wired-tree",
            Self::UNICAST => "unicast, which this `radio.technology` lacks; use \"802.11p\"",
            Self::PRIORITIES => "access categories, which this `radio.technology` lacks",
            Self::CONGESTION_CONTROL => {
                "congestion control, which is not modelled for this `radio.technology`"
            }
            Self::ERROR_TABLES => "a `radio.technology` that has no error tables of its own",
            Self::REGIONS => "RSUs in regions, such as the preset regions",
            Self::LIVE_TRAFFIC => {
                "a vehicle to read and steer, on a road with `mobility.live` = true, such as the preset incident"
            }
            Self::OWN_WORKLOAD => "vndn's own workload and producers",
            Self::KNOWN_FUTURE => {
                "all future requests, which nobody knows under `mobility.live` or in your own ndnSIM scenario"
            }
            Self::KNOWN_PRODUCERS => {
                "vehicles that know what they produce; choose a general strategy, such as the default"
            }
            Self::EQUAL_STORES => "stores of one size; remove the `capacity` of each group",
            Self::LOSSES => "links that can lose a packet",
            Self::PACKET_SIZES => "links that have a bit rate",
            Self::AGGREGATION => "a strategy that aggregates Interests",
            _ => "a scheme that keeps a neighbour table",
        }
    }
}
