//! A study as a Slurm job array. Its tasks write to the results folder, which the nodes must share.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;

use serde::{Deserialize, Serialize};
use vndn_scenario::{Error, Result};

use super::folder::read_json;
use super::{Folder, Plan, Run, make, verdict};
use crate::engine::{Engine, own_program};

const FOLDER: &str = "slurm";
const BATCH: &str = "slurm/batch.json";
const JOB: &str = "slurm/job.json";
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
    let Ok(id) = read_json::<String>(&folder.path.join(JOB)) else { return Ok(None) };
    // Asked for one job that it has forgotten, squeue fails as it does when Slurm is down.
    let queued = ask(Command::new("squeue").args(["--noheader", "--all", "--format=%F"]))?;
    Ok(queued.lines().any(|line| line.trim() == id).then_some(id))
}

/// Returns the job's id and its number of tasks.
pub fn submit(plan: &Plan, runs: Vec<Run>, folder: &Folder) -> Result<(String, usize)> {
    let tasks = runs.len().min(array_limit()?);
    folder.write_json(BATCH, &Batch { plan: plan.clone(), runs, tasks })?;
    folder.write("slurm/task.sh", SCRIPT.as_bytes())?;
    let path =
        std::path::absolute(&folder.path).map_err(|error| Error::writing(&folder.path, error))?;
    let mut sbatch = Command::new("sbatch");
    sbatch.args([
        "--parsable",
        "--job-name=vndn",
        &format!("--output={}/%A_%a.log", as_pattern(&path.join(FOLDER))?),
        &format!("--array=0-{}", tasks - 1),
    ]);
    sbatch.arg("--chdir").arg(path.join(FOLDER)).arg(path.join("slurm/task.sh"));
    if let Some(checkout) =
        crate::engine::ndnsim_checkout().and_then(|it| std::path::absolute(it).ok())
    {
        sbatch.env("VNDN_NDNSIM", checkout);
    }
    let answer = ask(sbatch.arg(own_program()?).arg("task").arg(&path))?;
    let id = answer.trim().split(';').next().unwrap_or_default().to_owned();
    folder.write_json(JOB, &id)?;
    Ok((id, tasks))
}

/// Slurm expands `%` in a log's whole path, and has no way to write a backslash there.
fn as_pattern(folder: &Path) -> Result<String> {
    match folder.to_str().filter(|text| !text.contains('\\')) {
        Some(text) => Ok(text.replace('%', "%%")),
        None => {
            Err(Error::in_file(folder, "Slurm cannot log there; give a path with no backslash"))
        }
    }
}

/// The `main` of one task.
pub fn serve(path: &Path) -> Result<()> {
    let task = std::env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|id| id.parse().ok());
    let task = task.ok_or_else(|| {
        Error::Input("this is a task of `vndn sweep --slurm`, for Slurm to start".into())
    })?;
    let Batch { plan, runs, tasks } = read_json(&path.join(BATCH))?;
    let (engine, folder) = (Engine::find(plan.engine)?, Folder::join(path));
    if plan.points.first().is_some_and(|point| {
        Plan::program(&engine)
            .is_ok_and(|now| now.iter().any(|(name, it)| point.sources.get(name) != Some(it)))
    }) {
        return Err(Error::Run(
            "vndn or its engine changed after the study was submitted; submit it again".into(),
        ));
    }
    let ours = runs.into_iter().skip(task).step_by(tasks);
    let runs: Vec<Run> = ours.filter(|&run| folder.result(&plan, run).is_none()).collect();
    verdict(&make(&plan, &runs, &engine, Some(&folder), Some(NonZeroUsize::MIN)).1, runs.len())
}

/// Indices stay below MaxArraySize, and a site may cap the number of tasks as well.
fn array_limit() -> Result<usize> {
    let configuration = ask(Command::new("scontrol").args(["show", "config"]))?.replace(' ', "");
    let value = |key: &str| {
        configuration.split(['\n', ',']).find_map(|it| it.split_once(key)?.1.parse::<usize>().ok())
    };
    match ["MaxArraySize=", "max_array_tasks="].into_iter().filter_map(value).min() {
        Some(limit @ 1..) => Ok(limit),
        _ => Err(Error::Run(
            "this Slurm allows no job arrays; start `vndn sweep` without --slurm inside one job"
                .into(),
        )),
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
