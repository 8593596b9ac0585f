//! A scenario that can still be changed, and the steps that finish it.

use std::path::Path;
use std::sync::Arc;

use toml::Table;
use vndn_config::{Flat, Layers, Schema, Setting, Source, reference};
use vndn_core::Capabilities;
use vndn_core::keys::{Problem, Values};
use vndn_demand::content::Provider;
use vndn_host::Loader;
use vndn_inputs::{Error, Result};
use vndn_links::TECHNOLOGIES;
use vndn_mobility::sites::{self, RsuRole};

use super::check::{check, check_producers};
use super::presets::text_of;
use super::schema::schema;
use crate::registry::{PLACING_KEYS, Registry};
use crate::scenario::Scenario;
use crate::scenario::keys::{Cache, Forwarding, MAX_INTEREST_LIFETIME_S};
use crate::schemes::{EVICTION, POLICY, STRATEGY, Schemes};

const LIFETIME: &str = "forwarding.interest_lifetime";

#[derive(Clone)]
pub struct Draft {
    registry: Registry,
    schema: Arc<Schema>,
    pub(super) layers: Layers,
    /// The first policy that was set and is no variant.
    usual_policy: Option<Setting>,
    loader: Loader,
    /// What whoever runs the scenario provides beyond a run of ours, and what it does not.
    pub provides: Capabilities,
    pub withholds: Capabilities,
}

impl Default for Draft {
    fn default() -> Self {
        Self::new(&Registry::built_in())
    }
}

/// Changing it.
impl Draft {
    pub fn new(registry: &Registry) -> Self {
        let schema = Arc::new(schema(registry));
        Self {
            registry: registry.clone(),
            layers: Layers::new(schema.clone(), text_of),
            schema,
            usual_policy: None,
            loader: Loader::new(Registry::CHILD_HOST),
            provides: Capabilities::empty(),
            withholds: Capabilities::empty(),
        }
    }

    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// See [`Layers::open`].
    pub fn open(registry: &Registry, name: &str, folder: &Path) -> Result<Self> {
        let mut draft = Self::new(registry);
        draft.layers.open(name, folder).map(|()| draft)
    }

    /// Takes the settings of a scenario file.
    pub fn apply(&mut self, source: Source) -> Result<()> {
        self.layers.apply(source)
    }

    pub fn set(&mut self, setting: Setting) -> Result<()> {
        self.layers.set(setting)
    }

    /// Sets the policy as one of several that are compared. A variant that names no policy keeps
    /// the scenario's, and not the one that was compared before it.
    pub fn choose_policy(&mut self, setting: Setting) -> Result<()> {
        self.usual_policy.get_or_insert(self.current_policy());
        self.set(setting)
    }
}

/// A policy's name may stand for more settings: `POLICY+EVICTION`, or a variant.
impl Draft {
    fn variant(&self) -> Option<&vndn_config::Variant> {
        self.layers.variant(self.layers.own.get(POLICY)?.value.as_str()?)
    }

    fn current_policy(&self) -> Setting {
        let own = self.layers.own.get(POLICY).filter(|_| self.variant().is_none());
        let default = || Setting::from_flag("the defaults", POLICY, Cache::default().policy);
        own.or(self.layers.preset.get(POLICY)).cloned().unwrap_or_else(default)
    }

    /// The draft with the keys that the policy's name stands for, and that name.
    fn expanded(&self) -> Result<Option<(Self, String)>> {
        let Some(choice) = self.layers.own.get(POLICY) else { return Ok(None) };
        let settings = match (self.variant(), split(choice)) {
            (Some(variant), _) => {
                let (policies, others): (Vec<_>, _) =
                    variant.settings.iter().cloned().partition(|setting| setting.key == POLICY);
                let usual = || self.usual_policy.clone().unwrap_or_else(|| self.current_policy());
                let policy = policies.last().cloned().unwrap_or_else(usual);
                [split(&policy).unwrap_or(vec![policy]), others].concat()
            }
            (None, Some(both)) => both,
            (None, None) => return Ok(None),
        };
        let mut draft = self.clone();
        settings.into_iter().try_for_each(|setting| draft.set(setting))?;
        let name = reference::shorten(choice.value.as_str().unwrap_or_default());
        Ok(Some((draft, name.replace(' ', ""))))
    }

    /// The chosen variant's own setting of `key`, which overrides any other.
    pub fn of_variant(&self, key: &str) -> Option<&Setting> {
        self.variant()?.settings.iter().find(|setting| setting.key == key)
    }

    /// The strategy that the chosen policy or variant brings, whatever else is set.
    pub fn own_strategy(&self) -> Option<String> {
        let mut bare = self.clone();
        bare.layers.own.remove(STRATEGY);
        let bare = bare.expanded().ok()?.map_or(bare, |(draft, _)| draft);
        let text = |setting: &Setting| setting.value.as_str().map(str::to_owned);
        let policy = text(&bare.current_policy())?;
        let entry = self.registry.admissions().iter().find(|entry| entry.is_called(&policy))?;
        bare.layers.own.get(STRATEGY).and_then(text).or(entry.terms.strategy.map(str::to_owned))
    }
}

fn split(choice: &Setting) -> Option<Vec<Setting>> {
    let (policy, eviction) = reference::split(choice.value.as_str()?)?;
    let part = |key: &str, name: &str| Setting {
        key: key.into(),
        value: name.trim().into(),
        ..choice.clone()
    };
    Some(vec![part(POLICY, policy), part(EVICTION, eviction)])
}

