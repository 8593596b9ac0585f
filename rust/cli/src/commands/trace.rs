use std::path::PathBuf;

use serde_json::json;
use vndn_core::Time;
use vndn_inputs::text::Columns;
use vndn_inputs::text::inert;
use vndn_inputs::trace::{Area, Begin, FIELDS, Part, Trace, TraceSource};
use vndn_mobility::read_trace;
use vndn_world::Result;

use crate::output::{print, print_json, table, written};

/// Describe a mobility trace
#[derive(clap::Args)]
pub struct Arguments {
    /// SUMO FCD output as XML or CSV, a .sumocfg, an ns-2 movement file, or a GPS log as a table or GPX; or a folder or a quoted pattern of such files
    file: PathBuf,
    /// The activity file of an ns-2 movement file
    #[arg(long, value_name = "FILE")]
    activity: Option<PathBuf>,
    /// The columns of a table, by header or by number from 1, as in id=1,time=2,lon=3,lat=4
    #[arg(long, value_name = "FIELD=COLUMN,...", value_parser = |text: &str| Columns::parse(text, &FIELDS))]
    columns: Option<Columns>,
    /// Where the part starts: seconds after the first sample, a time of day, or a date and time
    #[arg(long, value_name = "TIME")]
    begin: Option<Begin>,
    /// How long the part is [default: to the end]
    #[arg(long, value_name = "SECONDS", value_parser = length)]
    duration: Option<f64>,
    /// Only what happens here, in the trace's units
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true)]
    area: Option<Area>,
    /// Only these types and classes [default: all vehicles, and no persons]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    types: Option<Vec<String>>,
    /// Print a CSV of where each vehicle on the road is at this many seconds into the part
    #[arg(long, value_name = "SECONDS", conflicts_with = "json", value_parser = seconds)]
    at: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.0..1e9).contains(it))
        .ok_or("give seconds, from 0 to under 1e9")
}

fn length(text: &str) -> Result<f64, &'static str> {
    seconds(text).ok().filter(|&it| it >= 0.001).ok_or("give seconds, from 0.001 to under 1e9")
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let part = Part {
        begin: arguments.begin.unwrap_or_default(),
        duration_s: arguments.duration.or(arguments.at.map(|at| at + 1.0)),
        area: arguments.area,
        types: arguments.types.clone(),
        lists_others: false,
    };
    let columns = arguments.columns.clone().unwrap_or_default();
    let source = TraceSource::open(&arguments.file, arguments.activity.as_deref(), columns)?;
    let trace = read_trace(&arguments.file, &source, 1, &part)?;
    trace.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let end = trace.end() + Time::from_millis(1);
    for (kind, remark) in
        [("note", trace.describe_nodes(end)), ("warning", trace.describe_teleports(end))]
    {
        remark.inspect(|it| eprintln!("{kind}: {}: {it}", arguments.file.display()));
    }
    if let Some(seconds) = arguments.at {
        return print_places(&trace, Time::from_secs(seconds));
    }
    let (low, high) = trace.bounds();
    let rounded = |value: f64| (value * 1e3).round() / 1e3;
    let centimetres = |metres: f32| (f64::from(metres) * 100.0).round() / 100.0;
    let mut facts = json!({
        "vehicles": trace.tracks.len(),
        "start_s": rounded(trace.start_s),
        "end_s": rounded(trace.start_s + trace.end().secs()),
        "width_m": centimetres(high.x - low.x),
        "height_m": centimetres(high.y - low.y),
        "mean_on_road": mean_on_road(&trace).map(rounded),
        "geographic": trace.frame.is_geographic(),
        "bounds": trace.own_bounds(),
    });
    if trace.has_heights() {
        facts["z_m"] = json!(trace.height_range_m().map(centimetres));
        facts["ground_m"] = json!([low, high].map(|corner| centimetres(trace.ground_m(corner))));
    }
    for (name, time) in [("start_utc", Time::ZERO), ("end_utc", trace.end())] {
        trace.date_at(time).inspect(|date| facts[name] = json!(date));
    }
    if arguments.json {
        return print_json(&facts);
    }
    let facts = facts.as_object().into_iter().flatten();
    print(table(facts.map(|(name, value)| {
        vec![name.clone(), value.as_str().map_or_else(|| value.to_string(), String::from)]
    })))
}

fn print_places(trace: &Trace, now: Time) -> Result<()> {
    let mut rows = csv::Writer::from_writer(std::io::stdout());
    let on_road = trace
        .tracks
        .iter()
        .filter(|track| track.stays().any(|(from, to)| (from..=to).contains(&now)));
    let places = on_road.map(|track| {
        let at = track.leg(now, &Default::default()).pose(now).position;
        let decimals = if trace.frame.is_geographic() { 7 } else { 2 };
        let [x, y] = trace.frame.coordinates(at).map(|it| format!("{it:.decimals$}"));
        [inert(&track.id), format!("{:.2}", at.x), format!("{:.2}", at.y), x, y]
    });
    let mut all = [["vehicle", "x_m", "y_m", "x", "y"].map(String::from)].into_iter().chain(places);
    written(all.try_for_each(|row| Ok(rows.write_record(row)?)).and_then(|()| rows.flush()))
}

fn mean_on_road(trace: &Trace) -> Option<f64> {
    let stays = trace.tracks.iter().flat_map(|track| track.stays());
    let vehicle_s: f64 = stays.map(|(from, to)| (to - from).secs()).sum();
    Some(vehicle_s / trace.end().secs()).filter(|mean| mean.is_finite())
}
