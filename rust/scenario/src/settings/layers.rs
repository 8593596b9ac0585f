//! Dotted keys with their values, from which the layers of a scenario are made.

use std::collections::BTreeMap;
use std::path::Path;

use toml::{Table, Value};
use vndn_inputs::Result;

use super::presets::DEFAULTS;
use super::scenario::Consistency;
use super::source::Source;
use crate::python;
use crate::registry::Registry;

pub type Values = BTreeMap<String, Value>;

pub fn values_of(toml: &str, name: &str) -> Result<Values> {
    Ok(Source::parse(toml, Path::new(name))?.0.into_iter().map(|it| (it.key, it.value)).collect())
}

pub fn default_values(registry: &Registry) -> Values {
    let mut values = values_of(DEFAULTS, "defaults").expect("the defaults are TOML");
    let admissions = registry.admissions().iter().map(|it| ("policy", it.name, &it.defaults));
    let evictions = registry.evictions().iter().map(|it| ("eviction", it.name, &it.defaults));
    let strategies = registry.strategies().iter().filter(|it| it.terms.section.is_none());
    let strategies = strategies.map(|it| ("strategy", it.name, &it.defaults));
    let methods =
        registry.consistency_methods().iter().filter(|it| !Consistency::is_built_in(it.name));
    let methods = methods.map(|it| ("consistency", it.name, &it.defaults));
    for (section, name, defaults) in admissions.chain(evictions).chain(strategies).chain(methods) {
        values.extend(
            defaults.iter().map(|(key, it)| (format!("{section}.{name}.{key}"), it.clone())),
        );
    }
    values
}

pub fn locate(folder: &Path, path: &str) -> String {
    let written = folder.join(path);
    let path = if written.exists() { written } else { folder.join(path.replace('\\', "/")) };
    std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned()
}

/// Words are taken in any case, and `1e5` where a count is wanted.
pub fn normalize(value: &mut Value, counts: bool, folder: &Path) {
    match value {
        Value::String(class) if python::is_reference(class) => {
            *class = python::locate(class, folder)
        }
        Value::String(word) => *word = word.trim().to_lowercase(),
        Value::Datetime(moment) => *value = moment.to_string().into(),
        Value::Float(number) if counts && number.fract() == 0.0 => *value = (*number as i64).into(),
        Value::Array(items) => items.iter_mut().for_each(|item| normalize(item, counts, folder)),
        Value::Table(table) => {
            let entries = std::mem::take(table).into_iter();
            *table = entries.map(|(key, value)| (key.to_lowercase(), value)).collect();
            table.iter_mut().for_each(|(_, value)| normalize(value, counts, folder));
        }
        _ => {}
    }
}

pub fn insert(table: &mut Table, key: &str, value: Value) {
    match key.split_once('.') {
        Some((section, rest)) => {
            if let Value::Table(inner) = table.entry(section).or_insert(Table::new().into()) {
                insert(inner, rest, value);
            }
        }
        // An empty section only says that it is there.
        None if value.as_table().is_some_and(Table::is_empty) && table.contains_key(key) => {}
        None => drop(table.insert(key.to_owned(), value)),
    }
}
