//! A scenario with every key resolved. `ns3-scenarios/defaults.toml` describes the keys.

pub(crate) mod check;
mod draft;
mod presets;
mod source;
mod values;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_core::Time;
use vndn_core::engine::{BroadcastSettings, ConsumerSettings, Expiry, Versions, wire};

pub use self::draft::Draft;
pub use self::presets::{DEFAULTS, PRESETS};
pub use self::source::{Setting, Source};
pub use self::values::{Freshness, NodeName, Range};

/// Where `workload.consumers` is not set, on a road.
pub const DEFAULT_CONSUMERS: u32 = 20;
/// By default, Interests are relayed up to where the mean power is this far below the threshold of
/// reception: 321 m with the default radio, where 28% of frames arrive.
const RELAY_MARGIN_DB: f64 = 1.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scenario {
    pub duration: f64,
    pub warmup: f64,
    pub mobility: Mobility,
    #[serde(default)]
    pub rsu: Vec<Rsu>,
    pub content: Content,
    pub workload: Workload,
    pub cache: Cache,
    pub forwarding: Forwarding,
    pub radio: Radio,
    pub wired: Wired,
    /// Each admission policy's own settings, by its name.
    pub policy: toml::Table,
    pub eviction: toml::Table,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mobility {
    pub trace: Option<PathBuf>,
    pub road: Road,
    pub length: f64,
    pub blocks: u32,
    pub lanes: u32,
    pub vehicles: u32,
    pub speed_kmh: Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Road {
    Grid,
    Highway,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rsu {
    pub x: f64,
    pub y: f64,
    #[serde(default)]
    pub role: RsuRole,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RsuRole {
    #[default]
    Producer,
    Cache,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Content {
    pub catalog: u32,
    pub chunks: u32,
    pub chunk_bytes: u32,
    pub freshness: Freshness,
    pub versions: Versions,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Workload {
    pub consumers: Option<u32>,
    pub zipf: f64,
    pub rate: f64,
    pub window: u32,
    pub timeout: f64,
    pub timeout_backoff: f64,
    pub timeout_max: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cache {
    pub policy: String,
    pub eviction: String,
    pub expiry: Expiry,
    pub capacity: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Forwarding {
    pub interest_lifetime: f64,
    pub hop_limit: u8,
    pub data_defer: f64,
    pub interest_defer: f64,
    pub interest_defer_near: f64,
    pub defer_range: f64,
    pub interest_jitter: f64,
    pub relay_range: Option<f64>,
    pub answer_hold: f64,
    pub ack_timeout: f64,
    pub repeats: u8,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Radio {
    pub power_dbm: f64,
    pub rate_mbps: u32,
    pub loss_exponent: f64,
    pub reference_loss_db: f64,
    pub fading: Fading,
    pub nakagami_m: [f64; 3],
    pub nakagami_distances: [f64; 2],
    pub noise_figure_db: f64,
    pub sensitivity_dbm: f64,
    pub carrier_sense_dbm: f64,
    pub preamble_dbm: f64,
    pub preamble_snr_db: f64,
    pub queue_frames: u32,
    pub queue_delay: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fading {
    Nakagami,
    None,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wired {
    /// A GraphML file, or [`Wired::TREE`].
    pub topology: Option<PathBuf>,
    pub producers: Option<Vec<NodeName>>,
    pub consumers: Option<Vec<NodeName>>,
    pub tree_branching: u32,
    pub tree_depth: u32,
    pub delay: f64,
    pub producer_delay: f64,
    pub interest_bytes: u32,
    pub data_bytes: u32,
}

impl Wired {
    pub const TREE: &str = "tree";

    pub fn is_tree(&self) -> bool {
        self.topology.as_ref().is_some_and(|topology| topology.as_os_str() == Self::TREE)
    }
}

impl Radio {
    /// The distance at which the power before fading falls to `dbm`.
    pub fn distance_at(&self, dbm: f64) -> f64 {
        10_f64.powf((self.power_dbm - self.reference_loss_db - dbm) / (10.0 * self.loss_exponent))
    }
}

impl Scenario {
    pub fn is_wired(&self) -> bool {
        self.wired.topology.is_some()
    }

    pub fn end(&self) -> Time {
        Time::from_secs(self.duration)
    }

    pub fn wire_format(&self) -> wire::Format {
        // NDN carries the lifetime in whole milliseconds.
        let lifetime_ms = (self.forwarding.interest_lifetime * 1e3).round() as i64;
        wire::Format {
            chunk_bytes: self.content.chunk_bytes as usize,
            interest_lifetime: Time::from_millis(lifetime_ms),
        }
    }

    /// `round_trip` is added to the timeouts, so that long wires cause no retransmission.
    pub(crate) fn consumer(&self, round_trip: Time) -> ConsumerSettings {
        ConsumerSettings {
            chunks: self.content.chunks,
            window: self.workload.window,
            timeout: Time::from_secs(self.workload.timeout) + round_trip,
            backoff: self.workload.timeout_backoff,
            timeout_max: Time::from_secs(self.workload.timeout_max) + round_trip,
        }
    }

    pub(crate) fn broadcast(&self) -> BroadcastSettings {
        let rules = &self.forwarding;
        let repeating = f64::from(rules.repeats) * (rules.ack_timeout + rules.interest_jitter);
        let deferring = rules.interest_defer + rules.interest_defer_near + rules.interest_jitter;
        let longest_hop = deferring + repeating + self.radio.queue_delay;
        BroadcastSettings {
            hop_limit: rules.hop_limit,
            data_defer: Time::from_secs(rules.data_defer),
            interest_defer: Time::from_secs(rules.interest_defer),
            interest_defer_near: Time::from_secs(rules.interest_defer_near),
            interest_jitter: Time::from_secs(rules.interest_jitter),
            defer_range_m: rules.defer_range as f32,
            relay_range_m: rules.relay_range.unwrap_or_else(|| {
                self.radio.distance_at(self.radio.preamble_dbm - RELAY_MARGIN_DB)
            }) as f32,
            answer_hold: Time::from_secs(rules.answer_hold),
            ack_timeout: Time::from_secs(rules.ack_timeout),
            repeats: rules.repeats,
            nonce_memory: Time::from_secs(f64::from(rules.hop_limit) * longest_hop),
        }
    }
}
