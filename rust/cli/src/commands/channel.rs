use itertools::izip;
use vndn_report::ChannelCurve;
use vndn_world::{Error, Registry, Result, Scenario};

use crate::options::RunOptions;
use crate::output::{print, print_json, table_under};

/// Measure the share of broadcasts that arrive at each distance, and how busy the channel is
#[derive(clap::Args)]
#[command(after_help = super::run::presets())]
#[command(mut_arg("engine", |it| it.default_value("fast").help("The engine whose radio is measured")))]
pub struct Arguments {
    #[command(flatten)]
    options: RunOptions,
    /// Print a line of JSON for each policy and strategy, in place of the table
    #[arg(long)]
    json: bool,
}

pub fn execute(registry: &Registry, Arguments { options, json }: &Arguments) -> Result<()> {
    let made = options.make(options.plan(registry, prepare)?, None)?;
    for curve in made.results.chunks(options.runs as usize).filter_map(ChannelCurve::of) {
        if curve.samples.is_empty() {
            let problem = "vndn channel: no node has broadcast near another; add --set application.awareness=true";
            return Err(Error::Input(problem.into()));
        }
        if *json { print_json(&curve)? } else { print(describe(&options.scenario, &curve))? }
    }
    if !json && made.failures.len() < made.tried {
        print(match &options.out {
            Some(out) => format!("The plot: {}", out.join("report.html").display()),
            None => "Add --out DIR for a plot.".to_owned(),
        })?;
    }
    made.verdict()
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

fn describe(scenario: &str, curve: &ChannelCurve) -> String {
    let ChannelCurve { engine, policy, strategy, distance_m, delivery_ratio, samples, .. } = curve;
    let rows = izip!(distance_m, delivery_ratio, samples)
        .map(|(at_m, share, count)| [at_m.to_string(), format!("{share:.3}"), count.to_string()]);
    let rows = table_under(&["distance, m", "share received", "samples"], rows);
    let busy = curve.channel_busy_ratio.unwrap_or(0.0);
    format!(
        "{scenario} in the {engine} engine, under {policy} and {strategy}\n\n{rows}\n\nChannel busy ratio: {busy:.3}\n"
    )
}
