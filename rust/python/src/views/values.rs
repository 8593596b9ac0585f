use pyo3::exceptions::PyLookupError;
use pyo3::prelude::*;
use vndn_core::NodeId;
use vndn_host::calls;

/// The name of one chunk.
#[pyclass(frozen, eq, ord, hash, get_all, from_py_object, module = "vndn")]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    /// Its true rank, unless `content.shuffle` is set: use it only to tell contents apart.
    pub content: u32,
    pub chunk: u32,
}

#[pymethods]
impl Name {
    #[new]
    fn new(content: u32, chunk: u32) -> Self {
        Self { content, chunk }
    }

    fn __getnewargs__(&self) -> (u32, u32) {
        (self.content, self.chunk)
    }

    fn __repr__(&self) -> String {
        format!("Name({}, {})", self.content, self.chunk)
    }
}

impl From<vndn_core::Name> for Name {
    fn from(name: vndn_core::Name) -> Self {
        Self::new(name.content.0, name.chunk)
    }
}

impl From<Name> for vndn_core::Name {
    fn from(name: Name) -> Self {
        Self::new(name.content, name.chunk)
    }
}

/// Where a node is and how it moves, in metres east and north.
#[pyclass(frozen, module = "vndn")]
#[derive(Clone)]
pub struct Motion(pub vndn_core::Motion);

#[pymethods]
impl Motion {
    #[getter]
    pub fn position(&self) -> (f32, f32) {
        (self.0.position.x, self.0.position.y)
    }

    #[getter]
    fn velocity(&self) -> (f32, f32) {
        (self.0.velocity.x, self.0.velocity.y)
    }

    fn distance(&self, other: &Self) -> f32 {
        self.0.distance(other.0)
    }

    fn relative_speed(&self, other: &Self) -> f32 {
        self.0.relative_speed(other.0)
    }

    /// Seconds until the two are more than `range_m` apart.
    fn contact_s(&self, other: &Self, range_m: f32) -> f32 {
        self.0.contact_s(other.0, range_m)
    }
}

/// A node whose beacon was heard lately.
#[pyclass(frozen, get_all, module = "vndn")]
pub struct Neighbour {
    id: NodeId,
    /// When its last beacon came.
    heard: f64,
    motion: Motion,
    /// A moving average of the share of its beacons that arrive.
    delivery: f32,
}

impl Neighbour {
    pub fn all(table: Option<&Vec<calls::Neighbour>>) -> PyResult<Vec<Self>> {
        let view = |&calls::Neighbour { id, heard, motion, delivery }| Self {
            id,
            heard,
            motion: Motion(motion),
            delivery,
        };
        Ok(declared(table, "neighbours")?.iter().map(view).collect())
    }
}

/// No `AttributeError`, which `getattr` would replace by a default.
pub fn declared<T>(value: Option<T>, need: &str) -> PyResult<T> {
    let problem = || format!("this field is not carried: add \"{need}\" to the class's `needs`");
    value.ok_or_else(|| PyLookupError::new_err(problem()))
}
