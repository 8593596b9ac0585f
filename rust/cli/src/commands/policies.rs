use serde::Serialize;
use vndn_policies::registry::{self, Entry};
use vndn_scenario::Result;

use crate::output::{print, print_json, table};

/// List the admission and eviction policies
#[derive(clap::Args)]
pub struct Arguments {
    /// Print a JSON array, with each policy's settings
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listing {
    name: &'static str,
    kind: &'static str,
    source: &'static str,
    summary: &'static str,
    aliases: &'static [&'static str],
    /// The one that an admission policy runs with, unless `cache.eviction` is set.
    eviction: Option<&'static str>,
    settings: serde_json::Value,
}

fn listing<P: ?Sized>(kind: &'static str, entry: Entry<P>) -> Listing {
    let Entry { name, source, summary, aliases, eviction, defaults, .. } = entry;
    Listing {
        name,
        kind,
        source,
        summary,
        aliases,
        eviction,
        settings: serde_json::json!(defaults),
    }
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let admissions = registry::admissions().into_iter().map(|it| listing("admission", it));
    let evictions = registry::evictions().into_iter().map(|it| listing("eviction", it));
    let all: Vec<Listing> = admissions.chain(evictions).collect();
    if arguments.json {
        return print_json(&all);
    }
    let header = ["name", "kind", "what it does", "source"];
    let rows = all.iter().map(|it| [it.name, it.kind, it.summary, it.source]);
    print(table([header].into_iter().chain(rows).map(|row| row.map(String::from).to_vec())))
}
