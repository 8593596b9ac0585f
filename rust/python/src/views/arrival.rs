use pyo3::prelude::*;
use vndn_host::calls;

use super::fields::find;
use super::values::{Motion, Name, Neighbour, declared};

/// A Data packet, as a policy sees it. What the class's `needs` lacks raises LookupError.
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

    /// The FreshnessPeriod; None for content that never expires, or does not say when.
    #[getter]
    fn freshness(&self) -> Option<f64> {
        self.0.freshness
    }

    /// Timestamp + FreshnessPeriod - now, at least 0.
    #[getter]
    fn residual_lifetime(&self) -> Option<f64> {
        self.0.residual_lifetime
    }

    /// When this version was made; None for content that never changes.
    #[getter]
    fn made(&self) -> Option<f64> {
        self.0.made
    }

    /// Whether the node's own application waits for this chunk.
    #[getter]
    fn is_own_request(&self) -> bool {
        self.0.is_own_request
    }

    #[getter]
    fn is_cluster_head(&self) -> bool {
        self.0.is_cluster_head
    }

    /// The share of the store that is free.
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

    /// A number in proportion to the content's true request rate. Needs "true_popularity".
    #[getter]
    fn true_popularity(&self) -> PyResult<f64> {
        declared(self.0.true_popularity, "true_popularity")
    }

    /// How long the version before this one lasted. Needs "last_interval".
    #[getter]
    fn last_interval(&self) -> PyResult<Option<f64>> {
        declared(self.0.last_interval, "last_interval")
    }

    /// Its place among the scenario's classes, from 0. Needs "class".
    #[getter]
    fn content_class(&self) -> PyResult<usize> {
        declared(self.0.class.map(|it| it.0), "class")
    }

    /// Requests that the producer had seen, over the size in chunks. Needs "class".
    #[getter]
    fn popularity_density(&self) -> PyResult<f64> {
        declared(self.0.class.map(|it| it.1), "class")
    }

    /// From the provider, at least 1. Needs "hops".
    #[getter]
    fn hops(&self) -> PyResult<u8> {
        declared(self.0.hops, "hops")
    }

    /// To the provider's heading; None if either has none. Needs "provider".
    #[getter]
    fn heading_difference_deg(&self) -> PyResult<Option<f64>> {
        declared(self.0.heading_difference_deg, "provider")
    }

    /// Since the provider, this one included. Needs "caches_reached".
    #[getter]
    fn caches_reached(&self) -> PyResult<u8> {
        declared(self.0.caches_reached, "caches_reached")
    }

    /// Those on the Interest's path. Needs "path_capacity".
    #[getter]
    fn caches_on_path(&self) -> PyResult<u8> {
        declared(self.0.path.map(|it| it.0), "path_capacity")
    }

    /// From the previous node down to the consumer. Needs "path_capacity".
    #[getter]
    fn capacity_on_path(&self) -> PyResult<u64> {
        declared(self.0.path.map(|it| it.1), "path_capacity")
    }

    /// Whether the provider drew this cache. Needs "drawn_cache".
    #[getter]
    fn at_drawn_cache(&self) -> PyResult<bool> {
        declared(self.0.at_drawn_cache, "drawn_cache")
    }

    /// Whether it has the highest betweenness on the path. Needs "central_cache".
    #[getter]
    fn at_central_cache(&self) -> PyResult<bool> {
        declared(self.0.at_central_cache, "central_cache")
    }

    /// The share of the last second spent receiving. Needs "channel_usage".
    #[getter]
    fn channel_usage(&self) -> PyResult<f64> {
        declared(self.0.channel_usage, "channel_usage")
    }

    /// By id. Needs "neighbours".
    #[getter]
    fn neighbours(&self) -> PyResult<Vec<Neighbour>> {
        Neighbour::all(self.0.neighbours.as_ref())
    }

    /// A per-hop field of a policy's own, if the packet has it.
    fn field(&self, kind: u8) -> Option<&[u8]> {
        find(&self.0.fields, kind)
    }
}
