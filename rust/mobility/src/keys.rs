//! The section `[mobility]`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_config::{Section, Words};
use vndn_core::keys::{Form, Range, Value};
use vndn_inputs::trace::{self, Area};

/// The longest that SUMO runs on a built-in road.
pub const MAX_ROAD_SECONDS: f64 = 1e6;
const TRACE: &str = "mobility.trace";

pub fn section() -> Section {
    Section::new("mobility", "The traffic: your own, or that of a built-in road.", Mobility::keys())
}

vndn_core::keys! {
    pub struct Mobility => on_roads() {
        /// The run begins this many seconds after the first sample; or at a time of day, or at a
        /// date such as "2024-01-31 08:00".
        begin: Option<Begin> = None => example("600");
        /// x0, y0, x1, y1 in the trace's units. Outside it a vehicle is off the air.
        area: Option<Area> = None => example("[0, 0, 500, 500]");
        /// The share of vehicles that have a radio.
        equipped: f64 = 1.0 => within(1e-6, 1), label("Share of equipped vehicles");
        /// If true, SUMO runs in step with the network, and applications can steer.
        live: bool = false;
        /// Your own traffic: a file, a folder or a pattern, in place of the built-in road.
        trace: Option<PathBuf> = None
            => example("'city.sumocfg'"), form(Form::Path), displaces("wired.topology");
        /// The types and classes that have a radio. Default: all vehicles, and no persons.
        types: Option<Words> = None => example("['passenger', 'bus']"), only_with(TRACE);
        /// For an ns-2 movement file: when each node is on the road.
        activity: Option<PathBuf> = None => example("'activity.tcl'"), form(Form::Path), only_with(TRACE);
        /// The columns of a table whose layout is not known.
        columns: Option<String> = None => example("'id=1,time=2,lon=3,lat=4'"), only_with(TRACE);
        /// The built-in road; or "highway".
        road: Road = Road::Grid => not_beside(TRACE);
        /// The grid's side, or the highway's length.
        length: f64 = 1000.0 => within(100, 200_000), not_beside(TRACE), label("Road length (m)");
        /// The blocks along each side of the grid.
        blocks: u32 = 4 => within(1, 200), not_beside(TRACE),
            unused_if(|run| run.is("mobility.road", "highway"), "on a highway");
        /// The lanes each way.
        lanes: u32 = 2 => within(1, 8), not_beside(TRACE);
        /// The vehicles on the road at any time.
        vehicles: u32 = 100 => within(1, 100_000), not_beside(TRACE), not_beside("mobility.trips");
        /// Each vehicle draws its top speed from this range.
        speed_kmh: Range = Range(10.0, 20.0) => within(1, 300), not_beside(TRACE), label("Speed (km/h)");
        /// On the grid, in place of `vehicles`: so many cross it from side to side.
        trips: Option<u32> = None => example("300"), within(1, 100_000), not_beside(TRACE);
        /// They set out at uniform times up to this. Default: `duration`.
        trips_until: Option<f64> = None => example("400.0"), within(0, MAX_ROAD_SECONDS),
            not_beside(TRACE), only_with("mobility.trips"), implied(|run| run.of("duration"));
        /// On the grid: vehicles break down in all lanes of the street nearest to this place.
        blocked_at: Option<[f64; 2]> = None => example("[375, 500]"), not_beside(TRACE);
        /// They stand there from and until these times. Default: the whole run.
        blocked_during: Option<Range> = None => example("[100, 400]"), within(0, MAX_ROAD_SECONDS),
            not_beside(TRACE), only_with("mobility.blocked_at");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Road {
    Grid,
    Highway,
}

/// `mobility.begin`: seconds, or a date or a time, as text or in TOML's own form.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Begin(String);

impl Begin {
    pub fn parsed(&self) -> trace::Begin {
        self.0.parse().expect("it was checked when it was read")
    }
}

impl TryFrom<Value> for Begin {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        text.parse::<trace::Begin>().map(|_| Self(text))
    }
}
