//! The default strategy of the base stations of `[cellular]` and their origin.

use super::access::Access;
use crate::prelude::*;

/// The strategy has no settings.
#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "base-station";
    const SUMMARY: &str = "for `cellular.strategy`: answer from the store, or else from the origin";
    const SOURCE: &str = "vndn";
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::BaseStations];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Station { access: Access::new(info) }
    }
}

struct Station {
    access: Access,
}

impl Wrapper for Station {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.access
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        // The hop limit is about the radio, and the origin is always within reach.
        let interest = Interest { hop_limit: interest.hop_limit.max(1), ..interest };
        self.access.after_miss(interest, pending, node);
    }

    fn entries(&self) -> usize {
        self.access.table_entries()
    }
}
