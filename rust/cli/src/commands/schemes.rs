//! `vndn policies`, `strategies`, `consistency` and `applications`.

use serde::Serialize;
use serde_json::json;
use vndn_core::Needs;
use vndn_core::engine::Entry;
use vndn_core::strategy::Network;
use vndn_scenario::settings::{Consistency, describe_networks, networks_of};
use vndn_scenario::{Error, Registry, Result, unknown};

use crate::output::{print, print_json, table, wrap};

const AFTER_DESCRIPTION: &str = "after the description";

#[derive(clap::Args)]
pub struct Arguments {
    /// Print this one's rule, source and settings
    name: Option<String>,
    /// Print a JSON array, with the settings of each
    #[arg(long)]
    json: bool,
    /// Print a Markdown table, with the rule of each
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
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
    settings: serde_json::Map<String, serde_json::Value>,
    rule: &'static str,
    after_description: bool,
    /// The one that an admission policy is made with.
    strategy: Option<&'static str>,
    /// The scenarios that it works in, unless that is all.
    needs: Option<String>,
    /// An application's own, by the names that results have.
    #[serde(skip_serializing_if = "Option::is_none")]
    metrics: Option<Vec<String>>,
    /// The start of its settings' keys.
    #[serde(skip)]
    section: String,
}

impl Listing {
    fn new<F, T>(kind: &'static str, entry: &Entry<F, T>, runs_on: &[Network]) -> Self {
        let &Entry { name, source, summary, aliases, rule, ref defaults, .. } = entry;
        let runs_on = match runs_on {
            _ if entry.needs.contains(Needs::CENTRAL_CACHE) => &[Network::Wires],
            all if all == Network::ALL && entry.needs.intersects(Needs::OF_A_RADIO) => {
                Network::WITH_RADIO
            }
            some => some,
        };
        Self {
            name,
            kind,
            source,
            summary,
            aliases,
            eviction: None,
            settings: defaults.iter().map(|(key, it)| (key.clone(), json!(it))).collect(),
            rule,
            after_description: entry.is_after_description,
            strategy: None,
            metrics: None,
            needs: (runs_on != Network::ALL).then(|| describe_networks(runs_on)),
            section: format!("{}.{name}", if kind == "admission" { "policy" } else { kind }),
        }
    }

    fn source(&self) -> String {
        match self.after_description {
            true => format!("{}; {AFTER_DESCRIPTION}", self.source),
            false => self.source.to_owned(),
        }
    }

    fn page(&self) -> String {
        let mut rows = vec![("source", self.source())];
        rows.extend((!self.rule.is_empty()).then(|| ("rule", self.rule.to_owned())));
        rows.extend((!self.aliases.is_empty()).then(|| ("also called", self.aliases.join(", "))));
        rows.extend(self.eviction.map(|it| ("eviction", it.to_owned())));
        rows.extend(
            self.strategy.map(|it| ("strategy", format!("{it}; see `vndn strategies {it}`"))),
        );
        rows.extend(self.needs.clone().map(|it| ("needs", it)));
        rows.extend(
            self.metrics.as_ref().filter(|it| !it.is_empty()).map(|it| ("metrics", it.join(", "))),
        );
        let mut rows: Vec<_> =
            rows.into_iter().map(|(name, it)| vec![name.into(), wrap(&it)]).collect();
        let settings =
            self.settings.iter().map(|(key, it)| format!("{}.{key} = {it}", self.section));
        let settings = settings.collect::<Vec<_>>().join("\n");
        rows.push(vec![
            "settings".into(),
            if settings.is_empty() { "none".into() } else { settings },
        ]);
        format!("{} ({}): {}\n\n{}", self.name, self.kind, self.summary, table(rows))
    }

    fn markdown_row(&self) -> String {
        let mut rule = if self.rule.is_empty() { self.summary } else { self.rule }.to_owned();
        for (key, value) in &self.settings {
            rule = rule.replacen(&format!("`{key}`"), &format!("`{key}` ({value})"), 1);
        }
        format!("| `{}` | {} | {rule} | {} |", self.name, self.kind, self.source())
    }
}

pub fn policies(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let admissions = registry.admissions().iter().map(|it| {
        let strategy = registry.strategies().iter().find(|own| Some(own.name) == it.terms.strategy);
        let runs_on = &strategy.map_or(it.terms.runs_on.to_vec(), networks_of);
        let (eviction, strategy) = (Some(it.terms.eviction), it.terms.strategy);
        Listing { eviction, strategy, ..Listing::new("admission", it, runs_on) }
    });
    let evictions =
        registry.evictions().iter().map(|it| Listing::new("eviction", it, Network::ALL));
    show("policy", admissions.chain(evictions).collect(), arguments)
}

pub fn strategies(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let all = registry.strategies().iter().map(|it| {
        let listing = Listing::new("strategy", it, &networks_of(it));
        Listing { section: it.terms.section.map_or(listing.section, str::to_owned), ..listing }
    });
    show("strategy", all.collect(), arguments)
}

pub fn consistency(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let all = registry.consistency_methods().iter().map(|it| {
        let listing = Listing::new("consistency", it, it.terms);
        let section = Consistency::is_built_in(it.name).then(|| "consistency".to_owned());
        Listing { section: section.unwrap_or(listing.section), ..listing }
    });
    show("consistency method", all.collect(), arguments)
}

pub fn applications(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let all = registry.applications().iter().map(|it| {
        let mut listing = Listing::new("application", it, it.terms.runs_on);
        listing.metrics = Some(
            it.terms.metrics.iter().map(|own| format!("{}.{}", it.name, own.name())).collect(),
        );
        match it.terms.section {
            Some(section) => listing.section = section.to_owned(),
            None => listing.settings.extend(
                [("nodes".into(), json!(it.terms.nodes)), ("share".into(), json!(1.0))]
                    .into_iter()
                    .chain(
                        it.terms.access_category.map(|own| ("access_category".into(), json!(own))),
                    ),
            ),
        }
        listing
    });
    show("application", all.collect(), arguments)
}

fn show(kind: &str, mut all: Vec<Listing>, arguments: &Arguments) -> Result<()> {
    if let Some(name) = arguments.name.as_ref().map(|it| it.to_lowercase()) {
        let problem = unknown(kind, &name, all.iter().map(|it| it.name));
        all.retain(|it| it.name == name || it.aliases.contains(&&*name));
        if all.is_empty() {
            return Err(Error::Input(problem));
        }
    }
    if arguments.json {
        return print_json(&all);
    }
    if arguments.markdown {
        print("| Name | Kind | Rule | Source |\n|---|---|---|---|")?;
        return all.iter().try_for_each(|it| print(it.markdown_row()));
    }
    if arguments.name.is_some() {
        return print(all.iter().map(Listing::page).collect::<Vec<_>>().join("\n\n"));
    }
    let header = ["name", "kind", "what it does", "source"].map(String::from).to_vec();
    let row = |it: &Listing| vec![it.name.into(), it.kind.into(), it.summary.into(), it.source()];
    print(table([header].into_iter().chain(all.iter().map(row))))
}
