//! An Interest that arrives, and a packet that leaves with the fields of a policy's own.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use vndn_core::engine::FIRST_POLICY_TYPE;
use vndn_host::calls::{self, OwnFields};

use super::values::{Motion, Name};

pub fn find(fields: &OwnFields, kind: u8) -> Option<&[u8]> {
    fields.iter().find(|field| field.0 == kind).map(|field| &*field.1)
}

/// An Interest, as a policy sees it.
#[pyclass(frozen, module = "vndn")]
pub struct Request(pub calls::Request);

#[pymethods]
impl Request {
    #[getter]
    fn now(&self) -> f64 {
        self.0.now
    }

    #[getter]
    fn name(&self) -> Name {
        self.0.name.into()
    }

    /// When its consumer sent it, under the need "request_time"; else `now`.
    #[getter]
    fn issued(&self) -> f64 {
        self.0.issued
    }

    /// Whether it is from the node's own application.
    #[getter]
    fn is_own(&self) -> bool {
        self.0.is_own
    }

    /// A per-hop field of a policy's own, if the packet has it.
    fn field(&self, kind: u8) -> Option<&[u8]> {
        find(&self.0.fields, kind)
    }
}

/// An Interest or a Data that the node hands on.
#[pyclass(module = "vndn")]
pub struct Departure {
    packet: calls::Departure,
    /// `None` once the hook has returned.
    changes: Option<Vec<(u8, Option<Vec<u8>>)>>,
}

impl Departure {
    pub fn new(packet: calls::Departure) -> Self {
        Self { packet, changes: Some(Vec::new()) }
    }

    pub fn finish(&mut self) -> Vec<(u8, Option<Vec<u8>>)> {
        self.changes.take().unwrap_or_default()
    }

    fn change(&mut self, kind: u8, value: Option<Vec<u8>>) -> PyResult<()> {
        if kind < FIRST_POLICY_TYPE {
            return Err(PyValueError::new_err("a policy's field has a kind from 128 to 255"));
        }
        let changes = self.changes.as_mut();
        changes
            .ok_or_else(|| PyValueError::new_err("this packet has left"))?
            .push((kind, value.clone()));
        self.packet.fields.retain(|field| field.0 != kind);
        self.packet.fields.extend(value.map(|value| (kind, value)));
        Ok(())
    }
}

#[pymethods]
impl Departure {
    #[getter]
    fn now(&self) -> f64 {
        self.packet.now
    }

    #[getter]
    fn name(&self) -> Name {
        self.packet.name.into()
    }

    #[getter]
    fn motion(&self) -> Motion {
        Motion(self.packet.motion)
    }

    /// The Interest's fields, if this is Data with which the node itself answers one.
    #[getter]
    fn asked(&self) -> Option<std::collections::BTreeMap<u8, Vec<u8>>> {
        self.packet.asked.clone().map(FromIterator::from_iter)
    }

    /// A per-hop field of a policy's own, if the packet has it.
    fn field(&self, kind: u8) -> Option<&[u8]> {
        find(&self.packet.fields, kind)
    }

    /// `kind` is from 128 to 255. All fields together may take 55 bytes, with 2 for each.
    fn set(&mut self, kind: u8, value: &[u8]) -> PyResult<()> {
        self.change(kind, Some(value.to_vec()))
    }

    fn remove(&mut self, kind: u8) -> PyResult<()> {
        self.change(kind, None)
    }
}
