//! Region-based edge caching: vehicles, caching RSUs, a base station for each region, and the
//! origin behind their backhauls.

mod choice;
mod protocol;
mod settings;
mod tables;
mod vehicle;

use vndn_core::Scheme;
use vndn_core::strategy::{Network, NodeInfo, Strategy, StrategyScheme};

use self::protocol::Region;
pub use self::settings::Config;

impl Scheme for Config {
    const NAME: &str = "regions";
    const SUMMARY: &str = "ask the vehicle, RSU or origin that a region's tables say is quickest";
    const SOURCE: &str = "the region paper";
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Regions];
    const SECTION: Option<&str> = Some("regions");

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Region::new(self, info)
    }
}
