use vndn_core::Time;
use vndn_core::strategy::NodeInfo;

vndn_core::keys! {
    /// The settings of region-based edge caching.
    pub struct Config {
        /// If false, a vehicle always asks its nearest RSU.
        choose_provider: bool = true;
        /// Whether a base station tries another RSU before the origin. Default: `choose_provider`.
        ask_siblings: Option<bool> = None => example("true"), implied(|run| run.of("regions.choose_provider"));
        /// A region reaches this far around the middle of its RSUs.
        radius: f64 = 500.0 => within(1, 1e5);
        /// The base station renews its tables this often.
        slot: f64 = 20.0 => within(0.1, 1e5);
        /// A vehicle reports its place and its requests this often.
        report_period: f64 = 1.0 => within(0.01, 1e5);
        /// An RSU broadcasts the tables this often.
        advert_period: f64 = 1.0 => within(0.01, 1e5);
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
