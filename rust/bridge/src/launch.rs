//! The command line of a process that makes one run: a waf scenario program, or a worker that `vndn`
//! has started.

use std::path::{Path, PathBuf};

use clap::Parser;
use vndn_world::settings::{Draft, IdleKeys, Setting};
use vndn_world::{Error, Job, Registry, Result, catch_panic};

use crate::output::{Output, Style};
use crate::run::Run;

/// Runs a vndn scenario once, and prints its metrics.
#[derive(Parser)]
struct Arguments {
    /// A scenario file or a preset, in place of this program's own
    #[arg(long)]
    scenario: Option<String>,
    /// The admission policy
    #[arg(long)]
    policy: Option<String>,
    /// The forwarding strategy
    #[arg(long)]
    strategy: Option<String>,
    /// Change a scenario key; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The seed of all that is random
    #[arg(long, alias = "RngRun", default_value_t = 1)]
    seed: u64,
    /// Write every frame sent to this file
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Print a line of JSON, as `vndn run --json` does
    #[arg(long)]
    json: bool,
    /// Take a job from a `vndn` with this fingerprint on standard input, and answer in messages
    #[arg(long, hide = true)]
    worker: Option<String>,
}

/// On bad input, says why and exits.
pub fn open(registry: &Registry, preset: &str, arguments: &[String], has_nfd: bool) -> Run {
    vndn_inputs::scratch::remove_on_interrupt();
    let opened =
        catch_panic(|| try_open(registry, preset, &Arguments::parse_from(arguments), has_nfd));
    opened.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        std::process::exit(error.exit_code().into())
    })
}

fn try_open(
    registry: &Registry,
    preset: &str,
    arguments: &Arguments,
    has_nfd: bool,
) -> Result<Run> {
    let (job, style) = match &arguments.worker {
        Some(fingerprint) => (receive_job(registry, fingerprint)?, Style::Messages),
        None if arguments.json => (compose_job(registry, preset, arguments)?, Style::Json),
        None => (compose_job(registry, preset, arguments)?, Style::Table),
    };
    if job.scenario.is_wired() {
        return Err(Error::Input("a wired topology runs in `vndn run --engine fast` only".into()));
    }
    let world = job.world(registry)?;
    if job.pcap.is_some() && world.medium().is_some() {
        return Err(Error::Input(
            "a pcap file has 802.11 frames, and this `radio.technology` sends none; leave out --pcap".into(),
        ));
    }
    let output = Output::new(style, job.pcap.as_deref())?;
    output.remark_on(&world)?;
    Ok(Run::of_world(world, has_nfd, output))
}

fn receive_job(registry: &Registry, fingerprint: &str) -> Result<Job> {
    if fingerprint != registry.fingerprint() {
        return Err(Error::Run(
            "the module in the ndnSIM checkout was built from other source than this vndn; run \
             `./build.sh install NS3_DIR`, with `--with DIR` for a crate of your own, then `./waf` there"
                .into(),
        ));
    }
    serde_json::from_reader(std::io::stdin().lock())
        .map_err(|error| Error::Run(format!("cannot read the job: {error}")))
}

fn compose_job(registry: &Registry, preset: &str, arguments: &Arguments) -> Result<Job> {
    let mut draft =
        Draft::open(registry, arguments.scenario.as_deref().unwrap_or(preset), Path::new(""))?;
    for argument in &arguments.set {
        draft.set(Setting::from_argument(argument)?)?;
    }
    if let Some(policy) = &arguments.policy {
        draft.set(Setting::from_flag("--policy", "cache.policy", policy.as_str()))?;
    }
    if let Some(strategy) = &arguments.strategy {
        draft.set(Setting::from_flag("--strategy", "forwarding.strategy", strategy.as_str()))?;
    }
    let (scenario, mut idle) = (draft.finish()?, IdleKeys::default());
    idle.add(&draft, &scenario);
    idle.warn();
    Ok(Job { pcap: arguments.pcap.clone(), ..Job::new(scenario, arguments.seed) })
}
