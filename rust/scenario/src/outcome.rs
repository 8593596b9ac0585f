//! What comes of one run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use vndn_core::NodeId;
use vndn_core::engine::{Distributions, Metrics};

use crate::settings::Scenario;

/// What only an engine's radio knows, for the time after the warm-up and over all nodes.
#[derive(Clone, Copy, Debug, Default)]
pub struct RadioTotals {
    /// Spent sending, receiving or sensing a frame.
    pub busy_s: f64,
    /// Spent sending.
    pub airtime_s: f64,
}

/// For the report's map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Snapshots {
    pub content: u32,
    pub step_s: f64,
    /// Each node on the air, at the end of each step.
    pub frames: Vec<Vec<NodeSnapshot>>,
    /// Lines between two places: where vehicles drive, and the buildings there.
    #[serde(default)]
    pub roads: Vec<[i32; 4]>,
    #[serde(default)]
    pub walls: Vec<[i32; 4]>,
    /// For each step, the nodes whose stores have changed, with the contents that came or went.
    #[serde(default)]
    pub stores: Vec<Vec<(NodeId, Vec<u32>)>>,
    /// What a large map leaves out, in words.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub thinned: Vec<String>,
}

/// A node's id; metres east and north; whether it is a vehicle; the Interests and Data that it sent
/// in the step; the chunks of the content that it holds; and its cluster's head.
pub type NodeSnapshot = (NodeId, i32, i32, bool, u32, u32, Option<NodeId>);

/// What the nodes of one group have asked for, looked up and sent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupResult {
    pub nodes: usize,
    pub metrics: Metrics,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub metrics: Metrics,
    pub distributions: Distributions,
    pub groups: BTreeMap<String, GroupResult>,
    pub snapshots: Option<Snapshots>,
    /// As [`RunResult::rsus`].
    pub rsus: Vec<[f64; 2]>,
    /// First those that were told at the start, then those that only the whole run could show.
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// A line of `vndn run --json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunResult {
    pub format: u32,
    pub engine: String,
    pub policy: String,
    /// Empty in a result of release 1.
    #[serde(default)]
    pub strategy: String,
    pub seed: u64,
    pub metrics: Metrics,
    #[serde(default)]
    pub distributions: Distributions,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub groups: BTreeMap<String, GroupResult>,
    /// In the trace's units, where the run has placed them or read them from a file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rsus: Vec<[f64; 2]>,
    /// These three are stored beside the line, since they are large or name files.
    #[serde(skip)]
    pub snapshots: Option<Snapshots>,
    #[serde(skip)]
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub notes: Vec<String>,
}

impl RunResult {
    pub const FORMAT: u32 = 1;

    pub fn new(engine: &str, scenario: &Scenario, seed: u64, outcome: Outcome) -> Self {
        let Outcome { metrics, distributions, groups, rsus, snapshots, warnings, notes } = outcome;
        let (engine, policy) = (engine.to_owned(), scenario.policy_label());
        let strategy = scenario.forwarding.strategy.clone();
        Self {
            format: Self::FORMAT,
            engine,
            policy,
            strategy,
            seed,
            metrics,
            distributions,
            groups,
            rsus,
            snapshots,
            warnings,
            notes,
        }
    }

    /// Each metric by name, in the order of the JSON.
    pub fn values(&self) -> Vec<(String, Option<f64>)> {
        named_values(&self.metrics)
    }

    /// With a group's metrics in place of the run's.
    pub fn of_group(&self, name: &str) -> Option<Self> {
        let metrics = self.groups.get(name)?.metrics.clone();
        Some(Self { metrics, groups: BTreeMap::new(), snapshots: None, ..self.clone() })
    }

    /// The value of one metric, if the run has it.
    pub fn value(&self, metric: &str) -> Option<f64> {
        self.values().into_iter().find(|it| it.0 == metric)?.1
    }

    /// The built-in metrics, and then those of the applications that any of these runs has.
    pub fn metric_names<'a>(runs: impl IntoIterator<Item = &'a Self>) -> Vec<String> {
        let own = runs.into_iter().flat_map(|it| it.metrics.own.clone()).collect();
        named_values(&Metrics { own, ..Metrics::default() })
            .into_iter()
            .map(|(name, _)| name)
            .collect()
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("a result has only text and numbers")
    }
}

pub fn named_values(metrics: &Metrics) -> Vec<(String, Option<f64>)> {
    match serde_json::to_value(metrics) {
        Ok(Value::Object(all)) => all.into_iter().map(|(name, it)| (name, it.as_f64())).collect(),
        _ => Vec::new(),
    }
}
