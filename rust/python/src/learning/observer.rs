//! What an agent sees. The environments and `vndn.Agent` share it, and it reads only a policy's
//! hooks. It leaves out the content's number, which is its rank in the true popularity.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use vndn_core::{ContentId, Name, Needs};
use vndn_host::calls;
use vndn_policies::parts::{ContentTable, TableSize};

use crate::views::{Arrival, Request};

pub const NEEDS: Needs = Needs::HOPS.union(Needs::PROVIDER);
const FEATURES: [&str; 12] = [
    "solicited",
    "own_request",
    "nearness",
    "lifetime",
    "life_left",
    "content_demand",
    "chunk_demand",
    "copies_heard",
    "free_space",
    "fixed_provider",
    "same_way",
    "speed",
];
/// A count falls to 1/e in this time.
const MEMORY_S: f64 = 60.0;
const TABLE_SIZE: TableSize = TableSize(NonZeroUsize::new(10_000).unwrap());

pub type Observation = [f32; FEATURES.len()];

#[derive(Clone, Copy, Default)]
struct Count {
    value: f64,
    at_s: f64,
}

impl Count {
    fn at(self, now_s: f64) -> f64 {
        self.value * libm::exp((self.at_s - now_s) / MEMORY_S)
    }

    fn one_more(old: Option<Self>, now_s: f64) -> Self {
        Self { value: old.map_or(0.0, |old| old.at(now_s)) + 1.0, at_s: now_s }
    }
}

/// One node's memory of what it has heard.
#[pyclass(module = "vndn._native")]
pub struct Observer {
    content_interests: ContentTable<Count, ContentId>,
    chunk_interests: ContentTable<Count, Name>,
    copies: ContentTable<Count, Name>,
}

impl Observer {
    pub fn observe(&mut self, data: &calls::Arrival, is_solicited: bool) -> Observation {
        // To 0..1, where `half` gives a half.
        let scale = |value: f64, half: f64| value / (value + half);
        let heard = |count: Option<&Count>| {
            scale(libm::log1p(count.map_or(0.0, |it| it.at(data.now))), 2.0)
        };
        let (left, turn) = (data.residual_lifetime, data.heading_difference_deg.flatten());
        let observation = [
            is_solicited.into(),
            data.is_own_request.into(),
            1.0 / f64::from(data.hops.unwrap_or(1).max(1)),
            left.map_or(1.0, |left| scale(left, 60.0)),
            left.zip(data.freshness).map_or(1.0, |(left, all)| (left / all).min(1.0)),
            heard(self.content_interests.get(data.name.content)),
            heard(self.chunk_interests.get(data.name)),
            heard(self.copies.get(data.name)),
            data.free_space,
            turn.is_none().into(),
            turn.map_or(0.0, |turn| 1.0 - turn / 180.0),
            scale(data.motion.velocity.speed().into(), 10.0),
        ];
        self.copies.update(data.name, |old| Count::one_more(old, data.now));
        observation.map(|value| value as f32)
    }

    pub fn count(&mut self, now_s: f64, name: Name) {
        self.content_interests.update(name.content, |old| Count::one_more(old, now_s));
        self.chunk_interests.update(name, |old| Count::one_more(old, now_s));
    }
}

#[pymethods]
impl Observer {
    #[classattr]
    #[pyo3(name = "FEATURES")]
    fn features() -> [&'static str; FEATURES.len()] {
        FEATURES
    }

    #[new]
    pub fn new() -> Self {
        Self {
            content_interests: ContentTable::new(TABLE_SIZE),
            chunk_interests: ContentTable::new(TABLE_SIZE),
            copies: ContentTable::new(TABLE_SIZE),
        }
    }

    fn on_interest(&mut self, request: &Request) {
        self.count(request.0.now, request.0.name);
    }

    fn on_data<'py>(
        &mut self,
        py: Python<'py>,
        data: &Arrival,
        is_solicited: bool,
    ) -> Bound<'py, PyByteArray> {
        buffer(py, self.observe(&data.0, is_solicited))
    }
}

/// For `numpy.frombuffer`.
pub fn buffer(py: Python, observation: Observation) -> Bound<PyByteArray> {
    PyByteArray::new(py, observation.map(f32::to_ne_bytes).as_flattened())
}
