//! The applications that a scenario switches on, and where they run.

use toml::Table;
use vndn_core::application::{ApplicationEntry, ApplicationFactory, Nodes};
use vndn_core::engine::{Installation, MOST_APPLICATIONS, Recorder};
use vndn_core::{AccessCategory, Fraction};
use vndn_inputs::unknown;

use super::choice::{check_network, configure, find};
use super::problem::{Problem, require};
use super::scenario::Scenario;
use crate::python::{self, Kind};
use crate::registry::{PLACING_KEYS, Registry, check_application};

pub struct ChosenApplication {
    pub entry: ApplicationEntry,
    pub build: ApplicationFactory,
    pub nodes: Nodes,
    pub share: f64,
    /// `None` for `radio.access_category`.
    pub access_category: Option<AccessCategory>,
}

impl ChosenApplication {
    /// What its nodes have in common. The recorder lists its metrics from now on.
    pub fn install_as(&self, prefix: u8, recorder: &mut Recorder) -> Installation {
        let ApplicationEntry { name, terms, .. } = &self.entry;
        Installation {
            name,
            prefix,
            metrics: terms.metrics.clone(),
            first_metric: recorder.declare(name, &terms.metrics),
            takes_requests: terms.takes_requests,
        }
    }
}

/// In the order of their prefixes: the catalog's, and then the others by name.
pub fn choose_applications(
    scenario: &Scenario,
    registry: &Registry,
) -> Result<Vec<ChosenApplication>, Problem> {
    require(scenario.application.len() <= MOST_APPLICATIONS, "application", || {
        format!("the limit is {MOST_APPLICATIONS} applications")
    })?;
    let entry = registry.applications()[0].clone();
    let build = configure("application", &entry, scenario.section("workload"))?;
    let of_catalog =
        ChosenApplication { entry, build, nodes: Nodes::All, share: 1.0, access_category: None };
    let others =
        scenario.application.iter().map(|(name, keys)| choose(name, keys, scenario, registry));
    [Ok(of_catalog)].into_iter().chain(others).collect()
}

fn choose(
    name: &str,
    keys: &Table,
    scenario: &Scenario,
    registry: &Registry,
) -> Result<ChosenApplication, Problem> {
    let section = format!("application.{name}");
    let (entry, build) = match scenario.python.get(&section) {
        Some(class) => {
            let refuse = |text| Problem::new(&format!("{section}.class"), text);
            if registry.applications().iter().any(|it| it.is_called(name)) {
                return Err(refuse(format!(
                    "an application in Rust is called `{name}`; choose another name"
                )));
            } else if class.kind != Kind::Application {
                return Err(refuse(format!("`{}` must derive from vndn.Application", class.name)));
            }
            let (entry, build) = python::application(name, class, registry.python());
            check_application(&entry).map_err(refuse)?;
            (entry, build)
        }
        None => {
            let entry = find("application", &section, name, registry.applications())?;
            (entry.clone(), configure("application", entry, settings(entry, keys)?)?)
        }
    };
    check_network(&section, &entry, entry.terms.runs_on, scenario)?;
    let nodes = read(keys, &section, "nodes")?.unwrap_or(entry.terms.nodes);
    let share = read(keys, &section, "share")?.map_or(1.0, Fraction::get);
    let access_category = read(keys, &section, "access_category")?.or(entry.terms.access_category);
    Ok(ChosenApplication { entry, build, nodes, share, access_category })
}

/// Its defaults, under the keys that are set.
fn settings(entry: &ApplicationEntry, keys: &Table) -> Result<Table, Problem> {
    let mut settings = entry.defaults.clone();
    for (key, value) in keys.iter().filter(|(key, _)| !PLACING_KEYS.contains(&key.as_str())) {
        if settings.insert(key.clone(), value.clone()).is_none() {
            let known = entry.defaults.keys().map(String::as_str).chain([
                "nodes",
                "share",
                "access_category",
            ]);
            let whole = format!("application.{}.{key}", entry.name);
            return Err(Problem::new(&whole, format!("`{whole}`: {}", unknown("key", key, known))));
        }
    }
    Ok(settings)
}

fn read<T: serde::de::DeserializeOwned>(
    keys: &Table,
    section: &str,
    key: &str,
) -> Result<Option<T>, Problem> {
    let value = keys.get(key).map(|it| it.clone().try_into()).transpose();
    value.map_err(|error| Problem::from_serde(format!("{section}.{key}"), error.message()))
}
