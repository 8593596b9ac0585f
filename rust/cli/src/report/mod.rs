//! From the results in a folder to `results.csv`, `report.html` and a file for each plot.

mod curves;
mod page;
mod panels;
mod plot;
pub mod statistics;

use std::fs;

use vndn_scenario::{Error, Result, RunResult};

pub use self::curves::publish_curves;
use crate::study::{Folder, Plan};

/// `results` has an entry for each of the plan's runs.
pub fn publish(folder: &Folder, plan: &Plan, results: &[Option<RunResult>]) -> Result<()> {
    let csv = csv(plan, results).map_err(|error| Error::writing(&folder.path, error))?;
    folder.write("results.csv", &csv)?;
    let (html, plots) = page::render(plan, results)?;
    // The plots of an earlier study must not pass for this one's.
    let earlier = fs::read_dir(folder.path.join("plots")).into_iter().flatten().flatten();
    for file in earlier.filter(|file| page::is_plot_name(&file.file_name().to_string_lossy())) {
        _ = fs::remove_file(file.path());
    }
    plots
        .iter()
        .try_for_each(|(name, svg)| folder.write(&format!("plots/{name}"), svg.as_bytes()))?;
    folder.write("report.html", html.as_bytes())
}

fn csv(plan: &Plan, results: &[Option<RunResult>]) -> csv::Result<Vec<u8>> {
    let mut rows = csv::Writer::from_writer(Vec::new());
    let fixed = ["engine", "policy", "seed"].map(String::from);
    rows.write_record(plan.keys.iter().chain(&fixed).chain(&RunResult::metric_names()))?;
    for (run, result) in plan.runs().zip(results) {
        let Some(result) = result else { continue };
        let labels = plan.points[run.point].labels.iter().map(|label| inert(label));
        let values = result
            .values()
            .into_iter()
            .map(|(_, value)| value.map(|it| it.to_string()).unwrap_or_default());
        rows.write_record(
            labels
                .chain([result.engine.clone(), result.policy.clone(), result.seed.to_string()])
                .chain(values),
        )?;
    }
    rows.into_inner().map_err(|error| error.into_error().into())
}

/// A spreadsheet would run text that starts like a formula.
fn inert(label: &str) -> String {
    let is_formula =
        label.starts_with(['=', '+', '-', '@', '\t', '\r']) && label.parse::<f64>().is_err();
    if is_formula { format!("'{label}") } else { label.to_owned() }
}
