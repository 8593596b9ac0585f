//! Our own strategy; `docs/adaptive.md` describes and measures it.
//!
//! Each node advertises what its store holds, and the cost of its path to a producer. An Interest
//! names a few relays towards the cheapest copy, and lists all chunks that its sender lacks. The
//! best placed relay that hears a packet forwards it. A consumer asks again until its deadline, and
//! does so more slowly on a busy channel.
//!
//! | Files | Job |
//! |---|---|
//! | `links`, `gradient`, `listings`, `load` | what a node learns from adverts and from its radio |
//! | `routing`, `relays` | which neighbours it asks |
//! | `flow` | its state for one fetch |
//! | `handler`, `receiver`, `invitation`, `sender` | how frames and timeouts change a flow |
//! | `scheduler`, `waits` | when a flow may send |
//! | `protocol`, `wire` | the triggers, and the frames |

mod config;
mod flow;
mod gradient;
mod handler;
mod invitation;
mod links;
mod listings;
mod load;
mod protocol;
mod receiver;
mod relays;
mod routing;
mod scheduler;
mod sender;
#[cfg(test)]
mod tests;
mod waits;
mod wire;

use vndn_core::strategy::{NodeInfo, Strategy, StrategyScheme};
use vndn_core::{Needs, Scheme};

pub use self::config::Config;

impl Scheme for Config {
    const NAME: &str = "adaptive";
    const SUMMARY: &str =
        "the nearest store or a learnt path, over a choice of relays, with batches";
    const SOURCE: &str = "ours, with ideas of ExOR (Biswas, Morris 2005)";
    const NEEDS: Needs = Needs::RADIO.union(Needs::TRUE_PLACES);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    // Relays repair losses themselves, so `expected-hits` need not spare new arrivals for that.
    const DEFAULTS: &str = "
        forwarding.hop_limit = 64
        forwarding.interest_lifetime = 4.0
        workload.window = 64
        workload.timeout = 1.5
        workload.timeout_max = 3.5
        eviction.fewest-expected-hits.window = 0";
    const CARRIES: bool = true;

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        protocol::Adaptive::new(*self, info)
    }
}
