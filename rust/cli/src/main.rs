//! The `vndn` program.

mod batch;
mod commands;
mod engine;
mod output;
mod statistics;

use std::process::ExitCode;

use clap::Parser;
use vndn_scenario::{Result, catch_panic};

use crate::commands::{policies, replay, run, trace};

/// Compare caching policies for vehicular Named Data Networking.
#[derive(Parser)]
#[command(version)]
enum Command {
    Run(run::Arguments),
    Policies(policies::Arguments),
    Trace(trace::Arguments),
    Replay(replay::Arguments),
}

impl Command {
    fn execute(self) -> Result<()> {
        match self {
            Self::Run(arguments) => run::execute(&arguments),
            Self::Policies(arguments) => policies::execute(&arguments),
            Self::Trace(arguments) => trace::execute(&arguments),
            Self::Replay(arguments) => replay::execute(&arguments),
        }
    }
}

fn main() -> ExitCode {
    if let Some(code) = engine::serve_as_worker() {
        return code;
    }
    match catch_panic(|| Command::parse().execute()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            error.exit_code().into()
        }
    }
}
