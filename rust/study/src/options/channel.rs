//! The runs that measure a scenario's channel.

use vndn_scenario::{Error, Registry, Result, Scenario};

use super::Made;
use super::run::{self, RunOptions};

#[derive(clap::Args)]
#[command(mut_arg("engine", |it| it.default_value("fast").help("The engine whose radio is measured")))]
pub struct ChannelOptions {
    #[command(flatten)]
    pub run: RunOptions,
}

impl ChannelOptions {
    pub fn perform(&self, registry: &Registry) -> Result<Made> {
        self.run.make(run::plan(registry, &self.run, prepare)?, None)
    }
}

fn prepare(scenario: &mut Scenario) -> Result<()> {
    scenario.counts_receptions = true;
    let problem = if scenario.is_wired() {
        "wires have no radio, so it needs a road, such as check-80211p"
    } else if scenario.warmup + scenario.radio.queue_delay >= scenario.duration {
        "frames in the last `radio.queue_delay` seconds are not counted, and that leaves none; raise `duration`"
    } else {
        return Ok(());
    };
    Err(Error::Input(format!("vndn channel: {problem}")))
}
