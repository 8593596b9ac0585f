//! Region-based edge caching: vehicles, caching RSUs, a base station for each region, and the
//! origin behind their backhauls.

mod choice;
mod protocol;
mod settings;
mod tables;
mod vehicle;

use vndn_core::keys::{Key, Problem, within};
use vndn_core::strategy::{Network, NodeInfo, Strategy, StrategyScheme};
use vndn_core::{Capabilities, Metric, Needs, Outline, Scheme};

use self::protocol::Region;
pub use self::settings::Config;

/// Only this strategy defers requests. The other strategies of regions report 0.
pub const DEFERRED: Metric = Metric::per_request("deferred_ratio")
    .unprefixed()
    .label("Share of deferred requests")
    .means("requests put off to the next region");

impl Scheme for Config {
    const NAME: &str = "regions";
    const SUMMARY: &str = "ask the vehicle, RSU or origin that a region's tables say is quickest";
    const SOURCE: &str = "the region paper";
    const NEEDS: Needs = Needs::TRUE_POPULARITY;
    const REQUIRES: Capabilities = Capabilities::UNICAST;
    const SECTION: Option<&str> = Some("regions");
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);

    fn check(&self, _: &Outline) -> Result<(), Problem> {
        within("regions.report_period", self.report_period, 0.01, self.slot)?;
        within("regions.advert_period", self.advert_period, 0.01, self.slot)
    }
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Regions];
    const METRICS: &[Metric] = &[DEFERRED];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Region::new(self, info)
    }
}
