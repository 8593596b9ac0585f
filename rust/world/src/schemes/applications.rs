//! The applications that a scenario switches on, and where they run.

use toml::Table;
use vndn_core::application::{ApplicationFactory, ApplicationTerms, Nodes};
use vndn_core::engine::{Installation, MOST_APPLICATIONS};
use vndn_core::keys::{Problem, require};
use vndn_core::{AccessCategory, Fraction, Outline};
use vndn_host::Kind;
use vndn_inputs::unknown;

use super::choice::{Chosen, find};
use crate::registry::{PLACING_KEYS, Registry, check_application};
use crate::scenario::Scenario;
use crate::scenario::keys::Placing;

pub struct ChosenApplication {
    pub scheme: Chosen<ApplicationFactory, ApplicationTerms>,
    pub nodes: Nodes,
    pub share: f64,
    /// `None` stands for `radio.access_category`.
    pub access_category: Option<AccessCategory>,
}

impl ChosenApplication {
    /// What its nodes have in common.
    pub fn install_as(&self, prefix: u8) -> Installation {
        let scheme = &self.scheme;
        let (name, takes_requests) = (scheme.name, scheme.terms.takes_requests);
        Installation { name, prefix, meter: scheme.meter.clone(), takes_requests }
    }
}

/// Gives them in the order of their prefixes: the catalog's, and then the others by name.
pub fn choose(
    scenario: &Scenario,
    registry: &Registry,
    outline: &Outline,
) -> Result<Vec<ChosenApplication>, Problem> {
    let text = format!("the limit is {MOST_APPLICATIONS} applications");
    require(scenario.application.len() <= MOST_APPLICATIONS, "application", text)?;
    let of_catalog = &registry.applications()[0];
    let text = format!(
        "`{}` runs on every node, with the settings under [{}]",
        of_catalog.name, of_catalog.section
    );
    let key = format!("application.{}", of_catalog.name);
    require(!scenario.application.contains_key(of_catalog.name), &key, text)?;
    let scheme = Chosen::new(of_catalog, &key, scenario, outline)?;
    let first = ChosenApplication { scheme, nodes: Nodes::All, share: 1.0, access_category: None };
    let others = scenario.application.iter();
    let others = others.map(|(name, keys)| choose_one(name, keys, scenario, registry, outline));
    [Ok(first)].into_iter().chain(others).collect()
}

fn choose_one(
    name: &str,
    keys: &Table,
    scenario: &Scenario,
    registry: &Registry,
    outline: &Outline,
) -> Result<ChosenApplication, Problem> {
    let section = format!("application.{name}");
    let known = find(registry.applications(), name, &section, ["application", "applications"]);
    let entry = if let Some(class) = scenario.python.get(&section) {
        let refuse = |text| Problem::new(&format!("{section}.class"), text);
        if known.is_ok() {
            return Err(refuse(format!(
                "an application in Rust is called `{name}`; choose another name"
            )));
        } else if class.kind != Kind::Application {
            return Err(refuse(format!("`{}` must derive from vndn.Application", class.name)));
        }
        let entry = vndn_host::application(name, class, registry.python());
        check_application(&entry).map_err(refuse)?;
        entry
    } else {
        let entry = known?;
        let own = entry.keys.iter().filter_map(|key| key.name.split('.').next());
        let all = own.chain(PLACING_KEYS);
        if let Some(stray) = keys.keys().find(|key| all.clone().all(|known| known != *key)) {
            let key = format!("{section}.{stray}");
            return Err(Problem::new(&key, format!("`{key}`: {}", unknown("key", stray, all))));
        }
        entry.clone()
    };
    let Placing { nodes, share, access_category, .. } =
        vndn_config::deserialize(&section, keys.clone())?;
    Ok(ChosenApplication {
        nodes: nodes.unwrap_or(entry.terms.nodes),
        share: share.map_or(1.0, Fraction::get),
        access_category: access_category.or(entry.terms.access_category),
        scheme: Chosen::new(&entry, &section, scenario, outline)?,
    })
}
