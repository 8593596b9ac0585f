//! The schemes of Tokunaga, Tang: Efficient V2V Communications by Clustering-Based Collaborative
//! Caching. Electronics 13(5), 2024. Each accepts all Data that its strategy offers it; they differ
//! in that strategy and in what they replace.

use crate::parts::Stateless;
use crate::prelude::*;

macro_rules! scheme {
    ($config:ident, $name:literal, $strategy:literal, $eviction:literal, $summary:literal) => {
        #[derive(Default, Serialize, Deserialize)]
        pub struct $config {}

        impl Scheme for $config {
            const NAME: &str = $name;
            const SUMMARY: &str = $summary;
            const SOURCE: &str = "Tokunaga, Tang 2024";
            const RULE: &str = "1 for all that its strategy offers to the store.";
            const NEEDS: Needs = Needs::REQUEST_TIME;
        }

        impl AdmissionScheme for $config {
            const EVICTION: &str = $eviction;
            const STRATEGY: Option<&str> = Some($strategy);

            fn build(&self, _: Site) -> impl Admission + 'static {
                Stateless::new(|_| 1.0)
            }
        }
    };
}

scheme!(
    CoCachPop,
    "c-cocach-pop",
    "cluster-caching-pop",
    "least-popular",
    "one cache over each cluster, replacing the least popular"
);
scheme!(
    CoCach,
    "c-cocach",
    "cluster-caching",
    "lru",
    "one cache over each cluster, replacing the least recently used"
);
scheme!(
    ClusterBccnPop,
    "c-bccn-pop",
    "clusters",
    "least-popular",
    "clusters forward, and each node on the path caches for itself"
);
scheme!(
    BccnPop,
    "bccn-pop",
    "greedy",
    "least-popular",
    "no clusters; each node on the path caches"
);
