//! The scenario's choice from the registry, ready to build each node's cache and strategy.

use std::sync::Arc;

use rand::Rng as _;
use toml::Table;
use vndn_core::engine::{Cache, Clock, Discipline, Entry, Purpose, stream};
use vndn_core::strategy::{Network, Role, StrategyEntry, StrategyFactory};
use vndn_core::{Admission, Eviction, Needs, NodeId};
use vndn_inputs::{Error, Result, unknown};
use vndn_policies::Site;
use vndn_policies::registry::{AdmissionEntry, EvictionEntry, Factory};
use vndn_policies::truth::{Truth, Untold};

use super::problem::Problem;
use super::scenario::{Group, Scenario};
use crate::python::{self, Kind};
use crate::registry::Registry;

/// Stands for no limit.
const UNLIMITED: usize = i32::MAX as usize;

pub struct Schemes {
    pub policy: AdmissionEntry,
    pub eviction: &'static str,
    pub strategy: StrategyEntry,
    pub strategies: StrategyFactory,
    /// Of the two policies.
    pub cache_needs: Needs,
    pub after_description: Vec<String>,
    /// In the scenario's order.
    pub groups: Vec<Schemes>,
    admissions: Factory<dyn Admission>,
    evictions: Factory<dyn Eviction>,
    capacity: usize,
    class_weights: Vec<f64>,
    truth: Arc<dyn Truth>,
    must_be_fresh: bool,
    has_own_queue: bool,
}

impl Schemes {
    /// For a scenario that has been checked.
    pub fn of(scenario: &Scenario, registry: &Registry) -> Result<Self> {
        Self::new(scenario, registry).map_err(|problem| Error::Input(problem.text))
    }

    pub(super) fn new(scenario: &Scenario, registry: &Registry) -> Result<Self, Problem> {
        let cache = &scenario.cache;
        let (policy, admissions) = &choose_policy(scenario, registry)?;
        let wanted =
            if cache.eviction.is_empty() { policy.terms.eviction } else { &cache.eviction };
        let (eviction, evictions) = choose_eviction(wanted, scenario, registry)?;
        let cache_needs = policy.needs | eviction.needs;
        check_needs(policy, cache_needs, scenario)?;
        let strategy = choose_strategy(policy, scenario, registry)?;
        // All are checked, so that a bad one does not wait for its turn in a study.
        check_all("policy", registry.admissions(), &scenario.policy)?;
        check_all("eviction", registry.evictions(), &scenario.eviction)?;
        check_all("strategy", registry.strategies(), &scenario.strategy)?;
        let section = strategy.terms.section.map(|section| scenario.section(section));
        let mut after_description: Vec<String> = [
            (policy.name, policy.is_after_description),
            (eviction.name, eviction.is_after_description),
            (strategy.name, strategy.is_after_description),
        ]
        .iter()
        .filter(|(_, is_so)| *is_so)
        .map(|&(name, _)| name.to_owned())
        .collect();
        let groups = of_groups(scenario, strategy, registry)?;
        after_description.extend(groups.iter().flat_map(|it| it.after_description.clone()));
        after_description.sort_unstable();
        after_description.dedup();
        Ok(Self {
            admissions: admissions.clone(),
            evictions,
            strategies: configure(
                "strategy",
                strategy,
                section.unwrap_or_else(|| own_settings(strategy.name, &scenario.strategy)),
            )?,
            policy: policy.clone(),
            eviction: eviction.name,
            strategy: strategy.clone(),
            cache_needs,
            after_description,
            groups,
            capacity: if policy.terms.is_unlimited { UNLIMITED } else { cache.capacity as usize },
            class_weights: scenario.class_weights(),
            truth: Arc::new(Untold),
            must_be_fresh: scenario.workload.must_be_fresh,
            has_own_queue: scenario.radio.queue != Discipline::Fifo,
        })
    }

    pub fn needs(&self) -> Needs {
        let of_queue = if self.has_own_queue { Needs::RADIO } else { Needs::empty() };
        let own = self.cache_needs | self.strategy.needs | of_queue;
        self.groups.iter().fold(own, |needs, group| needs | group.cache_needs)
    }

    /// For the bounds among them.
    pub fn told(mut self, truth: Arc<dyn Truth>) -> Self {
        self.groups.iter_mut().for_each(|group| group.truth = truth.clone());
        Self { truth, ..self }
    }

