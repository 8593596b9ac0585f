//! Which columns of a table hold a vehicle, a time and a place.

use super::heights::HeightColumn;
use super::observation::{METRES, Units};
use super::synonyms::with_usual_names;
use crate::text::{Column, Columns, DAY_S, Header, Separator, Start};

/// What `--columns` can name.
pub const FIELDS: [&str; 11] =
    ["id", "time", "date", "x", "y", "z", "lon", "lat", "angle", "speed", "type"];

/// A plain `id` is often the row's own, and so comes late.
const IDS: [&str; 33] = [
    "vehicle_id",
    "vehicleid",
    "veh_id",
    "vehid",
    "taxi_id",
    "taxiid",
    "car_id",
    "carid",
    "bus_id",
    "busid",
    "cab_id",
    "track_id",
    "trackid",
    "node_id",
    "device_id",
    "deviceid",
    "driver_id",
    "vehicleref",
    "vehicle_ref",
    "vehicle_label",
    "trip_id",
    "traj_id",
    "trajectory_id",
    "id",
    "vehicle",
    "veh",
    "taxi",
    "car",
    "bus",
    "cab",
    "node",
    "device",
    "plate",
];
const TYPES: [&str; 6] = ["vehicle_type", "type", "vclass", "v_class", "agent_type", "class"];
const TIMES: [&str; 20] = [
    "timestep_time",
    // In a feed, this is the time of the fix, and a plain `timestamp` is that of the download.
    "vehicle_timestamp",
    "vehicletimestamp",
    "recordedattime",
    "recorded_at_time",
    "time",
    "timestep",
    "timestamp",
    "time_stamp",
    "datetime",
    "date_time",
    "time_s",
    "timestamp_s",
    "unix_time",
    "unixtime",
    "epoch",
    "gps_time",
    "utc",
    "ts",
    "t",
];
const MILLISECONDS: [&str; 3] = ["timestamp_ms", "time_ms", "global_time"];
pub const XS: [&str; 7] = ["vehicle_x", "x", "x_m", "pos_x", "position_x", "easting", "utm_x"];
pub const YS: [&str; 7] = ["vehicle_y", "y", "y_m", "pos_y", "position_y", "northing", "utm_y"];
pub const LONGITUDES: [&str; 6] = ["lon", "longitude", "lng", "long", "lon_deg", "longitude_deg"];
pub const LATITUDES: [&str; 4] = ["lat", "latitude", "lat_deg", "latitude_deg"];

/// Receivers log these beside a place, and none of them tells vehicles apart.
const MEASUREMENTS: [&str; 9] =
    ["accuracy", "bearing", "course", "heading", "hdop", "vdop", "pdop", "satellites", "battery"];

const FOOT_M: f64 = 0.3048;
/// The time between two frames in highD, inD, rounD and exiD.
const FRAME_S: f64 = 1.0 / 25.0;
/// Between the places of a trip in Porto's taxi data.
pub const POLYLINE_STEP_S: f64 = 15.0;

/// How many samples a row holds.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shape {
    #[default]
    One,
    /// One, whose two coordinates share a cell, as in `POINT(41.9 12.5)`.
    Point { is_reversed: bool },
    /// A trip, for which this many of the last columns repeat.
    Repeating(usize),
    /// A trip, as a list of places in one cell.
    Polyline,
}

#[derive(Default)]
pub struct Layout {
    pub shape: Shape,
    /// It is SUMO's output.
    pub is_simulated: bool,
    /// `None` in the log of a single vehicle.
    pub id: Option<Column>,
    pub time: Option<Column>,
    pub date: Option<Column>,
    pub place: [Option<Column>; 2],
    /// The extent of a box whose corner the place is.
    pub size: [Option<Column>; 2],
    pub height: HeightColumn,
    pub angle: Option<Column>,
    pub speed: Option<Column>,
    pub kind: Option<Column>,
    /// SUMO lists persons in the vehicles' columns. They have another tag, or an edge in place of a lane.
    pub tag: Option<Column>,
    pub lane_and_edge: [Option<Column>; 2],
    /// The id, x, y and type of persons, where `xml2csv.py` has given them columns of their own.
    pub persons: [Option<Column>; 4],
    /// A column that is not read, and may say when a trip starts.
    pub unread_start: Option<String>,
    pub units: Option<Units>,
    /// What was assumed, for the user to check.
    pub notes: Vec<String>,
}

