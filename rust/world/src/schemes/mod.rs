//! The scenario's choice from the registry, ready to build each node's cache and strategy.

mod applications;
mod choice;
mod requirements;
mod stores;

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::Rng as _;
use vndn_core::consistency::ConsistencyFactory;
use vndn_core::engine::{Cache, Clock, Declaration, Entry, Purpose, Recorder, stream};
use vndn_core::keys::Problem;
use vndn_core::strategy::{Network, Role, StrategyFactory, StrategyTerms};
use vndn_core::{Admission, Meter, Needs, NodeId, Outline};
use vndn_inputs::{Error, Result};
use vndn_policies::{Site, Truth};

pub use self::applications::ChosenApplication;
use self::choice::{Chosen, configure, find};
pub use self::requirements::{describe_networks, networks_of};
pub use self::stores::{Store, WITHOUT_RADIO};
use crate::description::Description;
use crate::nodes::groups::Group;
use crate::registry::Registry;
use crate::scenario::Scenario;

pub const POLICY: &str = "cache.policy";
pub const EVICTION: &str = "cache.eviction";
pub const STRATEGY: &str = "forwarding.strategy";
const STATION_STRATEGY: &str = "cellular.strategy";

type ChosenStrategy = Chosen<StrategyFactory, StrategyTerms>;

pub struct Schemes {
    pub store: Store,
    /// Each group's store, in the scenario's order.
    pub groups: Vec<Store>,
    /// What the base stations of `[cellular]` run.
    pub stations: Option<(Store, ChosenStrategy)>,
    pub strategy: ChosenStrategy,
    pub consistency: Option<Chosen<ConsistencyFactory, ()>>,
    /// The applications, in the order of their prefixes.
    pub applications: Vec<ChosenApplication>,
    /// What a policy is told if it has declared so.
    pub truth: Option<Arc<dyn Truth>>,
    class_weights: Vec<f64>,
    must_be_fresh: bool,
    has_queue: bool,
}

/// Choosing.
impl Schemes {
    /// The schemes of a scenario that has been checked.
    pub fn of(scenario: &Scenario, registry: &Registry) -> Result<Self> {
        Self::new(scenario, registry, None).map_err(|problem| Error::Input(problem.text))
    }

    /// `catalog_size` is that of a log or of shot noise, which only the run knows.
    pub(crate) fn new(
        scenario: &Scenario,
        registry: &Registry,
        catalog_size: Option<u32>,
    ) -> Result<Self, Problem> {
        let fixed = scenario.workload.has_fixed_catalog().then_some(scenario.content.catalog);
        let outline = &Outline::new(fixed.or(catalog_size).unwrap_or(u32::MAX));
        let store = Store::new(&Group::default(), [POLICY, EVICTION], scenario, registry, outline)?;
        let of_group = |(name, group): (&String, &Group)| {
            let keys = ["policy", "eviction"].map(|key| format!("group.{name}.{key}"));
            Store::new(group, [&keys[0], &keys[1]], scenario, registry, outline)
        };
        let strategy = |name: &str, key: &str| {
            let entry = find(registry.strategies(), name, key, ["strategy", "strategies"])?;
            Chosen::new(entry, key, scenario, outline)
        };
        let stations = || {
            let store = Store::of_base_stations(scenario, registry, outline)?;
            Ok((store, strategy(&scenario.cellular.strategy, STATION_STRATEGY)?))
        };
        let consistency = || {
            let (name, key) = (&scenario.consistency.method, "consistency.method");
            let entry = find(
                registry.consistency_methods(),
                name,
                key,
                ["consistency method", "consistency"],
            )?;
            Chosen::new(entry, key, scenario, outline)
        };
        let set = Some(&*scenario.forwarding.strategy).filter(|name| !name.is_empty());
        let schemes = Self {
            strategy: strategy(
                set.or(store.policy.terms.strategy).unwrap_or(usual_strategy(scenario)),
                STRATEGY,
            )?,
            store,
            groups: scenario.group.iter().map(of_group).collect::<Result<_, _>>()?,
            stations: scenario.has_cells().then(stations).transpose()?,
            consistency: scenario.consistency.is_on().then(consistency).transpose()?,
            applications: applications::choose(scenario, registry, outline)?,
            truth: None,
            class_weights: scenario.demand().class_weights(),
            must_be_fresh: scenario.workload.must_be_fresh,
            has_queue: scenario.radio.queue().is_needed(),
        };
        for Store { policy, .. } in schemes.stores() {
            if let Some(own) = policy.terms.strategy.filter(|own| !schemes.strategy.is_called(own))
            {
                let text = format!(
                    "`{}` is made with the strategy `{own}`, and cannot run under `{}`",
                    policy.name, schemes.strategy.name
                );
                return Err(Problem::new(
                    if policy.key == POLICY { STRATEGY } else { &policy.key },
                    text,
                ));
            }
        }
        Ok(schemes)
    }

