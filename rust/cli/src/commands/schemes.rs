//! `vndn policies`, `strategies`, `consistency` and `applications`.

use itertools::{Itertools, chain};
use serde::Serialize;
use serde_json::json;
use vndn_core::engine::Declaration;
use vndn_core::strategy::Network;
use vndn_core::{Capabilities, Needs};
use vndn_world::schemes::{describe_networks, networks_of};
use vndn_world::{Error, Registry, Result, unknown};

use crate::output::{print, print_json, table, table_under, wrap};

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
    /// What a run must provide for it, and the ground truth that it reads.
    requires: Vec<String>,
    reads_truth: Vec<String>,
    /// Its own metrics, by the names that results have.
    metrics: Vec<String>,
    /// The start of its settings' keys.
    #[serde(skip)]
    section: String,
}

impl Listing {
    fn new(declared: &Declaration) -> Self {
        let &Declaration { kind, name, source, summary, aliases, rule, .. } = declared;
        let settings = declared
            .keys
            .iter()
            .filter_map(|key| Some((key.name.clone(), json!(key.default.as_ref()?))));
        let of_network = Capabilities::RADIO | Capabilities::TOPOLOGY;
        let (requires, truth) = (declared.requires - of_network, declared.needs & Needs::TRUTH);
        Self {
            name,
            kind: if kind == "policy" { "admission" } else { kind },
            source,
            summary,
            aliases,
            eviction: None,
            settings: settings.collect(),
            rule,
            after_description: declared.is_after_description,
            strategy: None,
            needs: networks(declared),
            requires: requires.iter_names().map(|(name, _)| name.to_lowercase()).collect(),
            reads_truth: truth.iter_names().map(|(name, _)| name.to_lowercase()).collect(),
            metrics: declared.metrics.iter().map(|metric| metric.name_under(name)).collect(),
            section: declared.section.clone(),
        }
    }

    fn source(&self) -> String {
        let note =
            if self.after_description { format!("; {AFTER_DESCRIPTION}") } else { String::new() };
        format!("{}{note}", self.source)
    }

    fn page(&self) -> String {
        let strategy = self.strategy.map(|it| format!("{it}; see `vndn strategies {it}`"));
        let facts = [
            ("rule", self.rule.to_owned()),
            ("also called", self.aliases.join(", ")),
            ("eviction", self.eviction.unwrap_or_default().to_owned()),
            ("strategy", strategy.unwrap_or_default()),
            ("needs", self.needs.clone().unwrap_or_default()),
            ("requires", self.requires.join(", ")),
            ("reads the truth", self.reads_truth.join(", ")),
            ("metrics", self.metrics.join(", ")),
        ];
        let facts = facts.into_iter().filter(|(_, text)| !text.is_empty());
        let rows =
            chain([("source", self.source())], facts).map(|(name, it)| [name.into(), wrap(&it)]);
        let setting = |(key, value)| format!("{}.{key} = {value}", self.section);
        let settings = self.settings.iter().map(setting).join("\n");
        let settings = if settings.is_empty() { "none".into() } else { settings };
        let rows = rows.chain([["settings".into(), settings]]);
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

fn networks(declared: &Declaration) -> Option<String> {
    let networks = networks_of(declared);
    (networks != Network::ALL).then(|| describe_networks(&networks))
}

pub fn policies(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let admissions = registry.admissions().iter().map(|policy| {
        let (eviction, strategy) = (Some(policy.terms.eviction), policy.terms.strategy);
        let own = registry.strategies().iter().find(|own| Some(own.name) == strategy);
        let needs = networks(own.map_or(&policy.declared, |own| &own.declared));
        Listing { eviction, strategy, needs, ..Listing::new(policy) }
    });
    let evictions = registry.evictions().iter().map(|eviction| Listing::new(eviction));
    show("policy", admissions.chain(evictions).collect(), arguments)
}

pub fn strategies(registry: &Registry, arguments: &Arguments) -> Result<()> {
    show("strategy", registry.strategies().iter().map(|it| Listing::new(it)).collect(), arguments)
}

pub fn consistency(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let all = registry.consistency_methods().iter().map(|method| Listing::new(method));
    show("consistency method", all.collect(), arguments)
}

pub fn applications(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let all = registry.applications().iter().map(|application| {
        let (mut listing, terms) = (Listing::new(application), &application.terms);
        if !application.has_own_section() {
            let placing = [("nodes".into(), json!(terms.nodes)), ("share".into(), json!(1.0))];
            listing.settings.extend(placing);
            listing
                .settings
                .extend(terms.access_category.map(|own| ("access_category".into(), json!(own))));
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
        return print(all.iter().map(Listing::page).join("\n\n"));
    }
    let row = |it: &Listing| [it.name.into(), it.kind.into(), it.summary.into(), it.source()];
    print(table_under(&["name", "kind", "what it does", "source"], all.iter().map(row)))
}
