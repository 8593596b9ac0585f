use std::io::Write;

use itertools::{Itertools, chain};
use serde_json::{Value, json};
use vndn_inputs::requests::RequestLog;
use vndn_report::Replayed;
use vndn_world::replay::{Outcome, replay};
use vndn_world::{Error, Registry, Result, Scenario};

use crate::options::{ReplayOptions, Replays};
use crate::output::{print, print_json, table, written};

/// Drive one node's store from a request log, under one or more policies and capacities
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    options: ReplayOptions,
    /// Print the totals as a line of JSON for each policy and capacity
    #[arg(long)]
    json: bool,
    /// Print a CSV row for each request
    #[arg(long, conflicts_with_all = ["json", "out"])]
    decisions: bool,
}

pub fn execute(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let options = &arguments.options;
    if arguments.decisions {
        let (job, _) = options.job(registry)?;
        // Held back until the end, so that a bad row leaves no partial answer.
        let (rows, _) = job.read(|log| decisions(log, &job.scenarios, registry, options.seed))?;
        return written(std::io::stdout().write_all(&rows));
    }
    let Replays { all: replays, caveat } = options.perform(registry, None)?;
    if arguments.json {
        return match &replays[..] {
            [only] => print_json(&only.totals),
            all => all.iter().try_for_each(|it| print_json(&json_of(it))),
        };
    }
    print(summary(&replays, options.capacity.len()))?;
    caveat.into_iter().try_for_each(|caveat| print(format!("\n{caveat}")))
}

fn json_of(replay: &Replayed) -> Value {
    let mut line = json!(replay.totals);
    (line["policy"], line["capacity"]) = (json!(replay.policy), json!(replay.capacity));
    line
}

/// The totals of a single replay, or else the hit ratio of each.
fn summary(replays: &[Replayed], capacities: usize) -> String {
    if let [only] = replays {
        let totals = json!(only.totals);
        let totals = totals.as_object().into_iter().flatten();
        return table(totals.map(|(name, value)| vec![name.clone(), value.to_string()]));
    }
    let row = |first: &str, all: &[Replayed], cell: fn(&Replayed) -> String| {
        chain([first.to_owned()], all.iter().map(cell)).collect_vec()
    };
    let header = row("capacity", &replays[..capacities], |it| it.capacity.to_string());
    let rows = replays
        .chunks(capacities)
        .map(|all| row(&all[0].policy, all, |it| format!("{:.4}", it.totals.hit_ratio)));
    format!(
        "Hit ratio over {} requests\n\n{}",
        replays[0].totals.requests,
        table([header].into_iter().chain(rows))
    )
}

fn decisions(
    log: &mut RequestLog,
    scenarios: &[Scenario],
    registry: &Registry,
    seed: u64,
) -> Result<Vec<u8>> {
    if scenarios.len() > 1 {
        return Err(Error::Input("--decisions needs one policy and one capacity".into()));
    }
    let (mut rows, mut requests) = (csv::Writer::from_writer(Vec::new()), 0_u64);
    let unwritable = |error: csv::Error| Error::Run(error.to_string());
    rows.write_record(["request", "time", "hit", "stale", "probability", "cached"])
        .map_err(unwritable)?;
    replay(log, scenarios, registry, seed, |now, outcome| {
        requests += 1;
        let (hit, stale, decision) = match outcome {
            Outcome::Hit { stale } => (true, stale, None),
            Outcome::Miss(decision) => (false, false, Some(decision)),
        };
        let (probability, cached) = decision.map(|it| (it.probability, u8::from(it.kept))).unzip();
        let row = (requests, now.secs(), u8::from(hit), u8::from(stale), probability, cached);
        rows.serialize(row).map_err(unwritable)
    })?;
    rows.into_inner().map_err(|error| Error::Run(error.to_string()))
}
