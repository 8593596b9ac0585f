//! The two policies of one kind of store: the scenario's, a group's, or the base stations'.

use vndn_core::keys::Problem;
use vndn_core::{Admission, Eviction, Needs, Outline};
use vndn_host::{Class, Kind};
use vndn_policies::registry::{AdmissionTerms, Factory};

use super::choice::{Chosen, find};
use crate::nodes::groups::Group;
use crate::registry::Registry;
use crate::scenario::Scenario;

/// Stands for no limit.
const UNLIMITED: usize = i32::MAX as usize;
/// A base station's policy where the scenario's needs a radio.
pub const WITHOUT_RADIO: &str = "cee";

#[derive(Clone)]
pub struct Store {
    pub policy: Chosen<Factory<dyn Admission>, AdmissionTerms>,
    pub eviction: Chosen<Factory<dyn Eviction>, ()>,
    pub capacity: usize,
}

impl Store {
    pub fn needs(&self) -> Needs {
        self.policy.needs | self.eviction.needs
    }

    /// The scenario's store as `group` changes it. `keys` are those of the policy and the eviction.
    pub(super) fn new(
        group: &Group,
        keys: [&str; 2],
        scenario: &Scenario,
        registry: &Registry,
        outline: &Outline,
    ) -> Result<Self, Problem> {
        let usual = &scenario.cache;
        let (policy, eviction) = match &group.policy {
            Some(policy) => policy.split_once('+').unwrap_or((policy, "")),
            None => (&*usual.policy, &*usual.eviction),
        };
        let policy = match python_class(policy, Kind::Admission, keys[0], scenario, registry)? {
            Some(class) => &vndn_host::admission(policy, class, registry.python()),
            None => find(registry.admissions(), policy, keys[0], ["policy", "policies"])
                .map_err(|unknown| of_another_kind(policy, keys[0], registry).unwrap_or(unknown))?,
        };
        let eviction = group.eviction.as_deref().unwrap_or(eviction);
        let eviction = if eviction.is_empty() { policy.terms.eviction } else { eviction };
        let eviction = match python_class(eviction, Kind::Eviction, keys[1], scenario, registry)? {
            Some(class) => &vndn_host::eviction(eviction, class, registry.python()),
            None => find(registry.evictions(), eviction, keys[1], ["eviction", "policies"])?,
        };
        let capacity = group.capacity.unwrap_or(usual.capacity) as usize;
        Ok(Self {
            capacity: if policy.terms.is_unlimited { UNLIMITED } else { capacity },
            policy: Chosen::new(policy, keys[0], scenario, outline)?,
            eviction: Chosen::new(eviction, keys[1], scenario, outline)?,
        })
    }

    pub(super) fn of_base_stations(
        scenario: &Scenario,
        registry: &Registry,
        outline: &Outline,
    ) -> Result<Self, Problem> {
        const KEY: &str = "cellular.policy";
        let cellular = &scenario.cellular;
        // No room anywhere is another way to say that nothing is cached.
        let is_off = scenario.cache.capacity == 0 && cellular.policy.is_none();
        let with = |policy| {
            let capacity = (!is_off).then_some(cellular.capacity);
            Self::new(
                &Group { policy, capacity, ..Group::default() },
                [KEY; 2],
                scenario,
                registry,
                outline,
            )
        };
        let store = with(cellular.policy.clone())?;
        match &cellular.policy {
            _ if !store.needs().intersects(Needs::OF_A_RADIO) => Ok(store),
            None => with(Some(WITHOUT_RADIO.into())),
            Some(name) => Err(Problem::new(
                KEY,
                format!("`{name}` needs a radio, and a base station has none; choose another"),
            )),
        }
    }
}

fn of_another_kind(name: &str, key: &str, registry: &Registry) -> Option<Problem> {
    let other = registry.declarations().find(|declared| declared.is_called(name))?;
    let text = match other.kind {
        "eviction" => format!(
            "`{name}` is an eviction; choose a policy such as cee, and set cache.eviction={name}"
        ),
        "strategy" => {
            format!("`{name}` is a strategy; give it to --strategy or forwarding.strategy")
        }
        _ => return None,
    };
    Some(Problem::new(key, text))
}

fn python_class<'a>(
    label: &str,
    kind: Kind,
    key: &str,
    scenario: &'a Scenario,
    registry: &Registry,
) -> Result<Option<&'a Class>, Problem> {
    let Some(class) = scenario.python.get(label) else { return Ok(None) };
    let is_taken = registry.admissions().iter().any(|entry| entry.is_called(label))
        || registry.evictions().iter().any(|entry| entry.is_called(label));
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
    Err(Problem::new(key, text))
}
