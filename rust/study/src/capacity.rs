//! Makes the runs of a plan that searches for capacities. Each of its points stands for one search.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use serde_json::Value;
use vndn_world::{Error, Result, RunResult};

use crate::batch;
use crate::engine::{Engine, Notice};
use crate::folder::Folder;
use crate::load_curve::{LoadCurve, Pooled, Sample};
use crate::plan::{Plan, Run};
use crate::runs::{make_one, prepare_traces};
use crate::search::{Ladder, Search};
use crate::watch::Watch;

const NO_REQUESTS: &str = "the runs have no requests to judge, or too few; see that vehicles \
    are on the road between `warmup` and `duration`, and that some of them are consumers";

/// The runs at one load, by seed.
type AtLoad = Vec<Option<RunResult>>;

/// One search, as far as it has come.
#[derive(Clone)]
pub struct Searched {
    /// The lightest first.
    pub loads: Vec<(f64, AtLoad)>,
    pub is_done: bool,
    /// It cannot end, since its runs have nothing to judge.
    pub lacks_requests: bool,
}

impl Searched {
    /// The search of each point, from the stored runs alone.
    pub fn all_stored(folder: &Folder, plan: &Plan) -> Vec<Self> {
        let at_load = |loaded: &Plan| -> AtLoad {
            loaded.runs().map(|run| stored(folder, loaded, run)).collect()
        };
        let of_point = |point| {
            if plan.pools_seeds {
                return Self::by(plan, point, at_load);
            }
            // Release 3 chose other loads for each seed, but from the same ladder.
            let all = ladder(plan, point).rates().map(|it| (it, at_load(&plan.at_rate(point, it))));
            let loads = all.filter(|(_, runs)| runs.iter().any(Option::is_some)).collect();
            Self { loads, is_done: true, lacks_requests: false }
        };
        (0..plan.points.len()).map(of_point).collect()
    }

    /// For each seed, the loads that it has tried.
    pub fn samples(&self) -> Vec<Vec<(f64, Sample)>> {
        let seeds = self.loads.first().map_or(0, |(_, runs)| runs.len());
        let of_seed = |seed: usize| {
            let sample = |(rate, runs): &(f64, AtLoad)| {
                Some((*rate, Sample::of(&runs[seed].as_ref()?.metrics)))
            };
            self.loads.iter().filter_map(sample).collect()
        };
        (0..seeds).map(of_seed).collect()
    }

    /// It stops at the first load that lacks a run.
    fn by(plan: &Plan, point: usize, mut runs_of: impl FnMut(&Plan) -> AtLoad) -> Self {
        let (mut loads, mut lacks_requests) = (Vec::new(), false);
        let outcome = Search::new(ladder(plan, point)).go_on(|rate| {
            let runs = runs_of(&plan.at_rate(point, rate));
            let pooled = Pooled::of(runs.iter().flatten().map(|it| Sample::of(&it.metrics)));
            let is_whole = runs.iter().all(Option::is_some);
            lacks_requests = is_whole && pooled.requests == 0.0;
            if runs.iter().any(Option::is_some) {
                loads.push((rate, runs));
            }
            if is_whole && !lacks_requests { Ok(pooled) } else { Err(()) }
        });
        loads.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut searched = Self { loads, is_done: outcome.is_ok(), lacks_requests };
        if searched.is_done && LoadCurve::new(&searched.samples()).loads.is_empty() {
            (searched.is_done, searched.lacks_requests) = (false, true);
        }
        searched
    }
}

fn ladder(plan: &Plan, point: usize) -> Ladder {
    let scenario = plan.points[point].stored_scenario();
    let number = |key| scenario.pointer(key).and_then(Value::as_f64).unwrap_or_default();
    let span_s = number("/duration") - number("/warmup").max(number("/workload/start"));
    Ladder { first_rate: number("/workload/rate"), span_s }
}

fn stored(folder: &Folder, plan: &Plan, run: Run) -> Option<RunResult> {
    folder.result(plan, run).filter(|_| !folder.lacks_log(plan, run))
}

/// Each of `runs` names a point to search. Gives the searches in that order, and the failures,
/// each of which has been reported unless there is a `watch`.
pub fn search_all(
    plan: &Plan,
    runs: &[Run],
    engine: &Engine,
    folder: Option<&Folder>,
    parallel: Option<NonZeroUsize>,
    watch: Option<&Watch>,
) -> (Vec<Searched>, Vec<Error>) {
    prepare_traces(plan, runs);
    // All searches share it, so that their seeds together keep to the limit on runs at a time.
    let threads = batch::at_a_time(parallel).min(runs.len() * plan.seed_count());
    let pool = ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can start");
    let result_of = |loaded: &Plan, run: Run, tell: &mut dyn FnMut(Notice)| {
        let known = folder.and_then(|folder| stored(folder, loaded, run));
        let made = known.map_or_else(|| make_one(loaded, run, engine, folder, tell, watch), Ok);
        made.map_err(|error| error.at(loaded.describe(run)))
    };
    let work = |index: usize, tell: &mut (dyn FnMut(Notice) + Send)| {
        let (point, mut loads_done, mut failure) = (runs[index].point, 0, None);
        let searched = Searched::by(plan, point, |loaded| {
            let expected = Search::USUAL_LOADS.max(loads_done + 2) as f64;
            let seeds: Vec<Run> = loaded.runs().collect();
            let progress = Mutex::new((loads_done as f64, &mut *tell));
            let of_seed = |&run: &Run| {
                let mut told = 0.0;
                result_of(loaded, run, &mut |mut notice| {
                    let (loads, tell) =
                        &mut *progress.lock().unwrap_or_else(PoisonError::into_inner);
                    if let Notice::Progress(share) = notice {
                        *loads +=
                            (share - std::mem::replace(&mut told, share)) / seeds.len() as f64;
                        notice = Notice::Progress(*loads / expected);
                    }
                    tell(notice)
                })
            };
            let made: Vec<_> =
                pool.install(|| seeds.par_iter().with_max_len(1).map(of_seed).collect());
            loads_done += 1;
            failure = made.iter().find_map(|it| it.as_ref().err().cloned());
            made.into_iter().map(Result::ok).collect()
        });
        if searched.lacks_requests {
            let scheme = plan.points[point].shown().join(", ");
            failure = Some(Error::Input(NO_REQUESTS.into()).at(scheme));
        }
        (searched, failure)
    };
    let (mut searches, mut failures) = (vec![None; runs.len()], Vec::new());
    let finished = |index: usize, (searched, failure): (Searched, Option<Error>)| {
        searches[index] = Some(searched);
        if let (Some(error), None) = (&failure, watch) {
            eprintln!("error: {error}");
        }
        failures.extend(failure);
    };
    batch::run_all((runs.len(), "searches"), parallel, watch, work, finished);
    (searches.into_iter().flatten().collect(), failures)
}
