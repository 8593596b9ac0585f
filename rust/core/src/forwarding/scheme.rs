use std::sync::Arc;

use super::strategy::Strategy;
use crate::metrics::{Metric, Observer};
use crate::node::{Network, NodeInfo};
use crate::registry::{Declaration, Entry};
use crate::scheme::Scheme;

/// The settings of a strategy.
pub trait StrategyScheme: Scheme {
    /// The kinds of scenario that the strategy works in.
    const RUNS_ON: &'static [Network] = &[Network::Road];
    /// Scenario keys, in TOML, that have another default under this strategy.
    const DEFAULTS: &'static str = "";
    /// Whether the strategy carries Interests across gaps. `forwarding.interest_lifetime` then
    /// defaults to `workload.deadline`, where that is longer.
    const CARRIES: bool = false;
    /// Whether the strategy may read [`NodeInfo::aggregation`]. If not, a user who sets that key
    /// is warned.
    const AGGREGATES: bool = true;
    /// Whether the strategy does nothing but send each Interest along [`Node::route`], unless
    /// another is pending. On wires that lose nothing, the fast engine then takes a quicker way
    /// to the same results, and leaves out most of its hooks.
    ///
    /// [`Node::route`]: crate::strategy::Node::route
    const ONLY_FOLLOWS_ROUTES: bool = false;
    /// The metrics that the strategy [records](crate::strategy::Node::record).
    const METRICS: &'static [Metric] = &[];
    /// Makes the observer for those of the metrics that no single node can record.
    const OBSERVER: Option<fn() -> Box<dyn Observer>> = None;

    /// Builds the strategy for one node.
    fn build(&self, info: NodeInfo) -> impl Strategy + 'static;
}

/// The constants of a [`StrategyScheme`], under the same names.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct StrategyTerms {
    pub defaults: &'static str,
    pub carries: bool,
    pub aggregates: bool,
    pub only_follows_routes: bool,
    pub observer: Option<fn() -> Box<dyn Observer>>,
}

/// Builds one node's strategy from settings that have been checked.
pub type StrategyFactory = Arc<dyn Fn(NodeInfo) -> Box<dyn Strategy> + Send + Sync>;
/// A strategy in a registry.
pub type StrategyEntry = Entry<StrategyFactory, StrategyTerms>;

/// Makes the registry entry for the strategy `S`, erasing its type.
pub fn entry<S: StrategyScheme>() -> StrategyEntry {
    let terms = StrategyTerms {
        defaults: S::DEFAULTS,
        carries: S::CARRIES,
        aggregates: S::AGGREGATES,
        only_follows_routes: S::ONLY_FOLLOWS_ROUTES,
        observer: S::OBSERVER,
    };
    Entry::new(Declaration::of::<S>("strategy", S::RUNS_ON, S::METRICS), terms, |scheme: S| {
        Arc::new(move |info| Box::new(scheme.build(info)) as Box<dyn Strategy>) as _
    })
}
