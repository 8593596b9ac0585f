//! Schemes that offer the store all Data, overheard too, and leave the decision to their eviction:
//! our own policy, and the two bounds that any policy can be judged by.

use super::cea::Cea;
use crate::prelude::*;

macro_rules! scheme {
    ($config:ident, $name:literal, $eviction:literal, $unlimited:literal, $summary:literal, $source:literal) => {
        #[derive(Default, Serialize, Deserialize)]
        pub struct $config {}

        impl Scheme for $config {
            const NAME: &str = $name;
            const SUMMARY: &str = $summary;
            const SOURCE: &str = $source;
            const RULE: &str = "1, and for overheard Data too; its eviction policy decides.";
        }

        impl AdmissionScheme for $config {
            const EVICTION: &str = $eviction;
            const IS_UNLIMITED: bool = $unlimited;

            fn build(&self, _: Site) -> impl Admission + 'static {
                Cea
            }
        }
    };
}

scheme!(
    ExpectedHits,
    "expected-hits",
    "fewest-expected-hits",
    false,
    "keep the chunks that can still earn the most hits here",
    "vndn"
);
scheme!(
    TruePopularity,
    "true-popularity",
    "fewest-true-hits",
    false,
    "as expected-hits, told the true popularity",
    "a bound, not a policy"
);
scheme!(
    Unlimited,
    "unlimited",
    "fifo",
    true,
    "cache all that is heard, whatever the capacity",
    "a bound, not a policy"
);
