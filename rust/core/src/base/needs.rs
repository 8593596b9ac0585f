use super::capabilities::Capabilities;

bitflags::bitflags! {
    /// What a scheme reads beyond the packet itself. Only these fields are carried, and their bytes
    /// cost airtime.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Needs: u32 {
        /// [`Arrival::hops`](crate::Arrival::hops).
        const HOPS = 1;
        /// [`Arrival::heading_difference_deg`](crate::Arrival::heading_difference_deg); the
        /// provider's position and heading are carried.
        const PROVIDER = 1 << 1;
        /// [`Arrival::caches_reached`](crate::Arrival::caches_reached).
        const CACHES_REACHED = 1 << 2;
        /// [`Arrival::caches_on_path`](crate::Arrival::caches_on_path) and
        /// [`Arrival::capacity_on_path`](crate::Arrival::capacity_on_path).
        const PATH_CAPACITY = 1 << 3;
        /// [`Arrival::at_drawn_cache`](crate::Arrival::at_drawn_cache).
        const DRAWN_CACHE = 1 << 4;
        /// [`Arrival::at_central_cache`](crate::Arrival::at_central_cache). Wired topologies only.
        const CENTRAL_CACHE = 1 << 5;
        /// [`Request::issued`](crate::Request::issued).
        const REQUEST_TIME = 1 << 6;
        /// [`Arrival::class`](crate::Arrival::class) and
        /// [`Arrival::popularity_density`](crate::Arrival::popularity_density).
        const CLASS = 1 << 7;
        /// [`Arrival::last_interval`](crate::Arrival::last_interval).
        const LAST_INTERVAL = 1 << 8;
        /// [`Arrival::channel_usage`](crate::Arrival::channel_usage). Nothing is carried; roads only.
        const CHANNEL_USAGE = 1 << 9;
        /// [`Arrival::neighbours`](crate::Arrival::neighbours) and
        /// [`Node::neighbours`](crate::strategy::Node::neighbours). Every node sends beacons; roads only.
        const NEIGHBOURS = 1 << 10;
        /// For a strategy: [`Node::signal_dbm`](crate::strategy::Node::signal_dbm),
        /// [`Node::is_channel_busy`](crate::strategy::Node::is_channel_busy) and the trigger
        /// [`after_transmission`](crate::strategy::Strategy::after_transmission). Nothing is carried.
        const RADIO = 1 << 11;
        /// Ground truth: when each chunk is next asked for, from a policy's `Site::truth`.
        const FUTURE = 1 << 12;
        /// For an application: [`Host::vehicle`](crate::application::Host::vehicle), the map, and
        /// the methods that steer. Nothing is carried; only under `mobility.live`.
        const VEHICLE = 1 << 13;
        /// Ground truth: [`NodeInfo::popularity`](crate::strategy::NodeInfo::popularity), and the
        /// same from a policy's `Site::truth`.
        const TRUE_POPULARITY = 1 << 14;
        /// Ground truth: [`Node::producer_place`](crate::strategy::Node::producer_place), and the
        /// same from an application's `Host`.
        const TRUE_PLACES = 1 << 15;
    }
}

impl Needs {
    /// What only a node with a radio can measure.
    pub const OF_A_RADIO: Self = Self::CHANNEL_USAGE.union(Self::NEIGHBOURS);
    /// What no real node knows. Results mark a scheme that needs any of it.
    pub const TRUTH: Self = Self::FUTURE.union(Self::TRUE_POPULARITY).union(Self::TRUE_PLACES);

    /// What a run must provide to meet these needs.
    pub fn requires(self) -> Capabilities {
        let implications = [
            (Self::OF_A_RADIO, Capabilities::RADIO),
            (Self::CENTRAL_CACHE, Capabilities::TOPOLOGY),
            (Self::VEHICLE, Capabilities::LIVE_TRAFFIC),
            (Self::FUTURE, Capabilities::KNOWN_FUTURE),
            (Self::TRUE_POPULARITY, Capabilities::OWN_WORKLOAD),
        ];
        let implied = implications.into_iter().filter(|&(needs, _)| self.intersects(needs));
        implied.map(|(_, capability)| capability).collect()
    }
}

/// Any stand-in for a value that was not asked for would give a wrong result.
#[track_caller]
#[inline]
pub(crate) fn declared<T>(field: Option<T>, flag: &str) -> T {
    match field {
        Some(value) => value,
        None => panic!("the scheme reads a field that is not carried: add Needs::{flag} to NEEDS"),
    }
}
