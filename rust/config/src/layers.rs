//! The settings of a preset and of the user, which lie over the defaults.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use toml::{Table, Value};
use vndn_core::keys::{Problem, Values, insert};
use vndn_text::{Error, Result};

use crate::schema::{Schema, normalize};
use crate::section::Shape;
use crate::source::{Setting, Source};
use crate::variants::{Variant, Variants};

/// Stands between presets that lie over one another.
pub const STACK: char = '+';
/// Unsets a key that has no default, or switches a part of an open section off.
const NONE: &str = "none";

/// Values by their dotted keys.
pub type Flat = BTreeMap<String, Value>;
/// Gives a preset's name and text, or says why there is none.
pub type Presets = fn(&str) -> Result<(&'static str, &'static str), String>;

#[derive(Clone)]
pub struct Layers {
    schema: Arc<Schema>,
    presets: Presets,
    pub preset: BTreeMap<String, Setting>,
    /// What the user has set.
    pub own: BTreeMap<String, Setting>,
    variants: Variants,
}

/// Taking settings.
impl Layers {
    pub fn new(schema: Arc<Schema>, presets: Presets) -> Self {
        let (preset, own, variants) = Default::default();
        Self { schema, presets, preset, own, variants }
    }

    /// Takes a preset by name, or else a file, relative to `folder`. In `A+B`, the keys that `B`
    /// sets lie over those of `A`.
    pub fn open(&mut self, name: &str, folder: &Path) -> Result<()> {
        // A file may have a plus in its own name, and a folder too.
        let parts: Vec<&str> = name.split(STACK).map(str::trim).collect();
        let presets = self.presets;
        let is_known = |part: &&str| presets(part).is_ok() || folder.join(part).is_file();
        let is_stack = !folder.join(name).exists() && parts.iter().any(is_known);
        for part in if is_stack { parts } else { vec![name] } {
            let path = folder.join(part);
            let may_be_file = !part.is_empty() && (path.exists() || part.contains(['.', '/']));
            if presets(part).is_ok() || !may_be_file {
                self.start_from(part).map_err(Error::Input)?;
                continue;
            }
            let source = Source::read(&path)?;
            if source.0.is_empty() {
                return Err(Error::in_file(
                    &path,
                    "it sets nothing; start with preset = \"urban\"",
                ));
            }
            self.apply(source)?;
        }
        Ok(())
    }

    /// Takes the settings of a scenario file.
    pub fn apply(&mut self, mut source: Source) -> Result<()> {
        if let Some(scenario) = source.take("scenario") {
            return Err(scenario.error("this is a study; give it to `vndn sweep`"));
        }
        if let Some(preset) = source.take("preset") {
            let name =
                preset.value.as_str().ok_or_else(|| preset.error("`preset` takes a name"))?;
            for name in name.split(STACK) {
                self.start_from(name.trim()).map_err(|problem| preset.error(problem))?;
            }
        }
        source.0.into_iter().try_for_each(|setting| self.set(setting))
    }

    fn start_from(&mut self, name: &str) -> Result<(), String> {
        let (name, text) = (self.presets)(name)?;
        let mut source = Source::parse(text, Path::new(name)).map_err(|error| error.to_string())?;
        if let Some(parent) = source.take("preset") {
            self.start_from(parent.value.as_str().unwrap_or_default())?;
        }
        for mut setting in source.0 {
            let key = self.schema.find(&setting.key);
            if key.is_some_and(|key| key.outlasts_presets) && self.own.contains_key(&setting.key) {
                continue;
            }
            key.inspect(|key| normalize(&mut setting.value, key, &setting.folder));
            self.own.remove(&setting.key);
            self.preset.insert(setting.key.clone(), setting);
        }
        Ok(())
    }

    pub fn set(&mut self, mut setting: Setting) -> Result<()> {
        if setting.key.split('.').next() == Some("variant") {
            // It is tried now, so that a wrong key does not wait for the variant's turn.
            let inner = self.variants.add(setting, &self.schema.taken_names)?;
            return self.clone().set(inner);
        }
        setting.key = self.schema.canonical(&setting.key);
        let (name, shape) = (setting.key.as_str(), self.schema.shape_of(&setting.key));
        if matches!(shape, Shape::Named | Shape::Open) {
            return self.set_named(setting, shape);
        }
        let Some(key) = self.schema.find(name) else { return self.refuse(&setting, shape) };
        if is_none(&setting.value) && key.default.is_none() && key.word != Some(NONE) {
            self.remove(name);
        } else {
            normalize(&mut setting.value, key, &setting.folder);
            self.own.insert(setting.key.clone(), setting);
        }
        Ok(())
    }

