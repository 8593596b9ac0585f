//! All keys that the features have declared.

use std::collections::BTreeMap;
use std::path::Path;

use toml::Value;
use vndn_core::keys::{Form, Key, Problem};
use vndn_text::unknown;

use crate::reference;
use crate::section::{Section, Shape};

#[derive(Default)]
pub struct Schema {
    /// In the order in which they were first added.
    sections: Vec<Section>,
    /// The keys that have a fixed name. A list is one key.
    keys: BTreeMap<String, Key>,
    /// Other names for sections.
    aliases: Vec<(String, String)>,
    /// The names that a variant cannot have.
    pub taken_names: Vec<&'static str>,
}

impl Schema {
    /// Adds these keys to their section. A key that is there already keeps its declaration.
    pub fn add(&mut self, mut section: Section) {
        match section.shape {
            Shape::Table => section.keys.retain(|key| {
                let name = Section::join(&section.name, &key.name);
                !self.keys.contains_key(&name) && self.keys.insert(name, key.clone()).is_none()
            }),
            Shape::List => {
                let mut list = Key::new(&section.name, &section.meaning, &None::<()>);
                list.conditions = section.keys[0].conditions.clone();
                self.keys.insert(section.name.clone(), list);
            }
            Shape::Named | Shape::Open => {}
        }
        match self.sections.iter_mut().find(|known| known.name == section.name) {
            Some(known) => known.keys.extend(section.keys),
            None => self.sections.push(section),
        }
    }

    /// Lets `alias.KEY` stand for `section.KEY`.
    pub fn add_alias(&mut self, alias: String, section: &str) {
        if alias != section {
            self.aliases.push((alias, section.to_owned()));
        }
    }

    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// Each key that has a fixed name.
    pub fn keys(&self) -> impl Iterator<Item = (&str, &Key)> {
        self.keys.iter().map(|(name, key)| (name.as_str(), key))
    }

    /// The keys that every scenario has, unless they are set. Those of an open section are left
    /// out, since any key there switches its part on.
    pub fn defaults(&self) -> impl Iterator<Item = (&str, &Value)> {
        let usual = self.keys().filter(|(name, _)| self.shape_of(name) != Shape::Open);
        usual.filter_map(|(name, key)| Some((name, key.default.as_ref()?)))
    }

    /// The declaration of a dotted key.
    pub fn find(&self, name: &str) -> Option<&Key> {
        self.keys.get(name).or_else(|| {
            let [_, _, last] = name.split('.').collect::<Vec<_>>()[..] else { return None };
            let section = self.section_of(name).filter(|it| it.shape != Shape::Table)?;
            section.keys.iter().find(|key| key.name == last && section.shape != Shape::List)
        })
    }

    pub fn unknown(&self, name: &str) -> String {
        unknown("key", name, self.keys().map(|(known, _)| known).chain(["preset"]))
    }

    /// The shape of the section that the key's first part names.
    pub(crate) fn shape_of(&self, name: &str) -> Shape {
        self.section_of(name).map_or(Shape::Table, |section| section.shape)
    }

    fn section_of(&self, name: &str) -> Option<&Section> {
        let first = name.split('.').next()?;
        self.sections.iter().find(|section| section.name == first)
    }

    /// The key without an alias.
    pub(crate) fn canonical(&self, name: &str) -> String {
        let resolve = |(alias, section): &(String, String)| {
            let rest = name.strip_prefix(alias)?;
            // The switch and the common keys of an open section stay in it.
            let may_move = rest.starts_with('.') && self.find(name).is_none();
            let stays =
                self.shape_of(section) == Shape::Open && rest.chars().take(1).all(|it| it == '.');
            (may_move || stays).then(|| format!("{section}{rest}"))
        };
        self.aliases.iter().find_map(resolve).unwrap_or_else(|| name.to_owned())
    }

    /// Refuses a number that is out of its range, and a key that an item of a list does not have.
    pub(crate) fn check(&self, name: &str, value: &Value) -> Result<(), Problem> {
        let list = self.section_of(name).filter(|section| section.shape == Shape::List);
        let (Some(list), Some(items)) = (list, value.as_array()) else {
            return self.find(name).map_or(Ok(()), |key| key.check(name, value));
        };
        for (index, item) in items.iter().enumerate() {
            for (field, value) in item.as_table().into_iter().flatten() {
                let whole = format!("{name}[{index}].{field}");
                let Some(key) = list.keys.iter().find(|key| key.name == *field) else {
                    let problem = unknown("key", field, list.keys.iter().map(|key| &*key.name));
                    let text = format!("`{whole}`: {problem} {}", list.meaning);
                    return Err(Problem::new(&whole, text));
                };
                key.check(&whole, value)?;
            }
        }
        Ok(())
    }
}

/// Brings a value into the one form in which it is stored. `folder` is that of its file.
pub fn normalize(value: &mut Value, key: &Key, folder: &Path) {
    let is_real = key.default.as_ref().or(key.example.as_ref()).is_some_and(Value::is_float);
    match value {
        _ if key.form == Form::Verbatim => {}
        Value::String(word) if key.word.is_some_and(|it| it.eq_ignore_ascii_case(word.trim())) => {
            *word = word.trim().to_lowercase();
        }
        Value::String(path) if key.form != Form::Plain => *path = locate(folder, path),
        Value::String(class) if reference::is_reference(class) => {
            *class = reference::locate(class, folder);
        }
        Value::String(word) => *word = word.trim().to_lowercase(),
        Value::Datetime(moment) => *value = moment.to_string().into(),
        Value::Float(number) if key.is_count() && number.fract() == 0.0 => {
            *value = (*number as i64).into();
        }
        Value::Integer(number) if is_real => *value = (*number as f64).into(),
        Value::Array(items) => items.iter_mut().for_each(|item| normalize(item, key, folder)),
        Value::Table(table) => {
            let entries = std::mem::take(table).into_iter();
            *table = entries.map(|(name, value)| (name.to_lowercase(), value)).collect();
            table.iter_mut().for_each(|(_, value)| normalize(value, key, folder));
        }
        _ => {}
    }
}

/// A scenario from Windows may have backslashes in its paths.
fn locate(folder: &Path, path: &str) -> String {
    let written = folder.join(path);
    let path = if written.exists() { written } else { folder.join(path.replace('\\', "/")) };
    std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned()
}
