//! Finds the schemes that a scenario names, and checks that they suit it.

use toml::Table;
use vndn_core::consistency::{ConsistencyEntry, ConsistencyFactory};
use vndn_core::engine::Entry;
use vndn_core::strategy::{Network, StrategyEntry};
use vndn_core::{Admission, Eviction, Needs};
use vndn_inputs::unknown;
use vndn_policies::registry::{AdmissionEntry, EvictionEntry, Factory};

use super::problem::Problem;
use super::scenario::{Consistency, Scenario};
use crate::python::{self, Kind};
use crate::registry::Registry;

pub fn choose_policy(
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

pub fn choose_eviction(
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
        Kind::Application => {
            format!("`{label}` is an application; give it to application.NAME.class")
        }
        Kind::Eviction => {
            format!("`{label}` is an eviction; put a policy first, as in cee+{label}")
        }
    };
    Err(Problem::new(if kind == Kind::Eviction { "cache.eviction" } else { "cache.policy" }, text))
}

pub fn check_needs(
    policy: &AdmissionEntry,
    needs: Needs,
    scenario: &Scenario,
) -> Result<(), Problem> {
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
pub fn choose_strategy<'a>(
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
        Network::Places if !scenario.content.place_in_name => "greedy",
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
    if networks_of(strategy).contains(&network) {
        return Ok(strategy);
    }
    let needed = describe_networks(&networks_of(strategy));
    Err(match policy.terms.strategy {
        Some(_) => Problem::new(
            "cache.policy",
            format!("`{}` is a protocol among nodes, and needs {needed}", policy.name),
        ),
        None => Problem::new(KEY, format!("`{}` needs {needed}", strategy.name)),
    })
}

/// A strategy that finds an RSU finds a vehicle that produces as well.
pub fn networks_of(strategy: &StrategyEntry) -> Vec<Network> {
    let runs_on = strategy.terms.runs_on;
    let is_known = |it: &Network| {
        runs_on.contains(it) || *it == Network::Places && runs_on.contains(&Network::Road)
    };
    Network::ALL.iter().copied().filter(is_known).collect()
}

/// Whether vehicles produce under a strategy that does not find the nearest one itself.
pub fn needs_nearest_vehicle(strategy: &StrategyEntry, scenario: &Scenario) -> bool {
    scenario.network() == Network::Places && !strategy.terms.runs_on.contains(&Network::Places)
}

pub fn choose_consistency<'a>(
    scenario: &Scenario,
    registry: &'a Registry,
) -> Result<Option<(&'a ConsistencyEntry, ConsistencyFactory)>, Problem> {
    const KEY: &str = "consistency.method";
    let (section, methods) = (&scenario.consistency, registry.consistency_methods());
    check_all("consistency", methods, &section.own)?;
    if !section.is_on() {
        return Ok(None);
    }
    let method = find("consistency method", KEY, &section.method, methods)?;
    check_network(KEY, method, method.terms, scenario)?;
    let settings = match Consistency::is_built_in(method.name) {
        true => scenario.section("consistency"),
        false => own_settings(method.name, &section.own),
    };
    Ok(Some((method, configure("consistency", method, settings)?)))
}

/// Refuses a scheme that does not run on the scenario's kind of network.
pub fn check_network<F, T>(
    key: &str,
    entry: &Entry<F, T>,
    runs_on: &[Network],
    scenario: &Scenario,
) -> Result<(), Problem> {
    let needed = if !runs_on.contains(&scenario.network()) {
        runs_on
    } else if entry.needs.intersects(Needs::OF_A_RADIO) && scenario.is_wired() {
        Network::WITH_RADIO
    } else {
        return Ok(());
    };
    Err(Problem::new(key, format!("`{}` needs {}", entry.name, describe_networks(needed))))
}

pub fn describe_networks(networks: &[Network]) -> String {
    if networks == Network::WITH_RADIO {
        return "a road, such as urban".into();
    }
    if networks == [Network::Road, Network::Places] {
        return "a road without regions, such as urban".into();
    }
    let describe = |network: &Network| match network {
        Network::Wires => "a wired topology, such as wired-tree",
        Network::Regions => "RSUs in regions, such as the preset regions",
        Network::Places => "a road whose vehicles produce, such as road-reports",
        _ => "a road without regions whose RSUs produce, such as urban",
    };
    networks.iter().map(describe).collect::<Vec<_>>().join("; or ")
}

pub fn find<'a, F, T>(
    kind: &str,
    key: &str,
    name: &str,
    entries: &'a [Entry<F, T>],
) -> Result<&'a Entry<F, T>, Problem> {
    entries.iter().find(|entry| entry.is_called(name)).ok_or_else(|| {
        let list = match kind {
            "strategy" => "strategies",
            "application" => "applications",
            "consistency method" => "consistency",
            _ => "policies",
        };
        let unknown = unknown(kind, name, entries.iter().map(|entry| entry.name));
        Problem::new(key, format!("{unknown} `vndn {list}` lists them all"))
    })
}

pub fn own_settings(name: &str, all: &Table) -> Table {
    all.get(name).and_then(|it| it.as_table()).cloned().unwrap_or_default()
}

pub fn configure<F, T>(kind: &str, entry: &Entry<F, T>, settings: Table) -> Result<F, Problem> {
    (entry.configure)(settings).map_err(|bad| {
        Problem::from_serde(format!("{kind}.{}.{}", entry.name, bad.key), &bad.problem)
    })
}

pub fn check_all<F, T>(kind: &str, entries: &[Entry<F, T>], all: &Table) -> Result<(), Problem> {
    let is_changed = |entry: &&Entry<F, T>| {
        all.get(entry.name).is_some_and(|it| it.as_table() != Some(&entry.defaults))
    };
    entries
        .iter()
        .filter(is_changed)
        .try_for_each(|it| configure(kind, it, own_settings(it.name, all)).map(drop))
}
