//! A vehicle in live traffic, and the map.

use pyo3::prelude::*;
use vndn_core::application::{self, RoadId};

/// What a vehicle knows of itself. A road is a number, the same for all vehicles.
#[pyclass(frozen, module = "vndn")]
pub struct Vehicle(pub application::Vehicle);

#[pymethods]
impl Vehicle {
    /// Inside a junction, this is still the road before it.
    #[getter]
    fn road(&self) -> RoadId {
        self.0.road()
    }

    /// From the start of that road.
    #[getter]
    fn distance(&self) -> f32 {
        self.0.distance_m()
    }

    /// In metres a second.
    #[getter]
    fn speed(&self) -> f32 {
        self.0.speed_mps()
    }

    /// Whether it stands at a stop of its own, as a bus or a parked car does.
    #[getter]
    fn is_stopping(&self) -> bool {
        self.0.is_stopping()
    }

    /// How often a command has changed its route. SUMO's own changes do not count.
    #[getter]
    fn route_changes(&self) -> u32 {
        self.0.route_changes()
    }

    /// From its own road to its destination.
    #[getter]
    fn route(&self) -> Vec<RoadId> {
        self.0.route().to_vec()
    }
}

/// One direction of a street, from one junction to the next. SUMO calls it an edge.
#[pyclass(frozen, get_all, module = "vndn")]
pub struct RoadSegment {
    /// Its id in SUMO's network.
    pub name: String,
    pub length: f32,
    /// In metres a second.
    pub speed_limit: f32,
    /// The roads into which it leads, and which this node's vehicle may use.
    pub next: Vec<RoadId>,
}
