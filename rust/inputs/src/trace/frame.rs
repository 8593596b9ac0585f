//! From a file's coordinates to metres near an origin, which single precision holds well. Vehicles,
//! RSUs, buildings and areas all go through the one frame of their trace.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use vndn_core::Position;

use super::location::Location;
use super::observation::Units;

/// Within this distance of its centre, our projection keeps lengths to 0.5%.
pub(super) const TRUE_WITHIN_M: f64 = 850_000.0;
/// A little less than a degree of latitude.
pub(super) const DEGREE_M: f64 = 110_000.0;

/// Between longitude and latitude on WGS 84, and the metres of a plane.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "(String, [f64; 2])", into = "(String, [f64; 2])")]
pub struct Projection {
    /// In PROJ's notation.
    definition: String,
    offset: [f64; 2],
    plane: Proj,
    globe: Proj,
}

impl TryFrom<(String, [f64; 2])> for Projection {
    type Error = String;

    fn try_from((definition, offset): (String, [f64; 2])) -> Result<Self, String> {
        let unknown = |error| format!("the projection `{definition}` cannot be used: {error}");
        let plane = Proj::from_proj_string(&definition).map_err(unknown)?;
        // Without a datum on this side, that of the plane would be ignored.
        let globe = Proj::from_proj_string("+proj=longlat +datum=WGS84").map_err(unknown)?;
        Ok(Self { definition, offset, plane, globe })
    }
}

impl From<Projection> for (String, [f64; 2]) {
    fn from(projection: Projection) -> Self {
        (projection.definition, projection.offset)
    }
}

impl Projection {
    /// The oblique stereographic projection, which keeps angles.
    fn around([lon, lat]: [f64; 2]) -> Result<Self, String> {
        let (lon, lat) = (longitude_near(lon, 0.0), lat.clamp(-89.0, 89.0));
        (format!("+proj=sterea +lon_0={lon} +lat_0={lat} +ellps=WGS84"), [0.0; 2]).try_into()
    }

    /// `None` if the location is tied to no place on Earth.
    pub(crate) fn of(location: &Location) -> Result<Option<Self>, String> {
        location.projection.clone().map(|it| (it, location.offset).try_into()).transpose()
    }

    fn metres(&self, [lon, lat]: [f64; 2]) -> Option<[f64; 2]> {
        let lon = longitude_near(lon, 0.0);
        let (x, y) =
            transform_xy(&self.globe, &self.plane, lon.to_radians(), lat.to_radians()).ok()?;
        Some([x + self.offset[0], y + self.offset[1]])
            .filter(|it| it.iter().all(|it| it.abs() < 1e12))
    }

    pub(crate) fn degrees(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let degrees =
            transform_xy(&self.plane, &self.globe, x - self.offset[0], y - self.offset[1]);
        degrees.map_or([f64::NAN; 2], |(lon, lat)| [lon.to_degrees(), lat.to_degrees()])
    }
}

/// Where a SUMO network lies.
#[derive(Clone, Debug)]
pub struct Network {
    pub location: Location,
    /// The user gives and reads places in degrees.
    pub is_geographic: bool,
    /// The height of each edge that is not at 0. SUMO writes no `z` unless a lane has a slope,
    /// even if level roads pass above each other.
    pub levels_m: FxHashMap<Vec<u8>, f64>,
}

impl Network {
    /// The height of a vehicle for which SUMO gives only its edge.
    pub(super) fn level_m(&self, edge: &[u8]) -> Option<f64> {
        (!edge.is_empty())
            .then(|| self.levels_m.get(edge).copied().unwrap_or(0.0))
            .filter(|_| !self.levels_m.is_empty())
    }
}

/// How the metres of another file become those of the trace.
pub enum FileMetres {
    Shifted([f64; 2]),
    Projected(Box<Projection>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    origin: [f64; 2],
    metres_per_unit: [f64; 2],
    /// Ours for a trace in degrees, or that of SUMO's network.
    projection: Option<Projection>,
    /// Known if we have run SUMO on a user's network.
    network: Option<Location>,
    /// The samples come in degrees, so the user has no metres to give.
    has_degrees: bool,
    /// The user gives and reads places in degrees.
    is_geographic: bool,
}

impl Frame {
    pub(super) fn new(units: Units, near: [f64; 2]) -> Result<Self, String> {
        let (origin, metres_per_unit, projection) = match units {
            Units::Degrees => ([0.0; 2], [1.0; 2], Some(Projection::around(near)?)),
            Units::Metres(scale) => {
                (near.map(|at| if at.abs() < 1e5 { 0.0 } else { at.round() }), scale, None)
            }
        };
        let has_degrees = projection.is_some();
        Ok(Self {
            origin,
            metres_per_unit,
            projection,
            network: None,
            has_degrees,
            is_geographic: has_degrees,
        })
    }

    /// For the metres of a SUMO network. A projection that we cannot use leaves only those metres.
    pub(super) fn on_network(self, network: &Network) -> Self {
        let projection = Projection::of(&network.location).ok().flatten();
        let is_geographic = network.is_geographic && projection.is_some();
        Self { projection, network: Some(network.location.clone()), is_geographic, ..self }
    }

    /// Whether the trace's units are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        self.is_geographic
    }

