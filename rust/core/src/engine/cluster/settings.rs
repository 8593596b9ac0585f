use std::sync::Arc;

use crate::Time;
use crate::engine::{Position, UnicastSettings};

/// How far a scheme goes in the cluster paper's protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// Beacons, and each Interest to the neighbour nearest to the content's place.
    Positions,
    /// Clusters, whose heads forward. Each node on the path caches for itself.
    Clusters,
    /// The head manages the stores of its cluster, and replaces the least recently used chunk.
    CooperationByRecency,
    /// The same, replacing the least popular.
    CooperationByPopularity,
}

/// Who makes the contents, and so where Interests go.
#[derive(Clone, Debug)]
pub enum Providers {
    /// The producer RSUs, at these places.
    Rsus(Arc<[Position]>),
    /// For each content, the vehicle nearest to its place.
    NearestVehicle,
}

#[derive(Clone, Debug)]
pub struct ClusterSettings {
    pub protocol: Protocol,
    pub providers: Providers,
    pub unicast: UnicastSettings,
    /// How far a node expects its frames to reach.
    pub range_m: f32,
    pub beacon_period: Time,
    /// The paper's t_neighbor.
    pub neighbour_timeout: Time,
    pub keep_alive: Time,
    /// The paper's d_cluster.
    pub radius_m: f32,
    /// The paper's v_cluster.
    pub speed_difference_mps: f32,
    pub same_direction_deg: f32,
    /// The paper's t_break.
    pub break_horizon: Time,
    pub merge_timeout: Time,
    /// The paper's n_sync.
    pub sync_entries: usize,
    /// How long a member keeps overheard Data.
    pub temporary_lifetime: Time,
    /// The bound of the request counter table.
    pub table_size: usize,
}
