//! The settings behind `vndn::PolicyHelper`, `vndn::AdHocHelper` and `vndn::ApplicationHelper`.

use std::path::Path;

use vndn_core::engine::Expiry;
use vndn_core::{Capabilities, Position};
use vndn_world::settings::{Draft, Setting};
use vndn_world::{Error, Registry, Result, Scenario, Schemes, catch_panic};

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
            draft.withholds = Capabilities::OWN_WORKLOAD | Capabilities::KNOWN_FUTURE;
            Ok(draft)
        };
        let drafts = presets.iter().map(open);
        let mut keys: Vec<String> = keys.iter().map(|&it| it.into()).collect();
        // The sections of the user's own schemes belong to the helper of their kind.
        for own in registry
            .declarations()
            .filter(|it| it.has_own_section() && registry.added().contains(&it.name))
        {
            if keys.contains(&format!("{}.", own.kind)) {
                keys.push(format!("{}.", own.section));
            }
        }
        Ok(Self {
            drafts: drafts.collect::<Result<_>>()?,
            keys,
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
            let all = self.drafts[0].registry().applications();
            let (known, is_fetch) =
                (all.iter().find(|it| it.is_called(&name)), all[0].is_called(&name));
            let name = known.map_or(name, |it| it.name.to_owned());
            let section = format!("application.{name}");
            self.keys = if is_fetch {
                FETCH_KEYS.map(String::from).into()
            } else {
                let own =
                    known.filter(|it| it.has_own_section()).map(|it| format!("{}.", it.section));
                [section.clone()].into_iter().chain(own).collect()
            };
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
        let refusal = if self.drafts.len() > 1 && schemes.store.policy.terms.strategy.is_some() {
            "this policy is made with a strategy of its own; run it with `vndn run`"
        } else if scenario.cache.expiry == Expiry::Carried {
            "stock packets carry no lifetime; set cache.expiry to residual"
        } else {
            return Ok((scenario, schemes));
        };
        Err(Error::Input(refusal.into()))
    }
}
