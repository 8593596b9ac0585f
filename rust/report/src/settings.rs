//! The settings of one point, by the keys that a user writes.

use std::collections::BTreeMap;

use serde_json::Value;
use vndn_study::Point;

pub const UNSET: &str = "unset";
/// These are in a stored scenario, but are no keys. Only release 3 has stored the second.
const DERIVED: [&str; 4] =
    ["cache.variant", "cache.after_description", "cache.displaced_eviction", "radio.errors"];

type Texts = BTreeMap<String, String>;

#[derive(Clone)]
pub struct Settings {
    set: Texts,
    /// What a key is worth where it is not set.
    implied: Texts,
    /// Its name is a variant's, which says nothing of its policy and eviction.
    pub is_variant: bool,
}

impl Settings {
    pub fn of(point: &Point) -> Self {
        let mut scenario = point.stored_scenario();
        let classes = scenario.as_object_mut().and_then(|it| it.remove("python"));
        let (mut set, mut implied) = (Texts::new(), Texts::new());
        flatten("", &scenario, &mut set);
        point.implied.iter().for_each(|(key, value)| flatten(key, value, &mut implied));
        for (label, class) in classes.iter().filter_map(Value::as_object).flatten() {
            let name = class["name"].as_str().unwrap_or_default().to_lowercase();
            let is_application = label.starts_with("application.") && !label.contains(':');
            let section = if is_application { label.clone() } else { format!("python.{name}") };
            flatten(&section, &class["settings"], &mut set);
            flatten(&section, &class["defaults"], &mut implied);
        }
        // An application may be on without any key of its own.
        for name in scenario["application"].as_object().into_iter().flat_map(|it| it.keys()) {
            set.insert(format!("application.{name}"), "true".into());
        }
        let is_variant = set.get("cache.variant").is_some_and(|name| !name.contains('+'));
        set.retain(|key, _| !DERIVED.contains(&&**key));
        Self { set, implied, is_variant }
    }

    pub fn value(&self, key: &str) -> &str {
        let is_switch = key.strip_prefix("application.").is_some_and(|it| !it.contains('.'));
        let absent = if is_switch { "false" } else { UNSET };
        self.set.get(key).or(self.implied.get(key)).map_or(absent, String::as_str)
    }

    /// The keys that either has set, and whose values differ.
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a String> {
        let keys = self.set.keys().chain(other.set.keys());
        keys.filter(|key| !is_same(self.value(key), other.value(key)))
    }
}

/// A number may be written as 1 or as 1.0.
pub fn is_same(a: &str, b: &str) -> bool {
    a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a))
}

fn flatten(key: &str, value: &Value, into: &mut Texts) {
    match value {
        Value::Object(fields) => fields.iter().for_each(|(name, it)| {
            flatten(format!("{key}.{name}").trim_start_matches('.'), it, into)
        }),
        Value::Null => {}
        Value::String(text) => _ = into.insert(key.to_owned(), text.clone()),
        other => _ = into.insert(key.to_owned(), other.to_string()),
    }
}
