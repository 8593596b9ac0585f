//! `vndn keys` and `vndn metrics`, which list what the features have declared.

use serde_json::json;
use vndn_config::{Section, Shape, describe_range};
use vndn_core::keys::Key;
use vndn_world::settings::schema;
use vndn_world::{Description, Registry, Result, metrics};

use crate::output::{print, print_json, table, table_under, wrap};

/// List the scenario keys, with their defaults, ranges and meanings
#[derive(clap::Args)]
pub struct Keys {
    /// List only the keys that start so, such as `radio`
    #[arg(default_value = "")]
    start: String,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

/// List the metrics that every run has, with their meanings
#[derive(clap::Args)]
pub struct Metrics {
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    /// Print a Markdown table
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

pub fn keys(registry: &Registry, arguments: &Keys) -> Result<()> {
    let (schema, start) = (schema(registry), arguments.start.to_lowercase());
    let mut all: Vec<(String, &Key)> = Vec::new();
    for Section { name, shape, keys, .. } in schema.sections() {
        let section = match shape {
            Shape::Table => name.clone(),
            Shape::List => format!("{name}[]"),
            Shape::Named | Shape::Open => format!("{name}.NAME"),
        };
        all.extend(keys.iter().map(|key| (Section::join(&section, &key.name), key)));
    }
    all.retain(|(name, _)| name.starts_with(&start));
    if all.is_empty() {
        return Err(vndn_world::Error::Input(schema.unknown(&start)));
    }
    if arguments.json {
        let describe = |(name, key): &(String, &Key)| {
            let Key { default, example, range, meaning, .. } = key;
            json!({"key": name, "default": default, "example": example, "range": range, "meaning": meaning})
        };
        return print_json(&Vec::from_iter(all.iter().map(describe)));
    }
    let row = |(name, key): &(String, &Key)| {
        let default = key.default.as_ref().map_or("-".into(), ToString::to_string);
        let range = describe_range(key).map_or(String::new(), |range| format!(" ({range})"));
        vec![name.clone(), default, wrap(&format!("{}{range}", key.meaning))]
    };
    print(table_under(&["key", "default", "meaning"], all.iter().map(row)))
}

pub fn metrics(registry: &Registry, arguments: &Metrics) -> Result<()> {
    let all = Description::of_all("", &metrics::declared(registry));
    if arguments.json {
        return print_json(&all);
    }
    if arguments.markdown {
        print("| Metric | Meaning |\n|---|---|")?;
        return all.iter().try_for_each(|it| print(format!("| `{}` | {} |", it.name, it.meaning)));
    }
    print(table(all.iter().map(|it| vec![it.name.clone(), wrap(&it.meaning)])))
}
