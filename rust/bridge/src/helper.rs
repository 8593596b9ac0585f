//! The settings behind `vndn::PolicyHelper`, `vndn::AdHocHelper` and `vndn::ApplicationHelper`.

use std::path::Path;

use vndn_core::engine::Expiry;
use vndn_core::{Needs, Position};
use vndn_scenario::settings::{Draft, Setting};
use vndn_scenario::{Error, Registry, Result, Scenario, Schemes, catch_panic};

use crate::types::{HelperKind, Point};

const POLICY_KEYS: [&str; 7] = [
    "cache.policy",
    "cache.eviction",
    "cache.expiry",
    "cache.capacity",
    "policy.",
    "eviction.",
    "python.",
];
const AD_HOC_KEYS: [&str; 3] = ["forwarding.", "strategy.", "neighbours."];
/// `fetch` has the settings of a consumer and of the catalog.
const FETCH_KEYS: [&str; 8] = [
    "workload.deadline",
    "workload.window",
    "workload.timeout",
    "workload.retries",
    "content.chunks",
    "content.chunk_bytes",
    "content.freshness",
    "content.catalog",
];

#[derive(Clone)]
pub struct Helper {
    /// On a road, and for a policy on wires too, since either may have what it needs.
    drafts: Vec<Draft>,
    /// How the keys that it takes start.
    keys: Vec<String>,
    /// The name of the application that it installs.
    pub application: Option<String>,
    has_capacity: bool,
    /// Each prefix as encoded components.
    pub producer_places: Vec<(Vec<u8>, Position)>,
}

impl Helper {
    pub fn new(kind: HelperKind, registry: &Registry) -> Result<Self> {
        let (presets, keys) = match kind {
            HelperKind::Policy => (&["wired-tree", "urban"][..], &POLICY_KEYS[..]),
            HelperKind::Application => (&["urban"][..], &[][..]),
            _ => (&["urban"][..], &AD_HOC_KEYS[..]),
        };
        let open = |preset: &&str| {
            let mut draft = Draft::open(registry, preset, Path::new(""))?;
            draft.has_own_vehicles = true;
            Ok(draft)
        };
        let drafts = presets.iter().map(open);
        Ok(Self {
            drafts: drafts.collect::<Result<_>>()?,
            keys: keys.iter().map(|&it| it.into()).collect(),
            application: None,
            has_capacity: false,
            producer_places: Vec::new(),
        })
    }

    pub(crate) fn set(&mut self, key: &str, value: &str) -> Result<()> {
        catch_panic(|| {
            let place = format!("{key} = {value}");
            let key = self.whole_key(key)?;
            let setting = Setting { place, ..Setting::from_argument(&format!("{key}={value}"))? };
            let mut changed = self.clone();
            changed.drafts.iter_mut().try_for_each(|draft| draft.set(setting.clone()))?;
            let key = setting.key.replace("application.fetch.", "workload.");
            if !self.keys.iter().any(|allowed| key.starts_with(allowed)) {
                return Err(
                    setting.error(format!("this helper takes only: {}", self.keys.join(" ")))
                );
            }
            let new = changed.drafts[0].warnings.drain(..);
            new.for_each(|warning| eprintln!("vndn: warning: {warning}"));
            changed.has_capacity |= setting.key == "cache.capacity";
            changed.finish(0).map(|_| *self = changed)
        })
    }

    /// An application's setting may be given by its own name alone.
    fn whole_key(&self, key: &str) -> Result<String> {
        let Some(name) = &self.application else { return Ok(key.to_owned()) };
        if matches!(key.rsplit('.').next(), Some("nodes" | "share")) {
            return Err(Error::Input(format!(
                "{key}: give `Install` the nodes that are to run `{name}`"
            )));
        }
        Ok(if key.contains('.') { key.to_owned() } else { format!("application.{name}.{key}") })
    }

    /// `python_class` is empty for an application in Rust.
    pub(crate) fn choose_application(&mut self, name: &str, python_class: &str) -> Result<()> {
        catch_panic(|| {
            let name = name.trim().to_lowercase();
            let known =
                self.drafts[0].registry().applications().iter().find(|it| it.is_called(&name));
            let is_fetch = known.is_some_and(|it| it.terms.section.is_some());
            let name = known.map_or(name, |it| it.name.to_owned());
            let section = format!("application.{name}");
            self.keys =
                if is_fetch { FETCH_KEYS.map(String::from).into() } else { vec![section.clone()] };
            self.application = Some(name);
            match python_class {
                "" if is_fetch => Ok(()),
                "" => self.set(&section, "true"),
                class => self.set("class", class),
            }
        })
    }

    pub(crate) fn set_producer_place(&mut self, prefix: &[u8], place: Point) -> Result<()> {
        self.producer_places.push((prefix.to_owned(), place.into()));
        Ok(())
    }

    /// A store has `nfd_limit` chunks, unless `cache.capacity` is set.
    pub fn finish(&self, nfd_limit: u32) -> Result<(Scenario, Schemes)> {
        let mut scenario =
            self.drafts[0].finish().or_else(|error| self.drafts.get(1).ok_or(error)?.finish())?;
        if !self.has_capacity {
            scenario.cache.capacity = nfd_limit;
        }
        let schemes = Schemes::of(&scenario, self.drafts[0].registry())?;
        let needs_our_applications = schemes.strategy.terms.section == Some("cluster");
        let refusal = if needs_our_applications {
            "the cluster paper's schemes need vndn's own applications; run them with `vndn run`"
        } else if self.drafts.len() > 1 && schemes.policy.terms.strategy.is_some() {
            "this policy is made with a strategy of its own; run it with `vndn run`"
        } else if scenario.cache.eviction == "fewest-true-hits" {
            "only vndn's own workload has a true popularity to tell"
        } else if schemes.cache_needs.contains(Needs::FUTURE) {
            "only vndn's own workload has a future to tell"
        } else if schemes.needs().contains(Needs::VEHICLE) {
            "only vndn's own scenarios have a vehicle to read and steer; use `vndn run`, or a waf program such as vndn-incident"
        } else if scenario.cache.expiry == Expiry::Carried {
            "stock packets carry no lifetime; set cache.expiry to residual"
        } else {
            return Ok((scenario, schemes));
        };
        Err(Error::Input(refusal.into()))
    }
}
