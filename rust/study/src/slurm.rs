//! A study as a Slurm job array. Its tasks write to the results folder, which the nodes must share.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};
use vndn_host::process::interpreter;
use vndn_mobility::cache_folder;
use vndn_world::{Error, Registry, Result};

use crate::capacity::search_all;
use crate::engine::{Engine, ndnsim_checkout, own_program};
use crate::folder::{Folder, read_json};
use crate::plan::{Plan, Run};
use crate::runs::{make, verdict};

const FOLDER: &str = "slurm";
const BATCH: &str = "slurm/batch.json";
const JOB: &str = "slurm/job.json";
const TASK: &str = "slurm/task.sh";
/// It holds no text of the user's: the command comes as its arguments.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// What an array is to do. Task `n` takes every run whose place leaves `n` when divided by `tasks`.
#[derive(Serialize, Deserialize)]
struct Batch {
    plan: Plan,
    runs: Vec<Run>,
    tasks: usize,
}

/// The id of the folder's last array, if any of its tasks is still queued or running.
pub fn active_job(folder: &Folder) -> Result<Option<String>> {
    let Ok(job) = read_json::<String>(&folder.path.join(JOB)) else { return Ok(None) };
    // sbatch names the cluster too, if it chose another.
    let (id, cluster) = job.split_once(';').unwrap_or((&job, ""));
    let mut squeue = client("squeue");
    squeue.args((!cluster.is_empty()).then(|| format!("--clusters={cluster}")));
    // Asked for one job that it has forgotten, squeue fails as it does when Slurm is down.
    let queued = ask(squeue.args(["--noheader", "--all", "--format=%F"]))?;
    Ok(queued.lines().any(|line| line.trim() == id).then(|| id.to_owned()))
}

/// Returns the job's id and its number of tasks, of which at most `at_once` run at a time.
fn submit(
    plan: &Plan,
    runs: Vec<Run>,
    folder: &Folder,
    at_once: Option<NonZeroUsize>,
) -> Result<(String, usize)> {
    let mut batch = Batch { plan: plan.clone(), tasks: runs.len().min(task_limit()?), runs };
    // Release 1 kept no list of what it wrote.
    let found = |name| std::fs::read(folder.path.join(name)).unwrap_or_default();
    if found(TASK) == SCRIPT.as_bytes() && !folder.has_written(TASK) {
        [TASK, BATCH, JOB].iter().try_for_each(|name| folder.adopt(name, found(name)))?;
    }
    folder.check_free(JOB)?;
    folder.write(TASK, SCRIPT.as_bytes())?;
    let mut refusals = 0;
    loop {
        folder.write_json(BATCH, &batch)?;
        match ask(&mut sbatch(folder, batch.tasks, at_once, &[])?) {
            // MaxSubmitJobs may be set for the user, the account, the partition or the QOS, and
            // counts other jobs too. Only Slurm knows how much of it is left.
            Err(Error::Run(refusal)) if batch.tasks > 1 && may_be_submit_limit(&refusal) => {
                refusals += 1;
                if refusals == 2 {
                    // If a single task would be refused too, their number is not the cause.
                    ask(&mut sbatch(folder, 1, at_once, &["--test-only"])?)?;
                }
                batch.tasks /= 2;
            }
            answer => {
                let job = answer?.lines().next_back().unwrap_or_default().trim().to_owned();
                folder.write_json(JOB, &job)?;
                return Ok((job.split(';').next().unwrap_or_default().to_owned(), batch.tasks));
            }
        }
    }
}

/// Slurm words every refusal by a policy as "job submit limit, user's size and/or time limits". A
/// line before that names the limit, such as `QOSMaxWallDurationPerJobLimit`, unless Slurm is old.
fn may_be_submit_limit(refusal: &str) -> bool {
    let refusal = refusal.to_lowercase();
    let names_limit = |word: &&str| {
        ["qos", "assoc"].iter().any(|it| word.starts_with(it)) && word.len() > "association".len()
    };
    let mut limits = refusal.split(|it: char| !it.is_ascii_alphabetic()).filter(names_limit);
    refusal.contains("submit limit") && limits.all(|limit| limit.contains("submit"))
}

fn sbatch(
    folder: &Folder,
    tasks: usize,
    at_once: Option<NonZeroUsize>,
    options: &[&str],
) -> Result<Command> {
    let path =
        std::path::absolute(&folder.path).map_err(|error| Error::writing(&folder.path, error))?;
    let throttle = at_once.map(|count| format!("%{count}")).unwrap_or_default();
    let mut sbatch = Command::new("sbatch");
    // It would keep the job's id from us until the job has ended.
    sbatch.env_remove("SBATCH_WAIT").args([
        "--parsable",
        "--job-name=vndn",
        &format!("--output={}/%A_%a.log", as_pattern(&path.join(FOLDER))?),
        &format!("--array=0-{}{throttle}", tasks - 1),
    ]);
    sbatch.args(options).arg("--chdir").arg(path.join(FOLDER)).arg(path.join(TASK));
    let program = own_program()?;
    // Through a shell, since `env` would take a path with `=` in it for a variable.
    sbatch
        .arg("/usr/bin/env")
        .args(variables())
        .args(["/bin/sh", "-c", "exec \"$0\" \"$@\""])
        .arg(program.get_program())
        .args(program.get_args())
        .arg("task")
        .arg(&path);
    Ok(sbatch)
}

