//! Tokunaga, Tang: Efficient V2V Communications by Clustering-Based Collaborative Caching.
//! Electronics 13(5), 2024. Its four strategies each go one step further.

mod cooperation;
mod directory;
mod membership;
pub mod messages;
mod neighbours;
mod protocol;
mod routing;
mod settings;

use serde::{Deserialize, Serialize};
use vndn_core::strategy::{Network, NodeInfo, Strategy, StrategyScheme};
use vndn_core::{Needs, Scheme};

use self::protocol::Cluster;
use self::settings::{ClusterSettings, Protocol};
pub use self::settings::{Config, PaddedBytes};

macro_rules! scheme {
    ($config:ident, $name:literal, $protocol:ident, $needs:expr, $summary:literal) => {
        #[derive(Default, Serialize, Deserialize)]
        pub struct $config(Config);

        impl Scheme for $config {
            const NAME: &str = $name;
            const SUMMARY: &str = $summary;
            const SOURCE: &str = "Tokunaga, Tang 2024";
            const NEEDS: Needs = $needs;
        }

        impl StrategyScheme for $config {
            const RUNS_ON: &[Network] = &[Network::Road, Network::Places];
            const SECTION: Option<&str> = Some("cluster");

            fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
                Cluster::new(&info, ClusterSettings::new(&self.0, Protocol::$protocol, &info))
            }
        }
    };
}

scheme!(
    Greedy,
    "greedy",
    Positions,
    Needs::empty(),
    "beacons; unicast to the neighbour nearest to the content's place"
);
scheme!(
    Clusters,
    "clusters",
    Clusters,
    Needs::empty(),
    "vehicles form clusters, whose heads forward"
);
scheme!(
    CachingByRecency,
    "cluster-caching",
    CooperationByRecency,
    Needs::REQUEST_TIME,
    "a head manages its cluster's stores, and replaces the least recently used"
);
scheme!(
    CachingByPopularity,
    "cluster-caching-pop",
    CooperationByPopularity,
    Needs::REQUEST_TIME,
    "a head manages its cluster's stores, and replaces the least popular"
);
