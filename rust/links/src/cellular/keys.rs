//! The section `[cellular]`.

use libm::{log2, pow};
use serde::{Deserialize, Serialize};
use vndn_config::Section;
use vndn_core::keys::{Problem, Values, require};

const MAX_STATIONS: usize = 1000;

pub fn section() -> Section {
    let meaning = "Base stations with stores, as a second link of the vehicles.";
    Section::new("cellular", meaning, Cellular::keys())
}

vndn_core::keys! {
    pub struct Cellular => on_roads(), idle_if(|run| !run.has("cellular.enabled"), "`cellular.enabled` is off") {
        /// Whether there are base stations. A strategy that asks them switches this on.
        enabled: bool = false => never_idle();
        /// Their places, in the trace's units. Default: one in the middle of the traffic.
        #[serde(default)]
        stations: Vec<[f64; 2]> = Vec::new() => example("[[500, 500]]"), within(-1e8, 1e8);
        /// If true, there is no default RSU, so only the origin behind them produces.
        replaces_rsu: bool = false => unused_if(has_no_default_rsu, "where there is no default RSU");
        /// The policy of their stores, or POLICY+EVICTION. Default: the scenario's.
        policy: Option<String> = None => example("'cee'"), or_word("none");
        /// The strategy that they and their origin run.
        strategy: String = "base-station".into();
        /// The chunks in each store.
        capacity: u32 = 1000;
        /// The bandwidth in each direction.
        bandwidth_mhz: f64 = 10.0 => within(0.01, 1000);
        /// A base station's transmit power.
        power_dbm: f64 = 46.0 => within(-30, 70);
        /// A vehicle's transmit power.
        vehicle_power_dbm: f64 = 23.0 => within(-30, 70);
        /// The gain of a base station's antenna, in both directions.
        antenna_gain_db: f64 = 14.0 => within(-30, 40);
        /// A vehicle's noise figure.
        noise_figure_db: f64 = 9.0 => within(0, 40);
        /// A base station's noise figure.
        station_noise_figure_db: f64 = 5.0 => within(0, 40);
        /// "lte" gives at most 4.4 bit/s per Hz down and 2 up; or "shannon".
        rate_model: RateModel = RateModel::Lte;
        /// The standard deviation of shadowing.
        shadowing_db: f64 = 8.0 => within(0, 20);
        /// What scheduling and processing add, in each direction.
        delay: f64 = 0.005 => within(0, 0.5);
        /// The bit rate from a base station to the origin.
        backhaul_mbps: f64 = 100.0 => within(0.1, 1e6);
        /// The delay of that wire.
        backhaul_delay: f64 = 0.02 => within(1e-6, 0.5);
    }
}

fn has_no_default_rsu(run: &Values) -> bool {
    run.has("rsu") || !run.is("content.provider", "rsu")
}

impl Cellular {
    pub fn check(&self) -> Result<(), Problem> {
        let text = format!("the limit is {MAX_STATIONS} base stations");
        require(self.stations.len() <= MAX_STATIONS, "cellular.stations", text)
    }
}

/// Which way a packet goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the vehicle.
    Up,
    /// To the vehicle.
    Down,
}

/// How the bit rate follows from the SNR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RateModel {
    /// LTE as in 3GPP TR 36.942, annex A.1: a share of Shannon's rate, up to that of the highest coding.
    Lte,
    /// Shannon's limit, as in many papers on edge caching.
    Shannon,
}

impl RateModel {
    pub(super) fn bits_per_hz(self, snr_db: f64, direction: Direction) -> f64 {
        let shannon = log2(1.0 + pow(10.0, snr_db / 10.0));
        match (self, direction) {
            (Self::Shannon, _) => shannon,
            (Self::Lte, Direction::Up) => (0.4 * shannon).min(2.0),
            (Self::Lte, Direction::Down) => (0.6 * shannon).min(4.4),
        }
    }
}