    /// Has each scheme that owns one of these keys read its settings, so that a bad value does not
    /// wait for its turn in a study.
    pub(crate) fn check_unchosen(
        scenario: &Scenario,
        registry: &Registry,
        keys: &[&String],
    ) -> Result<(), Problem> {
        fn check<F, T>(
            entries: &[Entry<F, T>],
            scenario: &Scenario,
            keys: &[&String],
        ) -> Result<(), Problem> {
            let mut changed =
                entries.iter().filter(|entry| keys.iter().any(|key| entry.has_key(key)));
            changed
                .try_for_each(|entry| configure(entry, scenario, &Outline::new(u32::MAX)).map(drop))
        }
        check(registry.admissions(), scenario, keys)?;
        check(registry.evictions(), scenario, keys)?;
        check(registry.strategies(), scenario, keys)?;
        check(registry.consistency_methods(), scenario, keys)
    }
}

fn usual_strategy(scenario: &Scenario) -> &'static str {
    match scenario.network() {
        Network::Wires => "shortest-path",
        Network::Regions => "regions",
        Network::Places if !scenario.content.place_in_name => "greedy",
        _ => "v-ndn",
    }
}

/// What they have declared.
impl Schemes {
    /// The scenario's store, and each other kind.
    pub fn stores(&self) -> impl Iterator<Item = &Store> {
        let of_stations = self.stations.iter().map(|(store, _)| store);
        [&self.store].into_iter().chain(&self.groups).chain(of_stations)
    }

    fn strategies(&self) -> impl Iterator<Item = &ChosenStrategy> {
        [&self.strategy].into_iter().chain(self.stations.iter().map(|(_, strategy)| strategy))
    }

    /// Each scheme, with the key that has chosen it.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &Declaration)> {
        (self.stores().flat_map(|store| [store.policy.declared(), store.eviction.declared()]))
            .chain(self.strategies().map(Chosen::declared))
            .chain(self.consistency.iter().map(Chosen::declared))
            .chain(self.applications.iter().map(|application| application.scheme.declared()))
    }

    pub fn needs(&self) -> Needs {
        let of_queue = if self.has_queue { Needs::RADIO } else { Needs::empty() };
        self.declarations().fold(of_queue, |needs, (_, declared)| needs | declared.needs)
    }

    /// The names of the schemes for which `holds`, sorted.
    fn names(&self, holds: impl Fn(&Declaration) -> bool) -> Vec<String> {
        let all =
            self.declarations().map(|(_, declared)| declared).filter(|declared| holds(declared));
        all.map(|declared| declared.name.to_owned()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The schemes that follow a description at second hand.
    pub fn after_description(&self) -> Vec<String> {
        self.names(|declared| declared.is_after_description)
    }

    /// The schemes that read what no real node knows.
    pub fn reading_truth(&self) -> Vec<String> {
        self.names(|declared| declared.needs.intersects(Needs::TRUTH))
    }

    pub(crate) fn descriptions(&self) -> Vec<Description> {
        let describe = |(_, declared): (_, &Declaration)| {
            Description::of_all(declared.metrics_prefix, &declared.metrics)
        };
        self.declarations().flat_map(describe).collect()
    }
}

/// Building them for a node.
impl Schemes {
    /// The recorder lists the schemes' metrics from now on, and what is built later records them.
    pub fn open_meters(&mut self, recorder: &mut Recorder) {
        let (station_store, station_strategy) =
            self.stations.as_mut().map(|(store, strategy)| (store, strategy)).unzip();
        for store in [&mut self.store].into_iter().chain(&mut self.groups).chain(station_store) {
            store.policy.open_meter(recorder);
            store.eviction.open_meter(recorder);
        }
        for strategy in [&mut self.strategy].into_iter().chain(station_strategy) {
            strategy.open_meter(recorder);
            strategy.terms.observer.inspect(|observer| recorder.add_observer(observer()));
        }
        self.consistency.iter_mut().for_each(|method| method.open_meter(recorder));
        self.applications
            .iter_mut()
            .for_each(|application| application.scheme.open_meter(recorder));
    }

    pub fn cache(&self, store: &Store, seed: u64, node: (NodeId, Role), clock: Clock) -> Cache {
        let [first, second] = self.sites(store, seed, &node);
        let (admission, eviction) = ((store.policy.build)(first), (store.eviction.build)(second));
        let draws = stream(seed, Purpose::Admission, node.0);
        Cache::new(store.capacity, admission, eviction, clock, draws)
            .with_must_be_fresh(self.must_be_fresh)
    }

    /// A producer has no store, but sets the policy's fields on its Data.
    pub fn admission(&self, store: &Store, seed: u64, node: (NodeId, Role)) -> Box<dyn Admission> {
        let [site, _] = self.sites(store, seed, &node);
        (store.policy.build)(site.with_producer())
    }

    /// The sites of the admission policy and of the eviction.
    fn sites(&self, store: &Store, seed: u64, (id, role): &(NodeId, Role)) -> [Site; 2] {
        let mut seeds = stream(seed, Purpose::Policy, *id);
        let site = |(needs, meter): (Needs, &Meter)| {
            Site::new(store.capacity, seeds.random())
                .with_class_weights(&self.class_weights)
                .with_node(*id, role.clone())
                .with_truth(self.truth.clone().filter(|_| needs.intersects(Needs::TRUTH)))
                .with_meter(meter.clone())
        };
        let Store { policy, eviction, .. } = store;
        [(policy.needs, &policy.meter), (eviction.needs, &eviction.meter)].map(site)
    }
}
