//! What an experiment has measured, as far as claims read it. A line of `reproduction.jsonl`.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use vndn_study::{POLICY, Plan, Point};
use vndn_world::RunResult;

/// The share of chunks that came over one hop at most.
pub const WITHIN_ONE_HOP: &str = "within_one_hop_ratio";

#[derive(Serialize, Deserialize)]
pub struct Samples {
    pub paper: String,
    pub experiment: String,
    /// What makes these runs alone.
    pub command: String,
    /// The fingerprint of the code that made them.
    #[serde(default)]
    pub code: String,
    pub(super) points: Vec<Measured>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    /// Each `KEY=VALUE` that varies, and the policy.
    point: String,
    /// By seed.
    metrics: BTreeMap<String, Vec<Option<f64>>>,
}

impl Samples {
    pub(super) fn points_of(
        plan: &Plan,
        results: &[RunResult],
        metrics: &BTreeSet<&str>,
    ) -> Vec<Measured> {
        let measured = |(point, runs): (&Point, &[RunResult])| {
            let labels = plan.keys.iter().zip(&point.labels);
            let mut terms = labels.map(|(key, it)| format!("{key}={it}")).collect_vec();
            if plan.keys.iter().all(|key| key != POLICY) {
                terms.push(format!("{POLICY}={}", runs[0].policy));
            }
            let by_seed = |&metric: &&str| {
                (metric.to_owned(), runs.iter().map(|run| value(run, metric)).collect())
            };
            Measured { point: terms.join(" "), metrics: metrics.iter().map(by_seed).collect() }
        };
        plan.points.iter().zip(results.chunks(plan.seed_count())).map(measured).collect()
    }

    /// The points that have all these terms.
    pub(super) fn select<'a>(
        &'a self,
        selector: &str,
    ) -> impl Iterator<Item = &'a Measured> + use<'a> {
        let wanted = terms(selector);
        self.points.iter().filter(move |it| {
            let has = terms(&it.point);
            wanted.iter().all(|(key, value)| match key.strip_suffix('!') {
                Some(key) => has.get(key) != Some(value),
                None => has.get(key) == Some(value),
            })
        })
    }

    /// The point that differs from `point` in these terms alone.
    pub(super) fn beside(&self, point: &Measured, differences: &str) -> Option<&Measured> {
        let wanted = terms(&format!("{} {differences}", point.point));
        self.points.iter().find(|it| terms(&it.point) == wanted)
    }
}

impl Measured {
    pub fn by_seed(&self, metric: &str) -> &[Option<f64>] {
        self.metrics.get(metric).map_or(&[], Vec::as_slice)
    }
}

/// A later term replaces an earlier one.
fn terms(text: &str) -> BTreeMap<String, String> {
    let split = text.split_whitespace().map(|it| it.split_once('=').unwrap_or((POLICY, it)));
    split.map(|(key, value)| (key.to_owned(), value.to_owned())).collect()
}

/// To five digits, which keeps the stored file small.
fn value(run: &RunResult, metric: &str) -> Option<f64> {
    let hops = &run.distributions.hops;
    let exact = match metric {
        WITHIN_ONE_HOP => (!hops.is_empty()).then(|| hops.iter().take(2).sum()),
        _ => run.metrics.get(metric),
    };
    format!("{:.4e}", exact?).parse().ok()
}
