//! A scheme's class, and where its instances live.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use vndn_core::Needs;
use vndn_core::application::Nodes;

use crate::calls::{Answer, Call, Hook, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Admission,
    Eviction,
    Application,
}

/// A class, as the package describes it. It is part of the scenario, and so of a stored result's name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Class {
    pub file: PathBuf,
    pub name: String,
    pub kind: Kind,
    pub needs: Vec<String>,
    /// The eviction that an admission policy runs with.
    pub eviction: String,
    /// Where an application runs.
    pub nodes: Option<Nodes>,
    /// Its metrics, each with whether it is a sum.
    pub metrics: Vec<(String, bool)>,
    /// The hooks that it overrides. No other is called.
    pub hooks: Vec<Hook>,
    pub settings: Map<String, Value>,
    /// What the class gives each setting that is not set.
    #[serde(default)]
    pub defaults: Map<String, Value>,
    /// The digest of each file that it reads.
    pub digests: BTreeMap<PathBuf, String>,
    /// The working directory, if it opens a file by a relative path.
    pub folder: Option<PathBuf>,
    /// A digest of the package's own source.
    pub package: String,
    /// What is likely a mistake in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl Class {
    pub fn needs(&self) -> Needs {
        self.needs.iter().filter_map(|name| Needs::from_name(&name.to_uppercase())).collect()
    }
}

/// Errors are for the user, with a traceback where there is one.
pub trait Host: Send + Sync {
    /// Takes a JSON object with `file`, `name` and `settings`, and gives a [`Class`] in JSON.
    fn describe(&self, wanted: &str) -> Result<String, String>;

    /// `class` is what `describe` gave.
    fn create(&self, class: &str, site: Site) -> Result<Box<dyn Instance>, String>;
}

/// What a policy has recorded: each metric's name with a value.
pub type Records = Vec<(String, f64)>;

/// One node's policy or application.
pub trait Instance {
    fn call(&self, call: Call) -> Result<(Answer, Records), String>;
}
