//! One run, as `vndn` hands it to an engine and as it comes back.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use vndn_core::engine::Metrics;

use crate::Scenario;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub scenario: Scenario,
    pub seed: u64,
    /// Where to write every frame sent.
    pub pcap: Option<PathBuf>,
}

/// A line of `vndn run --json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunResult {
    pub format: u32,
    pub engine: String,
    pub policy: String,
    pub seed: u64,
    pub metrics: Metrics,
}

impl RunResult {
    pub const FORMAT: u32 = 1;

    pub fn new(engine: &str, scenario: &Scenario, seed: u64, metrics: Metrics) -> Self {
        let (engine, policy) = (engine.to_owned(), scenario.cache.policy.clone());
        Self { format: Self::FORMAT, engine, policy, seed, metrics }
    }

    /// Each metric by name, in the order of the JSON.
    pub fn values(&self) -> Vec<(String, Option<f64>)> {
        match serde_json::to_value(&self.metrics) {
            Ok(Value::Object(all)) => {
                all.into_iter().map(|(name, it)| (name, it.as_f64())).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("a result has only text and numbers")
    }
}
