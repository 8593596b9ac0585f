//! Finds an engine and has it make one run.

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde::{Deserialize, Serialize};
use vndn_bridge::{Message, NS3_VERSION, WHY_NO_NS3};
use vndn_host::process::{OWN_INTERPRETER, interpreter, package_program};
use vndn_inputs::files::{Digest, entries};
use vndn_inputs::scratch::Scratch;
use vndn_mobility::cache_folder;
use vndn_world::{Error, Job, Outcome, Registry, Result, Scenario, catch_panic, end_run};

use crate::watch::{Watch, follow};

pub const WORKER_FLAG: &str = "--worker";
pub const FAST_WORKER_FLAG: &str = "--fast-worker";

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    clap::ValueEnum,
    strum::Display,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum EngineName {
    /// NFD and ns-3, in the ndnSIM checkout that VNDN_NDNSIM names
    Ndnsim,
    /// The distribution's ns-3
    Ns3,
    /// A radio, or wires, simulated in Rust
    #[default]
    Fast,
}

/// What a run tells while it goes on.
pub enum Notice {
    /// The share of the simulated time that has passed.
    Progress(f64),
    /// A line for the user, which starts with its kind. One may come twice.
    Remark(String),
}

/// An engine that is present on this machine.
pub struct Engine {
    pub name: EngineName,
    pub registry: Registry,
    ndnsim: Option<Ndnsim>,
}

/// What is built in the checkout.
struct Ndnsim {
    program: PathBuf,
    libraries: PathBuf,
}

impl Engine {
    /// The engine asked for, or the default.
    pub fn choose(registry: &Registry, asked: Option<EngineName>, is_wired: bool) -> Result<Self> {
        let name = match asked {
            None | Some(EngineName::Fast) if is_wired => EngineName::Fast,
            Some(name) if is_wired => {
                let problem =
                    format!("the {name} engine has no wired topologies; use --engine fast");
                return Err(Error::Input(problem));
            }
            Some(name) => name,
            None if ndnsim_checkout().is_some() => EngineName::Ndnsim,
            None => EngineName::Ns3,
        };
        Self::find(registry, name)
    }

    pub fn find(registry: &Registry, name: EngineName) -> Result<Self> {
        if name == EngineName::Ns3 && NS3_VERSION.is_none() {
            return Err(Error::Input(format!(
                "this vndn was built without ns-3: {WHY_NO_NS3}. Build it again after that, or use \
                 --engine fast"
            )));
        }
        let ndnsim = (name == EngineName::Ndnsim).then(find_ndnsim).transpose()?;
        Ok(Self { name, registry: registry.clone(), ndnsim })
    }

    /// Changes with the simulator behind the engine.
    pub fn identity(&self) -> Result<String> {
        let Some(Ndnsim { libraries: folder, .. }) = &self.ndnsim else {
            let ns3 = NS3_VERSION.filter(|_| self.name == EngineName::Ns3);
            return Ok(ns3.map_or("built in".into(), |version| format!("ns-{version}")));
        };
        let mut libraries: Vec<PathBuf> = entries(folder.clone()).map(|file| file.path()).collect();
        libraries.retain(|path| {
            path.extension().is_some_and(|it| it == "so")
                && !path.file_name().unwrap_or_default().to_string_lossy().contains("vndn")
        });
        libraries.sort();
        let digest =
            libraries.iter().try_fold(Digest::new(), |digest, path| digest.with_file(path))?;
        Ok(format!("ndnSIM with libraries {}", digest.hex()))
    }

    pub fn run(&self, job: &Job, tell: &mut dyn FnMut(Notice)) -> Result<Outcome> {
        self.run_watched(job, tell, None)
    }

    pub fn run_watched(
        &self,
        job: &Job,
        tell: &mut dyn FnMut(Notice),
        watch: Option<&Watch>,
    ) -> Result<Outcome> {
        let outcome = match self.worker(job)? {
            None => Self::run_fast(&self.registry, job, &mut |notice| {
                watch.into_iter().for_each(|it| it.go_on().unwrap_or_else(|error| end_run(error)));
                tell(notice)
            })?,
            Some(mut command) => {
                // Ours to remove, even if the worker is killed.
                let scratch = Scratch::folder()?;
                command.env("TMPDIR", scratch.path());
                self.run_worker(&mut command, job, tell, watch).unwrap_or_else(|error| {
                    let program = command.get_program().display();
                    Err(Error::Run(format!("cannot run {program}: {error}")))
                })?
            }
        };
        outcome.warnings.iter().for_each(|it| tell(Notice::Remark(format!("warning: {it}"))));
        Ok(outcome)
    }

    pub fn run_fast(
        registry: &Registry,
        job: &Job,
        tell: &mut dyn FnMut(Notice),
    ) -> Result<Outcome> {
        catch_panic(|| {
            let world = job.world(registry)?;
            world.remarks().for_each(|remark| tell(Notice::Remark(remark)));
            vndn_fast::run(world, &mut |now| {
                tell(Notice::Progress(now.secs() / job.scenario.duration))
            })
        })
    }

