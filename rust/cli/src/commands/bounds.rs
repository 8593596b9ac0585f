use std::path::Path;

use vndn_report::Estimate;
use vndn_world::settings::{Draft, Setting};
use vndn_world::{Bounds, Job, Registry, Result};

use crate::output::{print, print_json, table};

/// Work out what the channel allows a scenario, whatever the strategy
#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a preset
    scenario: String,
    /// Change a scenario key; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The first seed
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(..1 << 53))]
    seed: u64,
    /// Consecutive seeds, whose traffic and requests are those of `vndn run`
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    runs: u64,
    /// Print a line of JSON for each seed
    #[arg(long)]
    json: bool,
}

pub fn execute(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let mut draft = Draft::open(registry, &arguments.scenario, Path::new(""))?;
    arguments.set.iter().try_for_each(|it| draft.set(Setting::from_argument(it)?))?;
    let scenario = draft.finish()?;
    let of_seed = |seed| {
        let world = Job::new(scenario.clone(), seed).world(registry)?;
        world.remarks().for_each(|remark| eprintln!("{remark}"));
        world.bounds()
    };
    let seeds = arguments.seed..arguments.seed + arguments.runs;
    let all: Vec<Bounds> = seeds.map(of_seed).collect::<Result<_>>()?;
    if arguments.json {
        return all.iter().try_for_each(print_json);
    }
    let row = |name: &str, side: &str, value: fn(&Bounds) -> Option<f64>| {
        let estimate = Estimate::of(all.iter().filter_map(value));
        vec![name.into(), side.into(), estimate.map_or("-".into(), |it| it.to_string())]
    };
    let rows = [
        row("share of requests with a path", "at most", |it| it.path_ratio_bound),
        row("Data transmissions a chunk", "at least", |it| it.data_per_chunk_bound),
        row("requests a second, with ideal stores", "at most", |it| it.capacity_bound),
    ];
    print(format!("Bounds for {}, with no collision\n\n{}", arguments.scenario, table(rows)))
}
