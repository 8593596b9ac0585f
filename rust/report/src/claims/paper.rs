//! A file of `ns3-scenarios/claims`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use toml::Value;
use vndn_study::EngineName;
use vndn_world::{Error, Result, unknown};

use crate::marks::COMPLETION;

const PAPERS: [(&str, &str); 4] = [
    ("fdc", include_str!("../../../../ns3-scenarios/claims/fdc.toml")),
    ("dante", include_str!("../../../../ns3-scenarios/claims/dante.toml")),
    ("regions", include_str!("../../../../ns3-scenarios/claims/regions.toml")),
    ("clusters", include_str!("../../../../ns3-scenarios/claims/clusters.toml")),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    #[serde(skip)]
    pub name: &'static str,
    pub title: String,
    pub(super) source: String,
    #[serde(rename = "experiment")]
    pub(super) experiments: BTreeMap<String, Experiment>,
    #[serde(rename = "table")]
    pub(super) tables: Vec<Table>,
    /// Why claims are contradicted, by a short name.
    pub(super) causes: BTreeMap<String, String>,
}

/// A built-in study, and what is changed in it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    pub study: String,
    /// `None` for `fast`.
    pub engine: Option<EngineName>,
    pub runs: Option<u64>,
    #[serde(default)]
    pub set: BTreeMap<String, Value>,
    #[serde(default)]
    pub vary: BTreeMap<String, Value>,
    #[serde(default)]
    pub needs_garr: bool,
}

/// Each of its claims is tested under each of its readings.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub title: String,
    pub note: Option<String>,
    pub readings: Vec<Reading>,
    pub claims: Vec<Claim>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reading {
    pub title: String,
    pub experiment: String,
    /// Only these of its points. `KEY!=VALUE` leaves some out.
    #[serde(default)]
    pub at: String,
}

/// Points are named by `KEY=VALUE` terms between spaces, and a bare word is a policy.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    #[serde(default)]
    pub figure: String,
    pub metric: String,
    #[serde(default)]
    pub of: String,
    /// What differs in the point that each is compared with.
    pub against: Option<String>,
    /// `None` for a question of our own.
    pub published: Option<Published>,
    /// We could not build what the paper compares with.
    #[serde(default, skip_serializing)]
    pub has_no_mark: bool,
    #[serde(skip_serializing)]
    pub cause: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Published {
    Higher,
    Lower,
    /// As a share of what it is compared with.
    Change(f64),
    Value(f64),
    Range(f64, f64),
}

impl Paper {
    pub fn names() -> impl Iterator<Item = &'static str> {
        PAPERS.iter().map(|(name, _)| *name)
    }

    pub fn open(name: &str) -> Result<Self> {
        let found = PAPERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let (name, text) =
            found.ok_or_else(|| Error::Input(unknown("paper", name, Self::names())))?;
        let damaged = |error| Error::Run(format!("the claims of `{name}`: {error}"));
        Ok(Self { name, ..toml::from_str(text).map_err(damaged)? })
    }

    /// Those that its claims read from an experiment.
    pub(super) fn metrics_of(&self, experiment: &str) -> BTreeSet<&str> {
        let uses_it = |table: &&Table| table.readings.iter().any(|it| it.experiment == experiment);
        let claims = self.tables.iter().filter(uses_it).flat_map(|it| &it.claims);
        claims.map(|it| &*it.metric).chain([COMPLETION]).collect()
    }
}