    /// The process for a run that needs its own, as ns-3's simulator is global.
    fn worker(&self, job: &Job) -> Result<Option<Command>> {
        let is_for_package = suits_package(&job.scenario, &self.registry);
        let (mut command, flag) = match (&self.ndnsim, self.name) {
            (Some(ndnsim), _) => (Command::new(&ndnsim.program), WORKER_FLAG),
            (None, EngineName::Ns3) => (own_program()?, WORKER_FLAG),
            (None, _) if is_for_package => (package_program(), FAST_WORKER_FLAG),
            (None, _) => return Ok(None),
        };
        command.args([flag, self.registry.fingerprint()]);
        Ok(Some(command))
    }

    fn run_worker(
        &self,
        command: &mut Command,
        job: &Job,
        tell: &mut dyn FnMut(Notice),
        watch: Option<&Watch>,
    ) -> std::io::Result<Result<Outcome>> {
        let (mut input, mut log) = (tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(&serde_json::to_vec(job)?)?;
        input.rewind()?;
        command.env("VNDN_CACHE", cache_folder()).env("VNDN_PYTHON", interpreter());
        // These would change ns-3's defaults behind the scenario's back.
        command.env_remove("NS_ATTRIBUTE_DEFAULT").env_remove("NS_GLOBAL_VALUE");
        if let Some(Ndnsim { libraries, .. }) = &self.ndnsim {
            let others = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
            let others = env::split_paths(&others).filter(|path| *path != Path::new(""));
            let all = env::join_paths([libraries.clone()].into_iter().chain(others));
            command.env("LD_LIBRARY_PATH", all.map_err(std::io::Error::other)?);
        }
        let child = command.stdin(input).stdout(Stdio::piped()).stderr(log.try_clone()?).spawn()?;
        let mut outcome = None;
        let status = follow(child, watch, |message| match message {
            Message::Progress { simulated_s } => {
                tell(Notice::Progress(simulated_s / job.scenario.duration))
            }
            Message::Remark(remark) => tell(Notice::Remark(remark)),
            Message::Done(done) => outcome = Some(*done),
        })?;
        let mut said = Vec::new();
        log.rewind().and_then(|()| log.read_to_end(&mut said))?;
        let said = String::from_utf8_lossy(&said);
        let reason = said.trim().trim_start_matches("error: ");
        Ok(match (status.code(), outcome) {
            (Some(0), Some(mut outcome)) => {
                // A policy's own warnings belong to the run too.
                for line in said.lines() {
                    match line.strip_prefix("warning: ") {
                        Some(it) if outcome.warnings.iter().any(|known| known == it) => {}
                        Some(warning) => outcome.warnings.push(warning.to_owned()),
                        None => eprintln!("{line}"),
                    }
                }
                Ok(outcome)
            }
            (Some(2), _) => Err(Error::Input(reason.to_owned())),
            _ => Err(Error::Run(format!("{} failed ({status}) {reason}", self.name))),
        })
    }
}

/// A policy in Python is quickest with the run inside the package, which has only built-in schemes.
pub fn suits_package(scenario: &Scenario, registry: &Registry) -> bool {
    !scenario.python.is_empty() && registry.fingerprint() == Registry::built_in().fingerprint()
}

/// Starts this program again.
pub fn own_program() -> Result<Command> {
    if OWN_INTERPRETER.get().is_some() {
        return Ok(package_program());
    }
    let unknown = |error| Error::Run(format!("cannot find the vndn program: {error}"));
    env::current_exe().map(Command::new).map_err(unknown)
}

pub fn ndnsim_checkout() -> Option<PathBuf> {
    env::var_os("VNDN_NDNSIM").filter(|path| !path.is_empty()).map(PathBuf::from)
}

fn find_ndnsim() -> Result<Ndnsim> {
    let steps = "run `./build.sh install NS3_DIR`, then configure and build ndnSIM again";
    let checkout = ndnsim_checkout().ok_or_else(|| {
        Error::Input(format!(
            "set VNDN_NDNSIM to the ns-3 folder of your ndnSIM, after you {steps}"
        ))
    })?;
    // waf notes there where it builds.
    let lock = fs::read_to_string(checkout.join(".lock-waf_linux_build")).unwrap_or_default();
    let noted = lock.lines().find_map(|line| line.strip_prefix("out_dir = '")?.strip_suffix('\''));
    let build = noted.map(PathBuf::from).filter(|it| it.is_dir()).unwrap_or(checkout.join("build"));
    let files = entries(build.join("contrib/vndn"));
    let programs = files.filter(|file| file.file_name().to_string_lossy().contains("-vndn-urban-"));
    // Debug and optimized programs may lie side by side.
    let newest = programs.max_by_key(|file| file.metadata().and_then(|it| it.modified()).ok());
    let program = newest.ok_or_else(|| {
        Error::Input(format!("VNDN_NDNSIM: vndn is not built in {}; {steps}", checkout.display()))
    })?;
    Ok(Ndnsim { program: program.path(), libraries: build.join("lib") })
}