    /// The position of a point in the trace's units.
    pub fn locate(&self, place: [f64; 2]) -> Result<Position, String> {
        if self.is_geographic && (self.has_degrees || are_degrees(place)) {
            self.locate_degrees(place)
        } else {
            self.locate_metres(place)
        }
    }

    pub fn locate_degrees(&self, place @ [lon, lat]: [f64; 2]) -> Result<Position, String> {
        let projection = self.projection.as_ref().ok_or(
            "it is in degrees, and the trace is in metres that are tied to no place on Earth; give both alike",
        )?;
        let metres = projection.metres(place).filter(|_| are_degrees(place));
        let problem = || {
            format!(
                "({lon}, {lat}) is no longitude and latitude near the trace; give degrees, the longitude first"
            )
        };
        metres.map(|it| self.on_plane(it)).ok_or_else(problem)
    }

    /// For a point that is known not to be in degrees.
    pub fn locate_metres(&self, place: [f64; 2]) -> Result<Position, String> {
        if self.has_degrees {
            Err("it is in metres, and the trace is in degrees; give both alike, and mark a polygon in degrees with geo=\"1\"".into())
        } else {
            Ok(self.on_plane(place))
        }
    }

    /// For a file of SUMO's that has this `<location>`.
    pub fn metres_of(&self, location: &Location) -> Result<FileMetres, String> {
        let shift = match &self.network {
            Some(network) => location.shift_to(network),
            None if self.has_degrees && location.projection.is_some() => None,
            None => Some([0.0; 2]),
        };
        if let Some(shift) = shift {
            return Ok(FileMetres::Shifted(shift));
        }
        let advise = |problem| {
            format!("{problem}; give polyconvert the trace's --net-file, or give degrees")
        };
        self.network.as_ref().map(Projection::of).transpose().map_err(advise)?;
        let projection = Projection::of(location).map_err(advise)?;
        Ok(FileMetres::Projected(Box::new(projection.expect("only a projection prevents a shift"))))
    }

    /// The position of a point in the metres of another file.
    pub fn locate_in(&self, metres: &FileMetres, [x, y]: [f64; 2]) -> Result<Position, String> {
        match metres {
            FileMetres::Shifted([east, north]) => self.locate_metres([x + east, y + north]),
            FileMetres::Projected(projection) => self.locate_degrees(projection.degrees([x, y])),
        }
    }

    fn on_plane(&self, place: [f64; 2]) -> Position {
        let [x, y] =
            [0, 1].map(|axis| (place[axis] - self.origin[axis]) * self.metres_per_unit[axis]);
        Position { x: x as f32, y: y as f32 }
    }

    /// The position of a sample. `None` if it lies too far from `first`, where the trace begins.
    pub(super) fn locate_sample(&self, place: [f64; 2], first: [f64; 2]) -> Option<Position> {
        const MOST_METRES: f64 = 2_000_000.0;
        if self.has_degrees {
            let [x, y] = self.projection.as_ref()?.metres(place).filter(|_| are_degrees(place))?;
            return (libm::hypot(x, y) <= TRUE_WITHIN_M).then(|| self.on_plane([x, y]));
        }
        // Every result depends on this very rounding, which is that of release 1.
        let from_first = [0, 1].map(|axis| f64::from((place[axis] - first[axis]) as f32));
        let [x, y] = [0, 1].map(|axis| {
            (from_first[axis] + (first[axis] - self.origin[axis])) * self.metres_per_unit[axis]
        });
        let is_near = |axis: usize| {
            (from_first[axis] * self.metres_per_unit[axis]).abs() <= MOST_METRES
                && place[axis].abs() <= 1e8
        };
        (is_near(0) && is_near(1)).then_some(Position { x: x as f32, y: y as f32 })
    }

    /// A sample's place in the trace's units.
    pub(super) fn coordinates_of_sample(&self, place: [f64; 2]) -> [f64; 2] {
        match &self.projection {
            Some(projection) if self.is_geographic && !self.has_degrees => {
                projection.degrees(place)
            }
            _ => place,
        }
    }

    /// A position in the trace's units.
    pub fn coordinates(&self, at: Position) -> [f64; 2] {
        let place = [(0, at.x), (1, at.y)]
            .map(|(axis, it)| self.origin[axis] + f64::from(it) / self.metres_per_unit[axis]);
        self.projection
            .as_ref()
            .filter(|_| self.is_geographic)
            .map_or(place, |it| it.degrees(place))
    }

    /// The same, to about a centimetre, for people to read.
    pub fn rounded_coordinates(&self, at: Position) -> [f64; 2] {
        let per_unit = if self.is_geographic { 1e7 } else { 1e2 };
        self.coordinates(at).map(|it| (it * per_unit).round() / per_unit + 0.0)
    }

    /// How much of the trace's units a distance is at most, near this `y`.
    pub(super) fn in_units(&self, metres: f64, y: f64) -> [f64; 2] {
        if self.is_geographic {
            [metres / DEGREE_M / libm::cos(y.to_radians()).max(0.01), metres / DEGREE_M]
        } else {
            self.metres_per_unit.map(|it| metres / it)
        }
    }
}

pub(super) fn are_degrees([lon, lat]: [f64; 2]) -> bool {
    lon.abs() <= 360.0 && lat.abs() <= 90.0
}

/// The same meridian, on the side of the date line where `other` is.
pub(super) fn longitude_near(longitude: f64, other: f64) -> f64 {
    longitude - 360.0 * ((longitude - other) / 360.0).round()
}
