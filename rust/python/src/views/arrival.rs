use pyo3::prelude::*;
use vndn_scenario::python::calls;

use super::fields::find;
use super::values::{Motion, Name, Neighbour, declared};

/// A Data packet, as a policy sees it.
#[pyclass(frozen, module = "vndn")]
pub struct Arrival(pub calls::Arrival);

#[pymethods]
impl Arrival {
    #[getter]
    fn now(&self) -> f64 {
        self.0.now
    }

    #[getter]
    fn name(&self) -> Name {
        self.0.name.into()
    }

    #[getter]
    fn freshness(&self) -> Option<f64> {
        self.0.freshness
    }

    #[getter]
    fn residual_lifetime(&self) -> Option<f64> {
        self.0.residual_lifetime
    }

    #[getter]
    fn made(&self) -> Option<f64> {
        self.0.made
    }

    #[getter]
    fn is_own_request(&self) -> bool {
        self.0.is_own_request
    }

    #[getter]
    fn is_cluster_head(&self) -> bool {
        self.0.is_cluster_head
    }

    #[getter]
    fn free_space(&self) -> f64 {
        self.0.free_space
    }

    #[getter]
    fn motion(&self) -> Motion {
        Motion(self.0.motion)
    }

    #[getter]
    fn position_m(&self) -> (f32, f32) {
        self.motion().position()
    }

    #[getter]
    fn last_interval(&self) -> PyResult<Option<f64>> {
        declared(self.0.last_interval, "last_interval")
    }

    #[getter]
    fn content_class(&self) -> PyResult<usize> {
        declared(self.0.class.map(|it| it.0), "class")
    }

    #[getter]
    fn popularity_density(&self) -> PyResult<f64> {
        declared(self.0.class.map(|it| it.1), "class")
    }

    #[getter]
    fn hops(&self) -> PyResult<u8> {
        declared(self.0.hops, "hops")
    }

    #[getter]
    fn heading_difference_deg(&self) -> PyResult<Option<f64>> {
        declared(self.0.heading_difference_deg, "provider")
    }

    #[getter]
    fn caches_reached(&self) -> PyResult<u8> {
        declared(self.0.caches_reached, "caches_reached")
    }

    #[getter]
    fn caches_on_path(&self) -> PyResult<u8> {
        declared(self.0.path.map(|it| it.0), "path_capacity")
    }

    #[getter]
    fn capacity_on_path(&self) -> PyResult<u64> {
        declared(self.0.path.map(|it| it.1), "path_capacity")
    }

    #[getter]
    fn at_drawn_cache(&self) -> PyResult<bool> {
        declared(self.0.at_drawn_cache, "drawn_cache")
    }

    #[getter]
    fn at_central_cache(&self) -> PyResult<bool> {
        declared(self.0.at_central_cache, "central_cache")
    }

    #[getter]
    fn channel_usage(&self) -> PyResult<f64> {
        declared(self.0.channel_usage, "channel_usage")
    }

    #[getter]
    fn neighbours(&self) -> PyResult<Vec<Neighbour>> {
        Neighbour::all(self.0.neighbours.as_ref())
    }

    fn field(&self, kind: u8) -> Option<&[u8]> {
        find(&self.0.fields, kind)
    }
}