/// What a task needs to find its programs and files, as `NAME=VALUE`. A site may hand it no
/// environment, as with `SBATCH_EXPORT=NONE`.
fn variables() -> Vec<OsString> {
    const NEEDED: [&str; 7] =
        ["PATH", "LD_LIBRARY_PATH", "SUMO_HOME", "HOME", "PYTHONPATH", "PYTHONHOME", "PROJ_LIB"];
    let whole = |path: PathBuf| std::path::absolute(&path).unwrap_or(path).into_os_string();
    let ours = [
        ("VNDN_NDNSIM", ndnsim_checkout().map(whole)),
        ("VNDN_CACHE", Some(whole(cache_folder()))),
        ("VNDN_PYTHON", Some(interpreter())),
    ];
    let all = NEEDED.map(|name| (name, std::env::var_os(name))).into_iter().chain(ours);
    all.filter_map(|(name, value)| Some(OsString::from_iter([name.into(), "=".into(), value?])))
        .collect()
}

/// A client whose answer we read. The user's own variables would filter or reshape it.
fn client(name: &str) -> Command {
    let (mut command, prefix) = (Command::new(name), format!("{}_", name.to_uppercase()));
    for (variable, _) in std::env::vars_os() {
        let text = variable.to_string_lossy();
        if text.starts_with(&prefix) || ["SLURM_JSON", "SLURM_YAML"].contains(&&*text) {
            command.env_remove(&variable);
        }
    }
    command
}

/// Slurm expands `%` in a log's whole path, and has no way to write a backslash there.
fn as_pattern(folder: &Path) -> Result<String> {
    let pattern = folder.to_str().filter(|it| !it.contains('\\')).map(|it| it.replace('%', "%%"));
    let problem = "Slurm cannot log there; give a path with no backslash";
    pattern.ok_or_else(|| Error::in_file(folder, problem))
}

/// The `main` of one task.
pub fn serve(registry: &Registry, path: &Path) -> Result<()> {
    let task = std::env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|id| id.parse().ok());
    let task = task.ok_or_else(|| {
        Error::Input("this is a task of `vndn sweep --slurm`, for Slurm to start".into())
    })?;
    let Batch { plan, runs, tasks } = read_json(&path.join(BATCH))?;
    let (engine, folder) = (Engine::find(registry, plan.engine)?, Folder::join(path));
    if plan.points.first().is_some_and(|point| {
        Plan::program(&engine)
            .is_ok_and(|now| now.iter().any(|(name, it)| point.sources.get(name) != Some(it)))
    }) {
        return Err(Error::Run(
            "vndn or its engine changed after the study was submitted; submit it again".into(),
        ));
    }
    let ours = runs.into_iter().skip(task).step_by(tasks);
    let runs: Vec<Run> =
        ours.filter(|&run| plan.seeks_capacity || !folder.is_done(&plan, run)).collect();
    // Before any time is spent on them.
    runs.first().map_or(Ok(()), |&run| plan.check_inputs(run))?;
    let (folder, in_turn) = (Some(&folder), Some(NonZeroUsize::MIN));
    let failures = if plan.seeks_capacity {
        search_all(&plan, &runs, &engine, folder, in_turn, None).1
    } else {
        make(&plan, &runs, &engine, folder, in_turn, None).1
    };
    verdict(&failures, runs.len())
}

/// What to tell the user after submitting `missing`, or while the `active` job is at work.
pub fn hand_over(
    plan: &Plan,
    missing: Vec<Run>,
    folder: &Folder,
    active: Option<String>,
    at_once: Option<NonZeroUsize>,
) -> Result<String> {
    if let Some(id) = active {
        return Ok(format!(
            "Slurm job {id} is still at work. Run this again to collect its results."
        ));
    }
    let (count, of_what) = (missing.len(), if plan.seeks_capacity { "searches" } else { "runs" });
    let (id, tasks) = submit(plan, missing, folder, at_once)?;
    Ok(format!(
        "Submitted {count} {of_what} as Slurm job {id}, in {tasks} tasks that log to {}. Run this \
         again to collect the results.",
        folder.path.join(FOLDER).display()
    ))
}

/// Indices stay below MaxArraySize, and a site may cap the number of tasks as well. Each task also
/// counts against MaxJobCount, of which an array takes half of what is left, since all users share it.
fn task_limit() -> Result<usize> {
    let configuration = ask(client("scontrol").args(["show", "config"]))?.replace(' ', "");
    let value = |key: &str| {
        configuration.split(['\n', ',']).find_map(|it| it.split_once(key)?.1.parse::<usize>().ok())
    };
    let array = ["MaxArraySize=", "max_array_tasks="].into_iter().filter_map(value).min();
    let Some(array @ 1..) = array else {
        return Err(Error::Run(
            "this Slurm allows no job arrays; start `vndn sweep` without --slurm inside one job"
                .into(),
        ));
    };
    let Some(most) = value("MaxJobCount=") else { return Ok(array) };
    // Jobs that have ended count until Slurm forgets them.
    let known = ask(client("squeue").args([
        "--noheader",
        "--all",
        "--array",
        "--states=all",
        "--format=%i",
    ]))?;
    match most.saturating_sub(known.lines().count()) / 2 {
        0 => Err(Error::Run(format!(
            "Slurm is at its MaxJobCount of {most}; try again when jobs have ended"
        ))),
        room => Ok(array.min(room)),
    }
}

fn ask(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let missing = |error| {
        Error::Input(format!(
            "--slurm needs Slurm's `{name}` ({error}); run it on a cluster's login node"
        ))
    };
    let output = command.output().map_err(missing)?;
    if !output.status.success() {
        return Err(Error::Run(format!(
            "{name} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