impl Layout {
    /// The layout of a file, or what we saw and how to name its columns.
    pub fn find(start: &Start, named: &Columns) -> Result<(Header, Self), String> {
        if is_geolife(start) {
            let header = Header {
                separator: Separator::Byte(b','),
                names: vec![String::new(); 7],
                lines: 6,
            };
            let usual = Columns::parse("id=none,lat=1,lon=2,date=6,time=7", &FIELDS)?;
            let layout = Self::new(&header.names, if named.has("time") { named } else { &usual });
            if layout.lacks(&header.names, &usual).is_empty() {
                return Ok((header, layout));
            }
        }
        let is_whole = |names: &[String]| Self::new(names, named).lacks(names, named).is_empty();
        if let Some(header) = start.table(named, is_whole)? {
            let mut layout = Self::new(&header.names, named);
            layout.notes.extend(start.doubt_about_title(&header));
            let taken = [layout.id, layout.time, layout.place[0], layout.place[1]];
            let mut taken = taken.iter().flatten().map(|column| &header.names[column.index]);
            let is_double =
                |name: &&String| header.names.iter().filter(|it| it == name).count() > 1;
            return match taken.find(is_double).filter(|_| !named.are_numbered()) {
                Some(name) => Err(format!("there are two columns `{name}`; keep one")),
                None => Ok((header, layout)),
            };
        }
        let table = start.any_table(named.least_cells()).or_else(|| start.any_table(0));
        let Some(Header { names, .. }) = table else {
            return Err(format!(
                "this is not a trace: {}; give SUMO's FCD output, a .sumocfg, an ns-2 movement file \
                 or a table of places",
                start.describe()
            ));
        };
        let lacks = Self::new(&names, named).lacks(&names, named);
        let problem = if named.fit(&names) {
            format!("no column is known to hold the {}", lacks.join(", or the "))
        } else {
            "it lacks a column that was named".to_owned()
        };
        let fix = if names.iter().any(|name| name == TIMES[0]) {
            "add what is missing to SUMO's --fcd-output.attributes"
        } else {
            "name the columns by header or by number, as in --columns id=1,time=2,lon=3,lat=4 or \
             id=car,time=frame*0.04,x=east,y=north (`mobility.columns` in a scenario)"
        };
        Err(format!("{problem}: {}; {fix}", start.describe()))
    }

