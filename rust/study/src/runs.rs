//! Makes the runs of a plan.

use std::collections::{BTreeSet, HashSet};
use std::num::NonZeroUsize;

use vndn_world::{Error, Job, RunResult};

use crate::batch;
use crate::engine::{Engine, Notice};
use crate::folder::Folder;
use crate::plan::{Plan, Run};
use crate::watch::Watch;

/// Makes `plan` the folder's own. Returns the plan that was, after warning if its runs drop out.
pub fn begin(folder: &Folder, plan: &Plan) -> Result<Option<Plan>, Error> {
    let earlier = folder.begin(plan)?;
    if let Some(warning) = earlier.as_ref().and_then(|it| plan.displaces(it, &folder.stored())) {
        eprintln!("warning: {}: {warning}", folder.path.display());
    }
    Ok(earlier)
}

/// After every run has failed: the folder's report, if it has one, is still that of `earlier`.
pub fn give_back(folder: &Folder, earlier: Option<Plan>) -> Result<(), Error> {
    earlier.map_or(Ok(()), |plan| folder.begin(&plan).map(drop))
}

/// Makes `runs`, and keeps each result in `folder` as soon as it is there. Gives the results in the
/// order of `runs`, and the failures, each of which has been reported unless there is a `watch`.
pub fn make(
    plan: &Plan,
    runs: &[Run],
    engine: &Engine,
    folder: Option<&Folder>,
    parallel: Option<NonZeroUsize>,
    watch: Option<&Watch>,
) -> (Vec<Option<RunResult>>, Vec<Error>) {
    let (mut results, mut failures) = (vec![None; runs.len()], Vec::<Error>::new());
    prepare_traces(plan, runs);
    let work = |index: usize, tell: &mut (dyn FnMut(Notice) + Send)| {
        make_one(plan, runs[index], engine, folder, tell, watch)
    };
    let finished = |index: usize, outcome: Result<RunResult, Error>| match outcome {
        Ok(result) => results[index] = Some(result),
        Err(error) if watch.is_some() => failures.push(error.at(plan.describe(runs[index]))),
        Err(error) => {
            // Bad input would give the same message for every seed.
            let is_new =
                |last: &Error| last.exit_code() == 1 || last.to_string() != error.to_string();
            if failures.last().is_none_or(is_new) {
                eprintln!("error: {}: {error}", plan.describe(runs[index]));
            }
            failures.push(error);
        }
    };
    batch::run_all((runs.len(), "runs"), parallel, watch, work, finished);
    (results, failures)
}

pub fn make_one(
    plan: &Plan,
    run: Run,
    engine: &Engine,
    folder: Option<&Folder>,
    tell: &mut dyn FnMut(Notice),
    watch: Option<&Watch>,
) -> Result<RunResult, Error> {
    watch.map_or(Ok(()), Watch::go_on)?;
    let log = folder.filter(|it| it.lacks_log(plan, run)).map(Folder::begin_log).transpose()?;
    let job = Job { log: log.as_ref().map(|it| it.path().to_owned()), ..plan.job(run) };
    let outcome = engine.run_watched(&job, tell, watch)?;
    let result = RunResult::new(engine.name.into(), &job.scenario, job.seed, outcome);
    folder.map_or(Ok(()), |folder| folder.keep(plan, run, &result))?;
    folder.zip(log).map_or(Ok(()), |(folder, log)| folder.keep_log(plan, run, &log))?;
    Ok(result)
}

/// Before the runs, which would each read a large trace again, and all at once.
pub fn prepare_traces(plan: &Plan, runs: &[Run]) {
    let mut seen = HashSet::new();
    for point in runs.iter().map(|run| run.point).collect::<BTreeSet<_>>() {
        let scenario = plan.points[point].scenario();
        let roads = &scenario.roads();
        if seen.insert(format!("{:?}", (roads.mobility, vndn_mobility::part(roads)))) {
            // Its runs meet the same fault, and report it.
            _ = vndn_mobility::prepare(roads);
        }
    }
}

/// One error for all that failed, with the exit code of the worst.
pub fn verdict(failures: &[Error], runs: usize) -> Result<(), Error> {
    let summary = format!("{} of {runs} runs failed", failures.len());
    match failures {
        [] => Ok(()),
        _ if failures.iter().all(|it| matches!(it, Error::Input(_))) => Err(Error::Input(summary)),
        _ => Err(Error::Run(summary)),
    }
}
