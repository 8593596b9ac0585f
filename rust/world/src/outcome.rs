//! What comes of one run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_core::engine::{Distributions, Ending};
use vndn_core::{Metrics, NodeId};

use crate::description::Description;
use crate::scenario::Scenario;

/// What only an engine's radio knows, for the time after the warm-up and over all nodes.
#[derive(Clone, Copy, Debug, Default)]
pub struct RadioTotals {
    /// The time spent sending, receiving or sensing a frame.
    pub busy_s: f64,
    /// The time spent sending.
    pub airtime_s: f64,
}

/// What has become of a request, as the metrics and `requests.csv` say it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    Completed,
    /// It has failed, and its consumer never had a path to a producer.
    NoPath,
    ConsumerLeft,
    OutOfRetries,
    RunEnded,
    Deadline,
}

impl std::fmt::Display for Fate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl From<Option<Ending>> for Fate {
    fn from(ending: Option<Ending>) -> Self {
        match ending {
            None => Self::Completed,
            Some(Ending::ConsumerLeft) => Self::ConsumerLeft,
            Some(Ending::OutOfRetries) => Self::OutOfRetries,
            Some(Ending::RunEnded) => Self::RunEnded,
            Some(Ending::Deadline) => Self::Deadline,
        }
    }
}

/// What the report's map shows.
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
    pub reads_truth: Vec<String>,
    pub descriptions: Vec<Description>,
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
    /// The schemes that have read what no real node knows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reads_truth: Vec<String>,
    /// The RSUs in the trace's units, where the run has placed them or read them from a file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rsus: Vec<[f64; 2]>,
    /// These four are stored beside the line, since they are large or name files.
    #[serde(skip)]
    pub snapshots: Option<Snapshots>,
    #[serde(skip)]
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub notes: Vec<String>,
    /// What the schemes have declared of their own metrics.
    #[serde(skip)]
    pub descriptions: Vec<Description>,
}

impl RunResult {
    pub const FORMAT: u32 = 1;

    pub fn new(engine: &str, scenario: &Scenario, seed: u64, outcome: Outcome) -> Self {
        let Outcome { metrics, distributions, groups, rsus, snapshots, warnings, notes, .. } =
            outcome;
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
            reads_truth: outcome.reads_truth,
            descriptions: outcome.descriptions,
        }
    }

    /// The result with a group's metrics in place of the run's.
    pub fn of_group(&self, name: &str) -> Option<Self> {
        let metrics = self.groups.get(name)?.metrics.clone();
        Some(Self { metrics, groups: BTreeMap::new(), snapshots: None, ..self.clone() })
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("a result has only text and numbers")
    }
}
