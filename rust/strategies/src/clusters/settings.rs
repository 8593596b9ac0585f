use vndn_core::Time;
use vndn_core::keys::{Problem, require};
use vndn_core::strategy::NodeInfo;

const MAX_FRAME_BYTES: u32 = 2296;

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

vndn_core::keys! {
    /// The settings of the cluster paper's strategies.
    pub struct Config {
        /// How far a node expects to reach. Default: by the radio.
        range: Option<f64> = None => example("350.0"), within(1, 1e5), implied(|_| "by the radio".into());
        /// Routes follow a grid of streets, or a straight line if this is 0. Default: by "blocks".
        street_spacing: Option<f64> = None => example("400.0"), within(0, 1e7);
        /// The time between a node's beacons.
        beacon_period: f64 = 0.1 => within(0.001, 60);
        /// A neighbour that is silent for this long is dropped: the paper's t_neighbor.
        neighbour_timeout: f64 = 0.3 => within(0.001, 600);
        /// A member and its head part after this long without a beacon.
        keep_alive: f64 = 1.0 => within(0.001, 600);
        /// The farthest that a member is from its head: d_cluster.
        radius: f64 = 150.0 => within(0, 1e5), label("Cluster radius (m)");
        /// The most that their speeds differ: v_cluster.
        speed_difference_mps: f64 = 1.4 => within(0, 1000);
        /// The most that their headings differ.
        same_direction_deg: f64 = 45.0 => within(0, 180);
        /// A node looks this far ahead for a link that will break: t_break.
        break_horizon: f64 = 1.0 => within(0, 600);
        /// A head waits this long for the answer to a merge request.
        merge_timeout: f64 = 0.3 => within(0.001, 600);
        /// A new member tells its head of this many chunks: n_sync.
        sync_entries: u32 = 100 => within(0, 250);
        /// How long a member keeps overheard Data.
        temporary_lifetime: f64 = 0.5 => within(0, 60);
        /// The names in a request counter table.
        table_size: u32 = 100_000 => within(1, 1e9);
        /// Shorter packets are padded to these sizes.
        bytes: PaddedBytes = PaddedBytes::default() => table(PaddedBytes::keys());
    }
}

vndn_core::keys! {
    /// Table 5 of the paper.
    #[derive(Copy)]
    pub struct PaddedBytes => within(0, MAX_FRAME_BYTES) {
        /// An Interest is padded to this size.
        interest: u32 = 128;
        /// The same for Data.
        data: u32 = 512;
        /// The same for a not-found message.
        not_found: u32 = 128;
        /// The same for a request to cache.
        request_to_cache: u32 = 128;
        /// The same for a sync message with no entry.
        sync: u32 = 24;
        /// Each entry adds this.
        sync_entry: u32 = 12;
        /// The same for a beacon without clusters.
        beacon: u32 = 48;
        /// The same for a beacon with clusters.
        cluster_beacon: u32 = 80;
        /// The same for a merge request.
        merge_request: u32 = 16;
        /// The same for its answer.
        merge_ack: u32 = 20;
    }
}

impl Config {
    pub(super) fn check(&self) -> Result<(), Problem> {
        for (key, timeout) in [
            ("cluster.neighbour_timeout", self.neighbour_timeout),
            ("cluster.keep_alive", self.keep_alive),
        ] {
            let text = format!("`{key}` must be longer than `cluster.beacon_period`; raise it");
            require(timeout > self.beacon_period, key, text)?;
        }
        let longest = self.bytes.sync + self.bytes.sync_entry * self.sync_entries;
        let text = format!(
            "a sync would have {longest} bytes, and a frame has {MAX_FRAME_BYTES}; lower \
             `cluster.sync_entries` or `cluster.bytes.sync_entry`"
        );
        require(longest <= MAX_FRAME_BYTES, "cluster.sync_entries", text)
    }
}

#[derive(Clone, Debug)]
pub struct ClusterSettings {
    pub keys: Config,
    pub protocol: Protocol,
    /// Each content is made by the vehicle nearest to its place.
    pub vehicles_produce: bool,

    /// How far a node expects its frames to reach.
    pub range_m: f32,
    /// The spacing of a grid of streets through the origin, along which routes run.
    pub street_spacing_m: Option<f32>,
    /// These two keys are read for each frame that is heard, so they are converted once.
    pub break_horizon: Time,
    pub temporary_lifetime: Time,
}

impl ClusterSettings {
    pub fn new(config: &Config, protocol: Protocol, info: &NodeInfo) -> Self {
        let street_spacing_m = config.street_spacing.or(info.street_spacing_m());
        Self {
            keys: config.clone(),
            protocol,
            vehicles_produce: info.vehicles_produce(),

            range_m: config.range.map_or(info.range_m(0.0), |range| range as f32),
            street_spacing_m: street_spacing_m.filter(|&it| it > 0.0).map(|it| it as f32),
            break_horizon: Time::from_secs(config.break_horizon),
            temporary_lifetime: Time::from_secs(config.temporary_lifetime),
        }
    }
}
