//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use vndn_study::{serve_as_worker, slurm};
use vndn_world::{Registry, Result, catch_panic};

use crate::commands::{
    benchmark, bounds, capacity, channel, claims, doctor, explain, init, new, reference, replay,
    report, run, schemes, sweep, trace,
};
use crate::options::SweepOptions;
use crate::output;

/// Compare caching policies and forwarding strategies for vehicular Named Data Networking.
#[derive(Parser)]
#[command(name = "vndn", version)]
enum Command {
    Run(run::Arguments),
    /// Run a study: a grid of settings, times seeds. Started again, it does only what is missing
    #[command(after_help = sweep::built_in())]
    Sweep(SweepOptions),
    Capacity(capacity::Arguments),
    Channel(channel::Arguments),
    Report(report::Arguments),
    Explain(explain::Arguments),
    Claims(claims::Arguments),
    /// List the admission and eviction policies
    Policies(schemes::Arguments),
    /// List the forwarding strategies
    Strategies(schemes::Arguments),
    /// List the consistency methods
    Consistency(schemes::Arguments),
    /// List the applications
    Applications(schemes::Arguments),
    Keys(reference::Keys),
    Metrics(reference::Metrics),
    Bounds(bounds::Arguments),
    Trace(trace::Arguments),
    Replay(replay::Arguments),
    Init(init::Arguments),
    New(new::Arguments),
    Doctor(doctor::Arguments),
    Benchmark(benchmark::Arguments),
    /// Print the digest of the source that results depend on
    Fingerprint,
    /// Print the completions for a shell
    Completions {
        shell: clap_complete::Shell,
    },
    /// One task of `--slurm`
    #[command(hide = true)]
    Task {
        folder: PathBuf,
    },
}

impl Command {
    fn execute(self, registry: &Registry) -> Result<()> {
        match self {
            Self::Run(arguments) => run::execute(registry, &arguments),
            Self::Policies(arguments) => schemes::policies(registry, &arguments),
            Self::Strategies(arguments) => schemes::strategies(registry, &arguments),
            Self::Consistency(arguments) => schemes::consistency(registry, &arguments),
            Self::Applications(arguments) => schemes::applications(registry, &arguments),
            Self::New(arguments) => new::execute(&arguments),
            Self::Bounds(arguments) => bounds::execute(registry, &arguments),
            Self::Trace(arguments) => trace::execute(&arguments),
            Self::Replay(arguments) => replay::execute(registry, &arguments),
            Self::Sweep(arguments) => sweep::execute(registry, &arguments),
            Self::Capacity(arguments) => capacity::execute(registry, &arguments),
            Self::Channel(arguments) => channel::execute(registry, &arguments),
            Self::Report(arguments) => report::execute(&arguments),
            Self::Explain(arguments) => explain::execute(&arguments),
            Self::Claims(arguments) => claims::execute(registry, &arguments),
            Self::Init(arguments) => init::execute(registry, &arguments),
            Self::Keys(arguments) => reference::keys(registry, &arguments),
            Self::Metrics(arguments) => reference::metrics(registry, &arguments),
            Self::Doctor(arguments) => doctor::execute(registry, &arguments),
            Self::Benchmark(arguments) => benchmark::execute(registry, &arguments),
            Self::Fingerprint => output::print(registry.fingerprint()),
            Self::Task { folder } => slurm::serve(registry, &folder),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "vndn", &mut script);
                output::print(String::from_utf8_lossy(&script))
            }
        }
    }
}

/// The whole `vndn` program, with the schemes of `registry`.
pub fn main(registry: &Registry) -> ExitCode {
    main_with(registry, std::env::args_os().collect()).into()
}

/// For a program whose arguments are not those of its process.
#[doc(hidden)]
pub fn main_with(registry: &Registry, arguments: Vec<OsString>) -> u8 {
    if let Some(code) = serve_as_worker(registry, &arguments) {
        return code;
    }
    vndn_inputs::scratch::remove_on_interrupt();
    match catch_panic(|| Command::parse_from(arguments).execute(registry)) {
        Ok(()) => 0,
        Err(error) => {
            eprintln!("error: {error}");
            error.exit_code()
        }
    }
}
