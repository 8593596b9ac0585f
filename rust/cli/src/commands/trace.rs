use std::path::PathBuf;

use serde_json::json;
use vndn_scenario::Result;
use vndn_scenario::mobility::{Trace, read_trace};

use crate::output::{print, print_json, table};

/// Describe a mobility trace
#[derive(clap::Args)]
pub struct Arguments {
    /// SUMO FCD output, or a .sumocfg
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let trace = read_trace(&arguments.file, 1, None)?;
    let (low, high) = trace.bounds();
    let rounded = |value: f64| (value * 1e3).round() / 1e3;
    let centimetres = |metres: f32| (f64::from(metres) * 100.0).round() / 100.0;
    let facts = json!({
        "vehicles": trace.tracks.len(),
        "start_s": rounded(trace.start_s),
        "end_s": rounded(trace.start_s + trace.end().secs()),
        "width_m": centimetres(high.x - low.x),
        "height_m": centimetres(high.y - low.y),
        "mean_on_road": mean_on_road(&trace).map(rounded),
        "geographic": trace.is_geographic(),
    });
    if arguments.json {
        return print_json(&facts);
    }
    let facts = facts.as_object().into_iter().flatten();
    print(table(facts.map(|(name, value)| vec![name.clone(), value.to_string()])))
}

fn mean_on_road(trace: &Trace) -> Option<f64> {
    let stays = trace.tracks.iter().flat_map(|track| track.stays());
    let vehicle_s: f64 = stays.map(|(from, to)| (to - from).secs()).sum();
    Some(vehicle_s / trace.end().secs()).filter(|mean| mean.is_finite())
}
