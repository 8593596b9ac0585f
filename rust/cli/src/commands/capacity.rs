use vndn_report::Capacity;
use vndn_world::{Registry, Result};

use super::comparison::unequal_settings;
use crate::options::{Capacities, CapacityOptions};
use crate::output::{print, print_json, table_under, wrap};

/// Find the load at which nine requests in ten are still on time. With --out, it resumes
#[derive(clap::Args)]
#[command(after_help = super::run::presets())]
pub struct Arguments {
    #[command(flatten)]
    options: CapacityOptions,
    /// Print a line of JSON for each policy and strategy, in place of the table
    #[arg(long)]
    json: bool,
}

pub fn execute(registry: &Registry, Arguments { options, json }: &Arguments) -> Result<()> {
    let Capacities { plan, found, notice, verdict, .. } = options.perform(registry, None)?;
    if *json {
        notice.inspect(|notice| eprintln!("{notice}"));
        return found.iter().try_for_each(print_json).and(verdict);
    }
    let mut parts = Vec::new();
    if !found.is_empty() {
        let seeds = match (plan.seeds.start, plan.seeds.end - 1) {
            (first, last) if first == last => {
                format!("seed {first}; add --runs for confidence intervals")
            }
            (first, last) => format!("seeds {first} to {last} together, with 95% intervals"),
        };
        let (title, engine) = (&plan.title, plan.engine);
        parts.push(format!("{title} in the {engine} engine, {seeds}\nThe highest load at which nine requests in ten are on time"));
        let columns = if found.len() > 1 { 5 } else { 4 };
        let rows = Capacity::rows(&found).map(|row| row[..columns].to_vec());
        parts.push(table_under(&Capacity::COLUMNS[..columns], rows));
        parts.extend(Capacity::note(&found).map(wrap));
        parts.extend(unequal_settings(&plan, |it| &it.labels));
        parts.extend(plan.caveat());
        parts.push(match &options.run.out {
            Some(out) => format!("The report: {}", out.join("report.html").display()),
            None => "Add --out DIR for a plot of the share on time against the load.".to_owned(),
        });
    }
    parts.extend(notice);
    if !parts.is_empty() {
        print(parts.join("\n\n"))?;
    }
    verdict
}