/// Finishing it.
impl Draft {
    /// The scenario, if it can run.
    pub fn finish(&self) -> Result<Scenario> {
        let Some((draft, name)) = self.expanded()? else { return self.finish_plain() };
        let mut scenario = draft.finish_plain()?;
        scenario.cache.variant = Some(name);
        scenario.cache.spelling = self.variant().map(|variant| variant.spelling.clone());
        Ok(scenario)
    }

    fn finish_plain(&self) -> Result<Scenario> {
        let locate = |problem| self.layers.locate(problem);
        let (mut scenario, mut schemes) = self.resolve(&Flat::new()).map_err(locate)?;
        let defaults = self.defaults_under(&schemes, &scenario)?;
        if !defaults.is_empty() {
            (scenario, schemes) = self.resolve(&defaults).map_err(locate)?;
        }
        let provided = (schemes.provided(&scenario) | self.provides) - self.withholds;
        schemes
            .check(scenario.network(), provided)
            .and(check_producers(&scenario))
            .map_err(locate)?;
        self.layers.check_effects(&Values { tree: &scenario.tree(), provided })?;
        // Results have each scheme's own name, and not an alias or a blank.
        let (policy, eviction) = (&schemes.store.policy, schemes.store.eviction.name);
        let own = policy.terms.eviction;
        scenario.cache.displaced_eviction = (own != "lru" && own != eviction).then(|| own.into());
        scenario.cache.policy = policy.name.to_owned();
        scenario.cache.eviction = eviction.to_owned();
        scenario.forwarding.strategy = schemes.strategy.name.to_owned();
        if let Some(method) = &schemes.consistency {
            scenario.consistency.method = method.name.to_owned();
        }
        Ok(scenario)
    }

    /// The keys that have another default under the chosen strategy.
    fn defaults_under(&self, schemes: &Schemes, scenario: &Scenario) -> Result<Flat> {
        let strategy = &schemes.strategy;
        let source = Source::parse(strategy.terms.defaults, Path::new(strategy.name))?;
        let mut defaults: Flat = source.0.into_iter().map(|it| (it.key, it.value)).collect();
        if let Some(stray) = defaults.keys().find(|key| self.schema.find(key).is_none()) {
            let problem = self.schema.unknown(stray);
            return Err(Error::Input(format!("the DEFAULTS of `{}`: {problem}", strategy.name)));
        }
        // Those of a scheme that no node runs would be listed as settings that differ.
        defaults.retain(|key, _| !self.is_of_unchosen_scheme(key, schemes));
        let own = defaults.get(LIFETIME).and_then(|value| value.clone().try_into().ok());
        let usual_s = own.unwrap_or(Forwarding::default().interest_lifetime);
        let longer = scenario.workload.deadline.filter(|&deadline_s| deadline_s > usual_s);
        if let Some(deadline_s) = longer.filter(|_| strategy.terms.carries) {
            defaults.insert(LIFETIME.into(), deadline_s.min(MAX_INTEREST_LIFETIME_S).into());
        }
        Ok(defaults)
    }

    pub(super) fn is_of_unchosen_scheme(&self, key: &str, schemes: &Schemes) -> bool {
        self.registry.declarations().any(|declared| declared.has_key(key))
            && !schemes.declarations().any(|(_, declared)| declared.has_key(key))
    }

    /// `of_strategy` lies over the defaults, and under the preset.
    fn resolve(&self, of_strategy: &Flat) -> Result<(Scenario, Schemes), Problem> {
        let mut values = self.layers.tree(of_strategy)?;
        let of_classes = values.remove("python").and_then(|all| all.try_into().ok());
        let mut scenario = Scenario::read(values)?;
        self.load_classes(&mut scenario, &of_classes.unwrap_or_default())?;
        let role =
            (scenario.content.provider == Provider::NearestVehicle).then_some(RsuRole::Cache);
        sites::add(&mut scenario.rsu, &scenario.rsu_sites, role)?;
        check(&scenario)?;
        scenario.radio.read_error_table()?;
        scenario.radio.make_way_for_table(|key| self.layers.own.contains_key(key));
        TECHNOLOGIES.iter().try_for_each(|entry| scenario.read_technology(entry).map(drop))?;
        scenario.read_technology(scenario.find_technology()?)?.adjust(&mut scenario.radio);
        let schemes = Schemes::new(&scenario, &self.registry, None)?;
        Schemes::check_unchosen(
            &scenario,
            &self.registry,
            &Vec::from_iter(self.layers.own.keys()),
        )?;
        Ok((scenario, schemes))
    }

    fn load_classes(&self, scenario: &mut Scenario, settings: &Table) -> Result<(), Problem> {
        let Scenario { cache, group, cellular, application, python: classes, .. } = scenario;
        for (name, keys) in application {
            let section = format!("application.{name}");
            let class = self.loader.application(keys, &PLACING_KEYS);
            let class = class.map_err(|text| Problem::new(&format!("{section}.class"), text))?;
            classes.extend(class.map(|class| (section, class)));
        }
        let mut names = vec![
            (POLICY.to_owned(), &mut cache.policy),
            (EVICTION.to_owned(), &mut cache.eviction),
        ];
        names.extend(cellular.policy.as_mut().map(|policy| ("cellular.policy".to_owned(), policy)));
        for (name, group) in group {
            for (key, scheme) in [("policy", &mut group.policy), ("eviction", &mut group.eviction)]
            {
                names.extend(scheme.as_mut().map(|scheme| (format!("group.{name}.{key}"), scheme)));
            }
        }
        names.into_iter().try_for_each(|(key, name)| {
            self.loader.resolve(name, settings, classes).map_err(|text| Problem::new(&key, text))
        })
    }
}
