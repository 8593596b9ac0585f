//! What a stored plan says of a scenario beside its keys.

use std::collections::BTreeMap;
use std::path::PathBuf;

use toml::Value;
use vndn_config::Schema;
use vndn_core::keys::{Form, Values};

use crate::scenario::Scenario;
use crate::schemes::Schemes;

/// The values of keys whose defaults follow from other keys or from a scheme. Captions must say what
/// a run has used. A key that is set may have an entry too.
pub fn implied_values(
    scenario: &Scenario,
    schemes: &Schemes,
    schema: &Schema,
) -> BTreeMap<String, Value> {
    let run = Values { tree: &scenario.tree(), provided: schemes.provided(scenario) };
    let declared =
        schema.keys().filter_map(|(name, key)| Some((name.to_owned(), key.implied?(&run))));
    let mut values: BTreeMap<String, Value> = declared.collect();
    for ((name, group), store) in scenario.group.iter().zip(&schemes.groups) {
        let own = [
            ("policy", store.policy.name.into()),
            ("eviction", store.eviction.name.into()),
            ("capacity", group.capacity.unwrap_or(scenario.cache.capacity).into()),
        ];
        values.extend(own.map(|(key, value)| (format!("group.{name}.{key}"), value)));
    }
    if let Some((stations, _)) = &schemes.stations {
        // Where they follow the scenario's policy, that is the column's own label.
        let follows = stations.policy.name == schemes.store.policy.name;
        let policy = if follows { "the scenario's" } else { stations.policy.name };
        values.insert("cellular.policy".into(), policy.into());
    }
    // The first is the catalog's, whose keys are those of the workload.
    for (name, chosen) in scenario.application.keys().zip(&schemes.applications[1..]) {
        let category = chosen.access_category.unwrap_or(scenario.radio.access_category);
        let placing = [
            ("nodes", Value::try_from(chosen.nodes).ok()),
            ("share", Some(chosen.share.into())),
            ("access_category", Value::try_from(category).ok()),
        ];
        let own = chosen.scheme.keys.iter().map(|key| (&*key.name, key.default.clone()));
        let all = own.chain(placing).filter_map(|(key, value)| Some((key, value?)));
        values.extend(all.map(|(key, value)| (format!("application.{name}.{key}"), value)));
    }
    values
}

/// Each key that names a file whose digest is part of a result's name.
pub fn files(scenario: &Scenario, schema: &Schema) -> BTreeMap<String, PathBuf> {
    let keys = schema.keys().filter(|(_, key)| key.form == Form::File);
    let file = |(name, key): (&str, &vndn_core::keys::Key)| {
        let path = Values::find(&scenario.values, name)?.as_str()?;
        (key.word != Some(path)).then(|| (name.to_owned(), path.into()))
    };
    keys.filter_map(file).collect()
}
