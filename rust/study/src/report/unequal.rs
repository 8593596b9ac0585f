//! The settings in which compared schemes differ, beside their names. A strategy may bring a window
//! of its own, and a variant any key.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;

use crate::plan::{POLICY, Plan, Point, STRATEGY};

/// These say which scheme it is, as its name does.
const NAMING: [&str; 6] = [
    POLICY,
    STRATEGY,
    "cache.variant",
    "cache.after_description",
    "cache.displaced_eviction",
    "python",
];
const EVICTION: &str = "cache.eviction";

type Settings = BTreeMap<String, String>;

pub struct Unequal {
    /// Each policy and strategy, in the plan's order.
    pub schemes: Vec<String>,
    /// Each key, with its value under each scheme.
    pub rows: Vec<(String, Vec<String>)>,
}

impl Unequal {
    pub fn of(plan: &Plan) -> Self {
        Self::labelled(plan, Point::shown)
    }

    /// With the labels that `labels_of` gives each point.
    pub fn labelled(plan: &Plan, labels_of: fn(&Point) -> &[String]) -> Self {
        let labels = |point: &Point, of_scheme: bool| {
            let all = plan.keys.iter().zip(labels_of(point));
            let chosen = all.filter(|it| [POLICY, STRATEGY].contains(&&**it.0) == of_scheme);
            chosen.map(|it| &**it.1).collect::<Vec<_>>().join(", ")
        };
        // By the other settings that vary, the first scheme's.
        let mut references = HashMap::<String, Settings>::new();
        let (mut schemes, mut keys) = (Vec::<(String, Settings)>::new(), BTreeSet::new());
        for point in &plan.points {
            let (scheme, own) = (labels(point, true), settings(point));
            let usual = references.entry(labels(point, false)).or_insert_with(|| own.clone());
            let differs = |key: &&String| own.get(*key) != usual.get(*key);
            keys.extend(own.keys().chain(usual.keys()).filter(differs).cloned());
            if schemes.iter().all(|it| it.0 != scheme) {
                schemes.push((scheme, own));
            }
        }
        let row = |key: String| {
            let value = |it: &(_, Settings)| it.1.get(&key).cloned().unwrap_or("none".into());
            let values = schemes.iter().map(value).collect();
            (key, values)
        };
        let rows = keys.into_iter().map(row).collect();
        Self { rows, schemes: schemes.into_iter().map(|it| it.0).collect() }
    }

    /// The same in words, with each scheme against the first. `None` if nothing differs.
    pub fn sentences(&self) -> Option<String> {
        let mut alike: Vec<(String, Vec<&str>)> = Vec::new();
        for (column, scheme) in self.schemes.iter().enumerate() {
            let own = self.rows.iter().filter(|(_, values)| values[column] != values[0]);
            let own = own.map(|(key, it)| format!("{key} = {} (not {})", it[column], it[0]));
            let own = own.collect::<Vec<_>>().join(", ");
            match alike.iter_mut().find(|it| it.0 == own) {
                Some((_, schemes)) => schemes.push(scheme),
                None => alike.push((own, vec![scheme])),
            }
        }
        let sentence =
            |(own, schemes): &(String, Vec<&str>)| format!("{}: {own}.", Self::in_short(schemes));
        let sentences: Vec<String> = alike.iter().skip(1).map(sentence).collect();
        (!sentences.is_empty()).then(|| format!("Settings that differ. {}", sentences.join(" ")))
    }

    /// Many policies under one strategy are called by that.
    fn in_short(schemes: &[&str]) -> String {
        let last_parts: BTreeSet<_> = schemes.iter().map(|it| it.rsplit(", ").next()).collect();
        match last_parts.first() {
            Some(Some(shared)) if last_parts.len() == 1 && schemes.len() > 3 => {
                format!("{} rows with {shared}", schemes.len())
            }
            _ => schemes.join("; "),
        }
    }
}

fn settings(point: &Point) -> Settings {
    let mut all = Settings::new();
    flatten("", &serde_json::from_str(point.scenario.get()).unwrap_or_default(), &mut all);
    // Only a variant's name hides its eviction.
    let hides_eviction = all.get("cache.variant").is_some_and(|name| !name.contains('+'));
    all.retain(|key, _| !NAMING.contains(&&**key) && !key.starts_with("python."));
    let eviction = all.remove(EVICTION).filter(|it| hides_eviction && it != "lru");
    all.extend(eviction.map(|it| (EVICTION.to_owned(), it)));
    all
}

fn flatten(key: &str, value: &Value, into: &mut Settings) {
    match value {
        Value::Object(fields) => fields.iter().for_each(|(name, it)| {
            flatten(format!("{key}.{name}").trim_start_matches('.'), it, into)
        }),
        Value::Null => {}
        Value::String(text) => _ = into.insert(key.to_owned(), text.clone()),
        other => _ = into.insert(key.to_owned(), other.to_string()),
    }
}
