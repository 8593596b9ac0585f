//! The scenario's choice from the registry, ready to build each node's cache.

use rand::Rng as _;
use toml::Table;
use vndn_core::engine::{Cache, Expiry, NodeId, Purpose, stream};
use vndn_core::{Admission, Eviction, Needs};
use vndn_policies::Site;
use vndn_policies::registry::{self, Entry, Factory};

use crate::settings::check::Problem;
use crate::{Error, Result, Scenario, unknown};

pub struct Schemes {
    pub policy: &'static str,
    pub eviction: &'static str,
    pub needs: Needs,
    admissions: Factory<dyn Admission>,
    evictions: Factory<dyn Eviction>,
    capacity: usize,
    expiry: Expiry,
}

impl Schemes {
    /// For a scenario that has been checked.
    pub fn of(scenario: &Scenario) -> Result<Self> {
        Self::new(scenario).map_err(|problem| Error::Input(problem.text))
    }

    pub(crate) fn new(scenario: &Scenario) -> Result<Self, Problem> {
        let cache = &scenario.cache;
        let (policy, admissions) =
            choose("policy", &cache.policy, registry::admissions(), &scenario.policy)?;
        let (eviction, evictions) =
            choose("eviction", &cache.eviction, registry::evictions(), &scenario.eviction)?;
        let needs = policy.needs | eviction.needs;
        if needs.contains(Needs::CENTRAL_CACHE) && !scenario.is_wired() {
            let text = format!(
                "`{}` ranks caches by their betweenness in a fixed topology, which vehicles do not \
                 have; run it on a wired scenario such as wired-tree",
                policy.name
            );
            return Err(Problem::new("cache.policy", text));
        }
        let (policy, eviction) = (policy.name, eviction.name);
        let (capacity, expiry) = (cache.capacity as usize, cache.expiry);
        Ok(Self { policy, eviction, needs, admissions, evictions, capacity, expiry })
    }

    pub fn cache(&self, seed: u64, node: NodeId) -> Cache {
        let mut seeds = stream(seed, Purpose::Policy, node);
        let admission = (self.admissions)(Site::new(self.capacity, seeds.random()));
        let eviction = (self.evictions)(Site::new(self.capacity, seeds.random()));
        let draws = stream(seed, Purpose::Admission, node);
        Cache::new(self.capacity, admission, eviction, self.expiry, draws)
    }
}

/// Checks the settings of every entry, so that a bad one does not wait for its turn in a study.
fn choose<P: ?Sized>(
    kind: &str,
    name: &str,
    entries: Vec<Entry<P>>,
    settings: &Table,
) -> Result<(Entry<P>, Factory<P>), Problem> {
    let names: Vec<_> = entries.iter().map(|entry| entry.name).collect();
    let mut chosen = None;
    for entry in entries {
        let own =
            settings.get(entry.name).and_then(|it| it.as_table()).cloned().unwrap_or_default();
        let factory = (entry.configure)(own).map_err(|bad| {
            Problem::from_serde(format!("{kind}.{}.{}", entry.name, bad.key), &bad.problem)
        })?;
        if entry.is_called(name) {
            chosen = Some((entry, factory));
        }
    }
    chosen.ok_or_else(|| {
        let text = format!("{} `vndn policies` lists them all", unknown(kind, name, names));
        Problem::new(&format!("cache.{kind}"), text)
    })
}
