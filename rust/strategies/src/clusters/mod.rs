//! Tokunaga, Tang: Efficient V2V Communications by Clustering-Based Collaborative Caching.
//! Electronics 13(5), 2024. Its four strategies each go one step further.

mod cooperation;
mod directory;
mod membership;
#[doc(hidden)]
pub mod messages;
pub mod metrics;
mod neighbours;
mod protocol;
mod routing;
mod settings;

use serde::{Deserialize, Serialize};
use vndn_core::keys::{Key, Problem};
use vndn_core::strategy::{Network, NodeInfo, Observer, Strategy, StrategyScheme};
use vndn_core::{Capabilities, Metric, Needs, Outline, Scheme};

use self::protocol::Cluster;
use self::settings::{ClusterSettings, Protocol};
pub use self::settings::{Config, PaddedBytes};

macro_rules! scheme {
    ($config:ident, $name:literal, $protocol:ident, $summary:literal) => {
        #[doc = concat!("The strategy `", $name, "`: ", $summary, ".")]
        #[derive(Default, Serialize, Deserialize)]
        pub struct $config(pub Config);

        impl Scheme for $config {
            const NAME: &str = $name;
            const SUMMARY: &str = $summary;
            const SOURCE: &str = "Tokunaga, Tang 2024";
            const NEEDS: Needs = Protocol::$protocol.needs();
            const REQUIRES: Capabilities = Protocol::$protocol.requires();
            const SECTION: Option<&str> = Some("cluster");
            const KEYS: Option<fn() -> Vec<Key>> = Some(Config::keys);

            fn check(&self, _: &Outline) -> Result<(), Problem> {
                self.0.check()
            }
        }

        impl StrategyScheme for $config {
            const RUNS_ON: &[Network] = &[Network::Road, Network::Places];
            const METRICS: &[Metric] = &[metrics::HITS, metrics::SIZE, metrics::LIFETIME];
            const OBSERVER: Option<fn() -> Box<dyn Observer>> = Some(metrics::observer);

            fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
                Cluster::new(&info, ClusterSettings::new(&self.0, Protocol::$protocol, &info))
            }
        }
    };
}

impl Protocol {
    const fn shares_stores(self) -> bool {
        matches!(self, Self::CooperationByRecency | Self::CooperationByPopularity)
    }

    const fn needs(self) -> Needs {
        let own = if self.shares_stores() { Needs::REQUEST_TIME } else { Needs::empty() };
        own.union(Needs::TRUE_PLACES)
    }

    /// A head takes all stores of its cluster to be as large as its own.
    const fn requires(self) -> Capabilities {
        let usual = Capabilities::UNICAST.union(Capabilities::OWN_WORKLOAD);
        if self.shares_stores() { usual.union(Capabilities::EQUAL_STORES) } else { usual }
    }
}

scheme!(
    Greedy,
    "greedy",
    Positions,
    "beacons; unicast to the neighbour nearest to the content's place"
);
scheme!(Clusters, "clusters", Clusters, "vehicles form clusters, whose heads forward");
scheme!(
    CachingByRecency,
    "cluster-caching",
    CooperationByRecency,
    "a head manages its cluster's stores, and replaces the least recently used"
);
scheme!(
    CachingByPopularity,
    "cluster-caching-pop",
    CooperationByPopularity,
    "a head manages its cluster's stores, and replaces the least popular"
);
