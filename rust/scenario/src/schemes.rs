//! The scenario's choice from the registry, ready to build each node's cache.

use rand::Rng as _;
use toml::Table;
use vndn_core::engine::{Cache, Clock, NodeId, Protocol, Purpose, stream};
use vndn_core::{Admission, Eviction, Needs};
use vndn_policies::Site;
use vndn_policies::registry::{self, Entry, Factory};

use crate::settings::Provider;
use crate::settings::check::Problem;
use crate::{Error, Result, Scenario, unknown};

/// Stands for no limit.
const UNLIMITED: usize = i32::MAX as usize;

pub struct Schemes {
    pub policy: &'static str,
    pub eviction: &'static str,
    pub needs: Needs,
    /// Where Interests go towards a place.
    pub protocol: Option<Protocol>,
    admissions: Factory<dyn Admission>,
    evictions: Factory<dyn Eviction>,
    capacity: usize,
    class_weights: Vec<f64>,
    zipf: f64,
}

impl Schemes {
    /// For a scenario that has been checked.
    pub fn of(scenario: &Scenario) -> Result<Self> {
        Self::new(scenario).map_err(|problem| Error::Input(problem.text))
    }

    pub(crate) fn new(scenario: &Scenario) -> Result<Self, Problem> {
        let cache = &scenario.cache;
        if registry::evictions().iter().any(|it| it.is_called(&cache.policy))
            && !registry::admissions().iter().any(|it| it.is_called(&cache.policy))
        {
            let text = format!(
                "`{0}` is an eviction; choose a policy such as cee, and set cache.eviction={0}",
                cache.policy
            );
            return Err(Problem::new("cache.policy", text));
        }
        let (policy, admissions) =
            choose("policy", &cache.policy, registry::admissions(), &scenario.policy)?;
        let wanted = if cache.eviction.is_empty() {
            policy.eviction.unwrap_or_default()
        } else {
            &cache.eviction
        };
        let (eviction, evictions) =
            choose("eviction", wanted, registry::evictions(), &scenario.eviction)?;
        let needs = policy.needs | eviction.needs;
        let refusal = if needs.contains(Needs::CENTRAL_CACHE) && !scenario.is_wired() {
            Some(
                "ranks caches by their betweenness in a fixed topology, which vehicles do not have; run it on a wired scenario such as wired-tree",
            )
        } else if needs.contains(Needs::CHANNEL_USAGE) && scenario.is_wired() {
            Some("needs a radio; run it on a road, such as cluster-200")
        } else if policy.protocol.is_some() && (scenario.is_wired() || scenario.has_regions()) {
            Some(
                "is a protocol among vehicles; run it on a road without regions, such as cluster-200",
            )
        } else {
            None
        };
        if let Some(reason) = refusal {
            return Err(Problem::new("cache.policy", format!("`{}` {reason}", policy.name)));
        }
        let has_places = scenario.content.provider == Provider::NearestVehicle;
        Ok(Self {
            policy: policy.name,
            eviction: eviction.name,
            needs,
            protocol: policy.protocol.or(has_places.then_some(Protocol::Positions)),
            admissions,
            evictions,
            capacity: if policy.is_unlimited { UNLIMITED } else { cache.capacity as usize },
            class_weights: scenario.class_weights(),
            zipf: scenario.workload.zipf,
        })
    }

    pub fn cache(&self, seed: u64, node: NodeId, clock: Clock) -> Cache {
        let mut seeds = stream(seed, Purpose::Policy, node);
        let mut site = || {
            Site::new(self.capacity, seeds.random())
                .with_class_weights(&self.class_weights)
                .with_zipf(self.zipf)
        };
        let (admission, eviction) = ((self.admissions)(site()), (self.evictions)(site()));
        Cache::new(
            self.capacity,
            admission,
            eviction,
            clock,
            stream(seed, Purpose::Admission, node),
        )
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