    fn new(names: &[String], named: &Columns) -> Self {
        // SUMO names the columns after the first thing that departs.
        let has_vehicles = names.iter().any(|name| name == "vehicle_id");
        let as_vehicles = |name: &String| {
            let rest = name.strip_prefix("person_").or(name.strip_prefix("container_"));
            let is_sumos = !has_vehicles && names.iter().any(|it| it == TIMES[0]);
            rest.filter(|_| is_sumos).map_or(name.clone(), |rest| format!("vehicle_{rest}"))
        };
        let renamed: Vec<String> = names.iter().map(as_vehicles).collect();
        let has_persons = renamed != names;
        let (written, names) = (names, &with_usual_names(&renamed)[..]);
        let find = |field: &str, usual: &[&str]| {
            named.find(field, usual, if named.has(field) { written } else { names })
        };
        let has = |all: &[&str]| all.iter().all(|name| names.iter().any(|it| it == name));
        // A column that was named keeps the factor that came with it.
        let scaled = |field: &str, usual: &[&str], factor: f64| {
            let column = find(field, usual)?;
            let is_usual = usual.contains(&names[column.index].as_str());
            Some(if is_usual { column.times(column.factor.unwrap_or(factor)) } else { column })
        };
        let time =
            || find("time", &TIMES).filter(|it| !MILLISECONDS.contains(&names[it.index].as_str()));
        let mut layout = Self {
            id: find("id", &IDS),
            time: time().or_else(|| scaled("time", &MILLISECONDS, 1e-3)),
            date: find("date", &["date", "day"]),
            place: [find("x", &XS), find("y", &YS)],
            angle: find("angle", &["vehicle_angle", "angle"]),
            speed: find("speed", &["vehicle_speed", "speed"]),
            lane_and_edge: [
                find("", &["vehicle_lane", "lane"]),
                find("", &["vehicle_edge", "edge"]),
            ],
            kind: find("type", &TYPES),
            tag: find("", &["vehicle_tag"]).or(find("", &["tag"]).filter(|_| has(&[TIMES[0]]))),
            persons: ["person_id", "person_x", "person_y", "person_type"].map(|it| find("", &[it])),
            is_simulated: has(&[TIMES[0]]),
            ..Self::default()
        };
        if has_persons && layout.tag.is_none() && layout.lane_and_edge[0].is_none() {
            layout.notes.push("it has persons, and only their type can tell them from vehicles; add `lane` and `edge` to SUMO's --fcd-output.attributes".into());
        }
        let notes_of_sumo = layout.notes.len();
        if has(&["vehicle_id", "frame_id", "global_time", "local_x", "local_y"]) {
            let [x, y] = if has(&["global_x", "global_y"]) {
                ["global_x", "global_y"]
            } else {
                ["local_x", "local_y"]
            };
            layout.place = [scaled("x", &[x], FOOT_M), scaled("y", &[y], FOOT_M)];
            layout.notes.push("read as NGSIM's layout, with places in feet".into());
        } else if has(&["frame", "id", "x", "y", "width", "height", "xvelocity"]) {
            layout.time = scaled("time", &["frame"], FRAME_S);
            layout.size = [find("", &["width"]), find("", &["height"])];
            layout.notes.push("read as highD's layout, with 25 frames a second".into());
        } else if has(&["frame", "trackid", "xcenter", "ycenter"]) {
            layout.time = scaled("time", &["frame"], FRAME_S);
            layout.place = [find("x", &["xcenter"]), find("y", &["ycenter"])];
            layout.notes.push("read as inD's layout, with 25 frames a second".into());
        }
        let is_of_video = layout.notes.len() > notes_of_sumo;
        let mut degrees = [find("lon", &LONGITUDES), find("lat", &LATITUDES)];
        if has(&["daynum", "vehid", "timestamp_ms"]) && !named.has("date") {
            layout.date = scaled("date", &["daynum"], DAY_S);
            layout.notes.push("read as the Vehicle Energy Dataset's layout, in which each trip's clock starts at its `DayNum`".into());
        } else if has(&["track_id", "traveled_d", "lat", "lon", "time"]) {
            let first = degrees.iter().flatten().map(|it| it.index).min().unwrap_or(0);
            layout.shape = Shape::Repeating(names.len() - first);
            layout.notes.push("read as pNEUMA's layout, with a whole trip in each row".into());
        } else if let Some(polyline) = find("", &["polyline"]).filter(|_| degrees.contains(&None)) {
            (layout.shape, degrees) = (Shape::Polyline, [Some(polyline); 2]);
            layout.notes.push(format!(
                "read as the layout of Porto's taxis, with a place every {POLYLINE_STEP_S} s"
            ));
        }
        layout.time = layout.time.or(layout.date);
        let names_degrees = named.has("lon") || named.has("lat");
        if names_degrees || layout.place.contains(&None) && !degrees.contains(&None) {
            (layout.place, layout.units) = (degrees, Some(Units::Degrees));
        } else if layout.place.iter().flatten().any(|column| column.factor.is_some()) {
            layout.units = Some(Units::Metres(
                layout.place.map(|it| it.and_then(|it| it.factor).unwrap_or(1.0)),
            ));
        } else if is_of_video {
            layout.units = Some(METRES);
        }
        if let ([Some(x), Some(y)], Shape::One) = (layout.place, layout.shape)
            && x.index == y.index
        {
            layout.shape = Shape::Point {
                is_reversed: named.precedes("lat", "lon") || named.precedes("y", "x"),
            };
        }
        layout.height = HeightColumn::find(written, named, layout.units == Some(Units::Degrees));
        layout.notes.extend(layout.height.doubt(written));
        let is_start = |(index, name): &(usize, &String)| {
            layout.date.is_none()
                && layout.time.is_some_and(|it| it.index != *index)
                && ["day", "date", "start", "depart", "trip"].iter().any(|it| name.contains(it))
        };
        layout.unread_start = names
            .iter()
            .enumerate()
            .find(is_start)
            .map(|it| it.1.clone())
            .filter(|_| !named.has("date"));
        let as_written = |name: &str| names.iter().position(|it| it == name).map(|at| &renamed[at]);
        let others: Vec<&String> = IDS.into_iter().filter_map(as_written).collect();
        if let ([first, second, ..], false) = (&others[..], named.has("id")) {
            layout.notes.push(format!(
                "vehicles are told apart by `{first}`; for another column, give --columns id={second}"
            ));
        }
        layout
    }

    /// The columns that are not read, any of which might tell vehicles apart.
    pub fn possible_ids(&self, names: &[String]) -> Vec<usize> {
        let [x, y] = self.place;
        let read = [self.time, self.date, x, y, self.height.column(), self.angle, self.speed];
        let is_unread = |&index: &usize| read.iter().flatten().all(|it| it.index != index);
        let is_no_measurement = |&index: &usize| !MEASUREMENTS.contains(&names[index].as_str());
        (0..names.len()).filter(is_unread).filter(is_no_measurement).collect()
    }

    fn lacks(&self, names: &[String], named: &Columns) -> Vec<&'static str> {
        let is_one_vehicle = named.has("id") || self.possible_ids(names).is_empty();
        let needs = [
            (self.id.is_some() || is_one_vehicle, "vehicle (id=file if a file has only one)"),
            (self.time.is_some(), "time"),
            (!self.place.contains(&None), "place"),
        ];
        needs.into_iter().filter(|(is_met, _)| !is_met).map(|(_, what)| what).collect()
    }
}

/// Microsoft's Geolife has six lines of title in each file, and a folder for each user.
pub fn is_geolife(start: &Start) -> bool {
    start.lines().next().is_some_and(|(_, line)| line.to_ascii_lowercase().starts_with("geolife"))
}
