use vndn_scenario::{Error, Registry, Result};
use vndn_study::options::ChannelOptions;
use vndn_study::report::ChannelCurve;

use crate::output::{print, print_json, table};

/// Measure the share of broadcasts that arrive at each distance, and how busy the channel is
#[derive(clap::Args)]
#[command(after_help = super::run::presets())]
pub struct Arguments {
    #[command(flatten)]
    options: ChannelOptions,
    /// Print a line of JSON for each policy and strategy, in place of the table
    #[arg(long)]
    json: bool,
}

pub fn execute(registry: &Registry, Arguments { options, json }: &Arguments) -> Result<()> {
    let made = options.perform(registry)?;
    for curve in made.results.chunks(options.run.runs as usize).filter_map(ChannelCurve::of) {
        if curve.samples.is_empty() {
            let problem = "vndn channel: no node has broadcast near another; add --set application.awareness=true";
            return Err(Error::Input(problem.into()));
        }
        match json {
            true => print_json(&curve)?,
            false => print(describe(&options.run.scenario, &curve))?,
        }
    }
    if !json && made.failures.len() < made.tried {
        print(match &options.run.out {
            Some(out) => format!("The plot: {}", out.join("report.html").display()),
            None => "Add --out DIR for a plot.".to_owned(),
        })?;
    }
    made.verdict()
}

fn describe(scenario: &str, curve: &ChannelCurve) -> String {
    let ChannelCurve { engine, policy, strategy, distance_m, delivery_ratio, samples, .. } = curve;
    let header = ["distance, m", "share received", "samples"].map(String::from).to_vec();
    let row = |at: usize| {
        vec![
            distance_m[at].to_string(),
            format!("{:.3}", delivery_ratio[at]),
            samples[at].to_string(),
        ]
    };
    let rows = table([header].into_iter().chain((0..samples.len()).map(row)));
    let busy = curve.channel_busy_ratio.unwrap_or(0.0);
    format!(
        "{scenario} in the {engine} engine, under {policy} and {strategy}\n\n{rows}\n\nChannel busy ratio: {busy:.3}\n"
    )
}
