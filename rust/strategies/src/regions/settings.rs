use serde::{Deserialize, Serialize};
use vndn_core::Time;
use vndn_core::strategy::NodeInfo;

/// `defaults.toml` describes these, under `[regions]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Config {
    pub choose_provider: bool,
    pub ask_siblings: Option<bool>,
    pub radius: f64,
    pub slot: f64,
    pub report_period: f64,
    pub advert_period: f64,
}

impl Default for Config {
    fn default() -> Self {
        vndn_core::engine::section_defaults("regions")
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RegionSettings {
    /// Whether vehicles choose a provider. If not, every request goes to the nearest RSU.
    pub choose_provider: bool,
    /// Whether the region's other RSUs are asked after a miss. If not, the miss goes to the origin.
    pub ask_siblings: bool,
    /// The paper's T.
    pub slot: Time,
    pub report_period: Time,
    pub advert_period: Time,
    pub range_m: f32,
    pub loss_exponent: f32,
    pub rate_bps: f32,
}

impl RegionSettings {
    pub fn new(config: &Config, info: &NodeInfo) -> Self {
        Self {
            choose_provider: config.choose_provider,
            ask_siblings: config.ask_siblings.unwrap_or(config.choose_provider),
            slot: Time::from_secs(config.slot),
            report_period: Time::from_secs(config.report_period),
            advert_period: Time::from_secs(config.advert_period),
            range_m: info.range_m(0.0),
            loss_exponent: info.loss_exponent() as f32,
            rate_bps: info.rate_bps() as f32,
        }
    }
}