    /// The scenario's own, and each group's.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.groups)
    }

    pub fn cache(&self, seed: u64, node: (NodeId, Role), clock: Clock) -> Cache {
        let [first, second] = self.sites(seed, &node);
        let (admission, eviction) = ((self.admissions)(first), (self.evictions)(second));
        Cache::new(
            self.capacity,
            admission,
            eviction,
            clock,
            stream(seed, Purpose::Admission, node.0),
        )
        .with_must_be_fresh(self.must_be_fresh)
    }

    /// For a producer, which has no store but sets the policy's fields on its Data.
    pub fn admission(&self, seed: u64, node: (NodeId, Role)) -> Box<dyn Admission> {
        let [site, _] = self.sites(seed, &node);
        (self.admissions)(site.with_producer())
    }

    fn sites(&self, seed: u64, (id, role): &(NodeId, Role)) -> [Site; 2] {
        let mut seeds = stream(seed, Purpose::Policy, *id);
        [(); 2].map(|()| {
            Site::new(self.capacity, seeds.random())
                .with_class_weights(&self.class_weights)
                .with_node(*id, role.clone())
                .with_truth(self.truth.clone())
        })
    }
}

fn choose_policy(
    scenario: &Scenario,
    registry: &Registry,
) -> Result<(AdmissionEntry, Factory<dyn Admission>), Problem> {
    let cache = &scenario.cache;
    if let Some(class) = python_class(&cache.policy, Kind::Admission, scenario, registry)? {
        return Ok(python::admission(&cache.policy, class, registry.python()));
    }
    let policy = find("policy", "cache.policy", &cache.policy, registry.admissions()).map_err(|unknown| {
            let name = &cache.policy;
            let text = if registry.evictions().iter().any(|it| it.is_called(name)) {
                format!("`{name}` is an eviction; choose a policy such as cee, and set cache.eviction={name}")
            } else if registry.strategies().iter().any(|it| it.is_called(name)) {
                format!("`{name}` is a strategy; give it to --strategy or forwarding.strategy")
            } else {
                unknown.text
            };
            Problem::new("cache.policy", text)
        })?;
    let factory = configure("policy", policy, own_settings(policy.name, &scenario.policy))?;
    Ok((policy.clone(), factory))
}

fn choose_eviction(
    name: &str,
    scenario: &Scenario,
    registry: &Registry,
) -> Result<(EvictionEntry, Factory<dyn Eviction>), Problem> {
    if let Some(class) = python_class(name, Kind::Eviction, scenario, registry)? {
        return Ok(python::eviction(name, class, registry.python()));
    }
    let eviction = find("eviction", "cache.eviction", name, registry.evictions())?;
    let factory = configure("eviction", eviction, own_settings(eviction.name, &scenario.eviction))?;
    Ok((eviction.clone(), factory))
}

fn python_class<'a>(
    label: &str,
    kind: Kind,
    scenario: &'a Scenario,
    registry: &Registry,
) -> Result<Option<&'a python::Class>, Problem> {
    let Some(class) = scenario.python.get(label) else { return Ok(None) };
    let is_taken = registry.admissions().iter().any(|it| it.is_called(label))
        || registry.evictions().iter().any(|it| it.is_called(label));
    let text = match class.kind {
        _ if is_taken => format!("a built-in scheme is called `{label}`; rename the class"),
        own if own == kind => return Ok(Some(class)),
        Kind::Admission => format!("`{label}` is an admission policy, and cannot evict"),
        Kind::Eviction => {
            format!("`{label}` is an eviction; put a policy first, as in cee+{label}")
        }
    };
    Err(Problem::new(if kind == Kind::Eviction { "cache.eviction" } else { "cache.policy" }, text))
}

fn of_groups(
    scenario: &Scenario,
    strategy: &StrategyEntry,
    registry: &Registry,
) -> Result<Vec<Schemes>, Problem> {
    let of_group = |(name, group): (&String, &Group)| {
        if group.capacity.is_some() && strategy.name.starts_with("cluster-caching") {
            let text = "a cluster head takes all stores to be as large as its own; remove the group's `capacity`";
            return Err(Problem::new(&format!("group.{name}.capacity"), text));
        }
        let mut its = Scenario {
            cache: group.cache(&scenario.cache),
            group: Default::default(),
            ..scenario.clone()
        };
        its.forwarding.strategy = strategy.name.to_owned();
        Schemes::new(&its, registry).map_err(|Problem { key, text }| {
            let field = if key == "cache.eviction" { "eviction" } else { "policy" };
            Problem::new(&format!("group.{name}.{field}"), text)
        })
    };
    scenario.group.iter().map(of_group).collect()
}

