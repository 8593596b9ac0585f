use serde::{Deserialize, Serialize};
use vndn_core::Time;
use vndn_core::strategy::NodeInfo;

/// How far a scheme goes in the cluster paper's protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// Beacons, and each Interest to the neighbour nearest to the content's place.
    Positions,
    /// Clusters, whose heads forward. Each node on the path caches for itself.
    Clusters,
    /// The head manages the stores of its cluster, and replaces the least recently used chunk.
    CooperationByRecency,
    /// The head manages the stores of its cluster, and replaces the least popular chunk.
    CooperationByPopularity,
}

/// `defaults.toml` describes these, under `[cluster]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Config {
    pub range: Option<f64>,
    pub street_spacing: Option<f64>,
    pub beacon_period: f64,
    pub neighbour_timeout: f64,
    pub keep_alive: f64,
    pub radius: f64,
    pub speed_difference_mps: f64,
    pub same_direction_deg: f64,
    pub break_horizon: f64,
    pub merge_timeout: f64,
    pub sync_entries: u32,
    pub temporary_lifetime: f64,
    pub table_size: u32,
    pub bytes: PaddedBytes,
}

impl Default for Config {
    fn default() -> Self {
        vndn_core::engine::section_defaults("cluster")
    }
}

/// Table 5 of the paper.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PaddedBytes {
    pub interest: u32,
    pub data: u32,
    pub not_found: u32,
    pub request_to_cache: u32,
    pub sync: u32,
    pub sync_entry: u32,
    pub beacon: u32,
    pub cluster_beacon: u32,
    pub merge_request: u32,
    pub merge_ack: u32,
}

#[derive(Clone, Debug)]
pub struct ClusterSettings {
    pub protocol: Protocol,
    /// Each content is made by the vehicle nearest to its place.
    pub vehicles_produce: bool,
    pub bytes: PaddedBytes,
    /// How far a node expects its frames to reach.
    pub range_m: f32,
    /// The spacing of a grid of streets through the origin, along which routes run.
    pub street_spacing_m: Option<f32>,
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

impl ClusterSettings {
    pub fn new(config: &Config, protocol: Protocol, info: &NodeInfo) -> Self {
        Self {
            protocol,
            vehicles_produce: info.vehicles_produce(),
            bytes: config.bytes,
            range_m: config.range.map_or(info.range_m(0.0), |range| range as f32),
            street_spacing_m: config.street_spacing.filter(|&it| it > 0.0).map(|it| it as f32),
            beacon_period: Time::from_secs(config.beacon_period),
            neighbour_timeout: Time::from_secs(config.neighbour_timeout),
            keep_alive: Time::from_secs(config.keep_alive),
            radius_m: config.radius as f32,
            speed_difference_mps: config.speed_difference_mps as f32,
            same_direction_deg: config.same_direction_deg as f32,
            break_horizon: Time::from_secs(config.break_horizon),
            merge_timeout: Time::from_secs(config.merge_timeout),
            sync_entries: config.sync_entries as usize,
            temporary_lifetime: Time::from_secs(config.temporary_lifetime),
            table_size: config.table_size as usize,
        }
    }
}
