//! Our own strategy; `docs/adaptive.md` describes and measures it.
//!
//! Producers spread a gradient, down which a consumer's Interests find one path of good links. Each
//! Interest names all that its sender misses, so a loss is repaired on the hop where it happened.
//! Everything is broadcast, and a relay is spared what those ahead of it have overheard.

mod config;
mod flow;
mod gradient;
mod hearing;
mod range;
mod sender;
mod turn;
mod waits;
mod wire;

use vndn_core::strategy::{NodeInfo, Strategy, StrategyScheme};
use vndn_core::{Needs, Scheme};

pub use self::config::Config;

impl Scheme for Config {
    const NAME: &str = "adaptive";
    const SUMMARY: &str = "batches along a learnt path, repaired hop by hop and overheard ahead";
    const SOURCE: &str = "ours, with ideas of ExOR (Biswas, Morris 2005)";
    const NEEDS: Needs = Needs::RADIO;
}

impl StrategyScheme for Config {
    const DEFAULTS: &str = "
        forwarding.hop_limit = 64
        forwarding.interest_lifetime = 4.0
        workload.window = 'auto'
        workload.timeout = 1.5
        workload.timeout_max = 3.5";

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        hearing::Adaptive::new(*self, info)
    }
}
