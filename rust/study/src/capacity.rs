//! Makes the runs of a plan that searches for capacities. Each of its runs stands for one search.

use std::num::NonZeroUsize;

use serde_json::Value;
use vndn_scenario::{Error, Result, RunResult};

use crate::batch;
use crate::engine::{Engine, Notice};
use crate::folder::Folder;
use crate::plan::{Plan, Run};
use crate::runs::{make_one, prepare_traces};
use crate::search::Search;

/// One search, as far as it has come.
#[derive(Clone)]
pub struct Searched {
    pub search: Search,
    /// Each with its load.
    pub results: Vec<(f64, RunResult)>,
}

impl Searched {
    /// From the stored runs alone.
    pub fn stored(folder: &Folder, plan: &Plan, run: Run) -> Self {
        Self::by(plan, run, |loaded, run| stored(folder, loaded, run).ok_or(())).0
    }

    pub fn is_done(&self) -> bool {
        self.search.crossing().is_some()
    }

    fn by<E>(
        plan: &Plan,
        run: Run,
        mut result_of: impl FnMut(&Plan, Run) -> Result<RunResult, E>,
    ) -> (Self, Result<(), E>) {
        // Not typed, as the plan may be of another release.
        let scenario: Value =
            serde_json::from_str(plan.points[run.point].scenario.get()).unwrap_or_default();
        let number = |key| scenario.pointer(key).and_then(Value::as_f64).unwrap_or_default();
        let span_s = number("/duration") - number("/warmup").max(number("/workload/start"));
        let (mut search, mut results) = (Search::new(number("/workload/rate"), span_s), Vec::new());
        let outcome = search.go_on(|rate| {
            let result = result_of(&plan.at_rate(run.point, rate), Run { point: 0, ..run })?;
            // With no request, none is late.
            let share = result.metrics.on_time_ratio.unwrap_or(1.0);
            results.push((rate, result));
            Ok(share)
        });
        results.sort_by(|a, b| a.0.total_cmp(&b.0));
        (Self { search, results }, outcome)
    }
}

fn stored(folder: &Folder, plan: &Plan, run: Run) -> Option<RunResult> {
    folder.result(plan, run).filter(|_| !folder.lacks_log(plan, run))
}

/// Gives the searches in the order of `runs`, and the failures, each of which has been reported.
pub fn search_all(
    plan: &Plan,
    runs: &[Run],
    engine: &Engine,
    folder: Option<&Folder>,
    parallel: Option<NonZeroUsize>,
) -> (Vec<Searched>, Vec<Error>) {
    prepare_traces(plan, runs);
    let work = |index: usize, tell: &mut dyn FnMut(Notice)| {
        let mut made = 0;
        Searched::by(plan, runs[index], |loaded, run| {
            let before = made;
            made += 1;
            let mut tell = |notice| match notice {
                Notice::Progress(share) => {
                    let expected = Search::USUAL_RUNS.max(before + 2);
                    tell(Notice::Progress((before as f64 + share) / expected as f64))
                }
                remark => tell(remark),
            };
            let known = folder.and_then(|folder| stored(folder, loaded, run));
            known.map_or_else(|| make_one(loaded, run, engine, folder, &mut tell, None), Ok)
        })
    };
    let (mut searches, mut failures) = (vec![None; runs.len()], Vec::new());
    batch::run_all((runs.len(), "searches"), parallel, None, work, |index, (searched, outcome)| {
        searches[index] = Some(searched);
        let report = |error: &Error| eprintln!("error: {}: {error}", plan.describe(runs[index]));
        failures.extend(outcome.inspect_err(report).err());
    });
    (searches.into_iter().flatten().collect(), failures)
}