    /// Takes a key under `[section.NAME]`, or that table itself.
    fn set_named(&mut self, mut setting: Setting, shape: Shape) -> Result<()> {
        let parts: Vec<&str> = setting.key.split('.').collect();
        let (section, is_open) = (parts[0], shape == Shape::Open);
        if parts.get(1).is_some_and(|name| name.starts_with('"')) {
            return Err(setting.error(format!(
                "the name of a {section} cannot hold a dot or start with a quotation mark; rename it"
            )));
        }
        match (parts.len(), &setting.value) {
            (count @ (1 | 2), Value::Table(keys)) if count == 1 || !keys.is_empty() => {
                return keys.iter().try_for_each(|(key, value)| {
                    let key = format!("{}.{}", setting.key, key.to_lowercase());
                    self.set(Setting { key, value: value.clone(), ..setting.clone() })
                });
            }
            (2, value) if is_open && (value.as_bool() == Some(false) || is_none(value)) => {
                self.remove(&setting.key);
                return Ok(());
            }
            (2, Value::Table(_)) => {}
            (2, Value::Boolean(true)) if is_open => setting.value = Table::new().into(),
            (3, _) => {
                let key = self.schema.find(&setting.key);
                key.inspect(|key| normalize(&mut setting.value, key, &setting.folder));
            }
            _ => {
                return Err(setting.error(format!(
                    "write [{section}.NAME] with no dot in NAME, and its keys under that; or \
                     {section}.NAME.KEY"
                )));
            }
        }
        self.own.insert(setting.key.clone(), setting);
        Ok(())
    }

    /// Removes a key, or all keys of a section.
    fn remove(&mut self, name: &str) {
        let is_kept = |key: &String, _: &mut Setting| !is_within(key, name);
        self.preset.retain(is_kept);
        self.own.retain(is_kept);
    }

    /// Refuses a setting that names no key, unless it is an empty section.
    fn refuse(&self, setting: &Setting, shape: Shape) -> Result<()> {
        let name = setting.key.as_str();
        let is_section = self.schema.keys().any(|(known, _)| is_within(known, name));
        let list = name.split('.').next().unwrap_or_default();
        Err(setting.error(match name {
            _ if is_section && setting.value.as_table().is_some_and(Table::is_empty) => {
                return Ok(());
            }
            _ if shape == Shape::List => format!(
                "`{list}` is a list: write [[{list}]] in a file, or --set '{list}=[{{KEY=VALUE}}]'"
            ),
            "preset" => "name the preset in place of the scenario".into(),
            "seed" | "runs" => format!(
                "`{name}` is no scenario key; use --{name}, or put it at the top of a study"
            ),
            _ => self.schema.unknown(name),
        }))
    }
}

/// Reading them.
impl Layers {
    pub fn variant(&self, name: &str) -> Option<&Variant> {
        self.variants.0.get(name)
    }

    /// All values, section by section, if each is within its range. `under` lies over the
    /// defaults, and under the preset.
    pub fn tree(&self, under: &Flat) -> Result<Table, Problem> {
        let mut tree = Table::new();
        self.schema.defaults().for_each(|(name, value)| insert(&mut tree, name, value.clone()));
        let displaced: Vec<&str> =
            self.own.keys().filter_map(|name| self.schema.find(name)?.displaces).collect();
        let preset = self.preset.iter().filter(|(name, _)| !displaced.contains(&name.as_str()));
        let chosen = preset.chain(&self.own).map(|(name, setting)| (name, &setting.value));
        for (name, value) in under.iter().chain(chosen) {
            self.schema.check(name, value)?;
            insert(&mut tree, name, value.clone());
        }
        Ok(tree)
    }

    /// Refuses a key of the user's that has no effect, and any value that the run cannot provide for.
    pub fn check_effects(&self, run: &Values) -> Result<()> {
        for name in self.preset.keys().chain(self.own.keys()) {
            let Some(key) = self.schema.find(name) else { continue };
            let unused = key.conditions.iter().find(|it| it.is_refused && (it.holds)(run));
            let lacking = key.requires - run.provided;
            let problem = match unused {
                Some(unused) if self.own.contains_key(name) => {
                    format!("`{name}` has no effect {}; remove it", unused.reason)
                }
                None if !lacking.is_empty() && run.get(name) != key.default.as_ref() => {
                    let usual = key.default.clone().unwrap_or(NONE.into());
                    format!("`{name}` needs {}; set it to {usual}", lacking.describe())
                }
                _ => continue,
            };
            return Err(self.locate(Problem::new(name, problem)));
        }
        Ok(())
    }

    /// Why a key that deserves only a warning has no effect in this run, if that is so.
    pub fn why_idle(&self, name: &str, run: &Values) -> Option<String> {
        let conditions = &self.schema.find(name)?.conditions;
        conditions.iter().find(|it| !it.is_refused && (it.holds)(run)).map(|it| it.reason.clone())
    }

    /// Puts before the text where the user has written the key.
    pub fn locate(&self, Problem { key, text }: Problem) -> Error {
        let whole_key = key.split('[').next().unwrap_or_default();
        // A key at its default is wrong only because of another, which the text names.
        let culprit = || self.own.values().find(|it| text.contains(&format!("`{}`", it.key)));
        let is_named = matches!(self.schema.shape_of(&key), Shape::Named | Shape::Open);
        let table = key.split('.').take(2).collect::<Vec<_>>().join(".");
        let beside = || self.own.values().find(|it| is_named && is_within(&it.key, &table));
        match self.own.get(whole_key).or_else(culprit).or_else(beside) {
            Some(setting) => setting.error(text),
            None => Error::Input(text),
        }
    }
}

fn is_none(value: &Value) -> bool {
    value.as_str().is_some_and(|word| word.trim().eq_ignore_ascii_case(NONE))
}

/// Whether `key` is `section` itself, or a key in it.
fn is_within(key: &str, section: &str) -> bool {
    key.strip_prefix(section).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