fn check_needs(policy: &AdmissionEntry, needs: Needs, scenario: &Scenario) -> Result<(), Problem> {
    let reason = if needs.contains(Needs::CENTRAL_CACHE) && !scenario.is_wired() {
        "ranks caches by their betweenness in a fixed topology, which vehicles do not have; run it on a wired scenario such as wired-tree"
    } else if needs.intersects(Needs::OF_A_RADIO) && scenario.is_wired() {
        "needs a radio; run it on a road, such as cluster-200"
    } else if !policy.terms.runs_on.contains(&scenario.network()) {
        &format!("needs {}", describe_networks(policy.terms.runs_on))
    } else {
        return Ok(());
    };
    Err(Problem::new("cache.policy", format!("`{}` {reason}", policy.name)))
}

/// The one that is set, or that the policy is made with, or else the usual one for the network.
fn choose_strategy<'a>(
    policy: &AdmissionEntry,
    scenario: &Scenario,
    registry: &'a Registry,
) -> Result<&'a StrategyEntry, Problem> {
    const KEY: &str = "forwarding.strategy";
    let (network, set) =
        (scenario.network(), Some(&*scenario.forwarding.strategy).filter(|it| !it.is_empty()));
    let usual = match network {
        Network::Wires => "shortest-path",
        Network::Regions => "regions",
        Network::Places => "greedy",
        _ => "v-ndn",
    };
    let strategy = find(
        "strategy",
        KEY,
        set.or(policy.terms.strategy).unwrap_or(usual),
        registry.strategies(),
    )?;
    if let Some(own) = policy.terms.strategy.filter(|own| !strategy.is_called(own)) {
        let text = format!(
            "`{}` is made with the strategy `{own}`, and cannot run under `{}`",
            policy.name, strategy.name
        );
        return Err(Problem::new(KEY, text));
    }
    if strategy.terms.runs_on.contains(&network) {
        return Ok(strategy);
    }
    let needed = describe_networks(strategy.terms.runs_on);
    Err(match policy.terms.strategy {
        Some(_) => Problem::new(
            "cache.policy",
            format!("`{}` is a protocol among nodes, and needs {needed}", policy.name),
        ),
        None => Problem::new(KEY, format!("`{}` needs {needed}", strategy.name)),
    })
}

pub fn describe_networks(networks: &[Network]) -> String {
    if networks == Network::WITH_RADIO {
        return "a road, such as urban".into();
    }
    let describe = |network: &Network| match network {
        Network::Wires => "a wired topology, such as wired-tree",
        Network::Regions => "RSUs in regions, such as the preset regions",
        Network::Places => "a road whose vehicles produce, such as cluster-200",
        _ => "a road without regions whose RSUs produce, such as urban",
    };
    networks.iter().map(describe).collect::<Vec<_>>().join("; or ")
}

fn find<'a, F, T>(
    kind: &str,
    key: &str,
    name: &str,
    entries: &'a [Entry<F, T>],
) -> Result<&'a Entry<F, T>, Problem> {
    entries.iter().find(|entry| entry.is_called(name)).ok_or_else(|| {
        let list = if kind == "strategy" { "strategies" } else { "policies" };
        let unknown = unknown(kind, name, entries.iter().map(|entry| entry.name));
        Problem::new(key, format!("{unknown} `vndn {list}` lists them all"))
    })
}

fn own_settings(name: &str, all: &Table) -> Table {
    all.get(name).and_then(|it| it.as_table()).cloned().unwrap_or_default()
}

fn configure<F, T>(kind: &str, entry: &Entry<F, T>, settings: Table) -> Result<F, Problem> {
    (entry.configure)(settings).map_err(|bad| {
        Problem::from_serde(format!("{kind}.{}.{}", entry.name, bad.key), &bad.problem)
    })
}

fn check_all<F, T>(kind: &str, entries: &[Entry<F, T>], all: &Table) -> Result<(), Problem> {
    let is_changed = |entry: &&Entry<F, T>| {
        all.get(entry.name).is_some_and(|it| it.as_table() != Some(&entry.defaults))
    };
    entries
        .iter()
        .filter(is_changed)
        .try_for_each(|it| configure(kind, it, own_settings(it.name, all)).map(drop))
}
