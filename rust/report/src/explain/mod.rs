//! Why requests failed or were slow, from the logs of `--packets`.

mod cause;
mod followed;
mod journey;
mod logged;
mod story;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::Value;
use vndn_world::{Error, Result};

use self::followed::Followed;
use self::journey::{Journey, Limits};
use self::logged::Logged;
pub use self::story::Story;
use vndn_study::folder::{Folder, LOGS};
use vndn_study::plan::{Plan, Run};

/// A cause is named only if it has cost this share of all requests. Below it, chance would do as well.
pub const LEAST_SHARE: f64 = 0.02;

/// The runs of one point.
#[derive(Serialize)]
pub struct Explanation {
    pub labels: Vec<String>,
    /// The labels as tables show them.
    #[serde(skip)]
    pub shown: Vec<String>,
    pub runs: usize,
    pub requests: usize,
    pub failed: usize,
    pub slow: usize,
    pub slow_s: f64,
    /// The weightiest first.
    pub causes: Vec<Finding>,
}

#[derive(Serialize)]
pub struct Finding {
    pub cause: &'static str,
    pub meaning: &'static str,
    pub failed: usize,
    pub slow: usize,
    /// Each key that bears on it, with its value where that is short.
    pub keys: Vec<String>,
    /// The first such request.
    pub example: (PathBuf, usize),
}

/// The runs of a folder that have a packet log.
pub struct Logs {
    plan: Plan,
    runs: Vec<(Run, PathBuf)>,
    slow_s: Option<f64>,
}

impl Logs {
    /// `path` is a folder of results, or that of one run's log within it.
    pub fn open(path: &Path, slow_s: Option<f64>) -> Result<Self> {
        let whole = path.canonicalize().ok().filter(|it| it.join("requests.csv").is_file());
        let one = whole.as_deref().and_then(|it| it.file_name().zip(it.parent()?.parent()));
        let plan = Folder::plan(one.map_or(path, |it| it.1))?;
        let with_folder = |run: Run| match (plan.log_name(run), one) {
            (name, Some((wanted, _))) => (*wanted == *name).then(|| (run, path.to_owned())),
            (name, None) => Some((run, path.join(LOGS).join(name))).filter(|it| it.1.is_dir()),
        };
        let runs: Vec<_> = plan.runs().filter_map(with_folder).collect();
        if runs.is_empty() || !plan.logs_packets {
            let problem =
                "the last run or sweep has left no packet log here; make it again with --packets";
            return Err(Error::in_file(path, problem));
        }
        let planned = plan.runs().count();
        if one.is_none() && runs.len() < planned {
            let missing = planned - runs.len();
            eprintln!(
                "warning: {missing} of {planned} runs have no log; start the run or sweep again"
            );
        }
        Ok(Self { plan, runs, slow_s })
    }

    pub fn keys(&self) -> &[String] {
        &self.plan.keys
    }

    pub fn explain(&self) -> Result<Vec<Explanation>> {
        self.runs.chunk_by(|a, b| a.0.point == b.0.point).map(|it| self.explain_point(it)).collect()
    }

    /// The request of this row in the first run, and the folder of that run if there are others.
    pub fn story(&self, row: usize) -> Result<(Story, Option<&Path>)> {
        let (run, folder) = &self.runs[0];
        let (log, limits) = (
            Logged::read(folder)?,
            limits(&self.plan.points[run.point].stored_scenario(), self.slow_s),
        );
        if !(1..=log.requests.len()).contains(&row) {
            let problem =
                format!("it has {} requests, so there is no request {row}", log.requests.len());
            return Err(Error::in_file(&folder.join("requests.csv"), problem));
        }
        let story = story::tell(&log, &Journey::of(&log, &limits, row), row);
        Ok((story, (self.runs.len() > 1).then_some(folder)))
    }

    fn explain_point(&self, runs: &[(Run, PathBuf)]) -> Result<Explanation> {
        let point = &self.plan.points[runs[0].0.point];
        let scenario = point.stored_scenario();
        let (limits, mut findings, mut requests) =
            (limits(&scenario, self.slow_s), BTreeMap::new(), 0);
        for (_, folder) in runs {
            let log = Logged::read(folder)?;
            requests += log.requests.len();
            for (row, request) in (1..).zip(&log.requests) {
                let Some(cause) = Journey::of(&log, &limits, row).cause() else { continue };
                let finding = findings.entry(cause).or_insert_with(|| {
                    let (cause, meaning, keys) = cause.words();
                    let keys = keys.iter().map(|key| with_value(key, &scenario)).collect();
                    let example = (folder.clone(), row);
                    Finding { cause, meaning, failed: 0, slow: 0, keys, example }
                });
                *if request.has_failed() { &mut finding.failed } else { &mut finding.slow } += 1;
            }
        }
        let mut causes: Vec<Finding> = findings.into_values().collect();
        let (failed, slow) =
            causes.iter().fold((0, 0), |sum, it| (sum.0 + it.failed, sum.1 + it.slow));
        causes
            .retain(|it| (it.failed + it.slow) as f64 >= (LEAST_SHARE * requests as f64).max(2.0));
        causes.sort_by_key(|it| std::cmp::Reverse(it.failed + it.slow));
        let slow_s = limits.slow_s;
        let (labels, shown) = (point.labels.clone(), point.shown().to_vec());
        Ok(Explanation { labels, shown, runs: runs.len(), requests, failed, slow, slow_s, causes })
    }
}

/// For the player, from the log of `run` in this folder of results.
pub(crate) fn followed_requests(plan: &Plan, run: Run, folder: &Path) -> Result<Followed> {
    let log = Logged::read(&folder.join(LOGS).join(plan.log_name(run)))?;
    Ok(followed::choose(&log, &limits(&plan.points[run.point].stored_scenario(), None)))
}

fn limits(scenario: &Value, slow_s: Option<f64>) -> Limits {
    let (content, deadline_s) = (&scenario["content"], scenario["workload"]["deadline"].as_f64());
    let of_download_s = (0.1 * largest(&content["chunks"]).unwrap_or(1.0)).max(0.5);
    Limits {
        deadline_s,
        slow_s: slow_s.unwrap_or(deadline_s.map_or(of_download_s, |it| it / 2.0)),
        drops_expired: matches!(scenario["cache"]["expiry"].as_str(), Some("residual" | "carried")),
        longest_lifetime_s: largest(&content["freshness"]),
    }
}

fn largest(value: &Value) -> Option<f64> {
    match value {
        Value::Array(values) => values.iter().filter_map(largest).reduce(f64::max),
        other => other.as_f64(),
    }
}

fn with_value(key: &str, scenario: &Value) -> String {
    let value = key.split('.').fold(scenario, |table, part| &table[part]);
    match value.to_string() {
        text if value.is_null() || text == "[]" || text.len() > 24 => key.to_owned(),
        text => format!("{key} = {text}"),
    }
}
