//! What a policy hears, and what it does on its own.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use vndn_core::NodeId;
use vndn_core::engine::{FIRST_POLICY_TYPE, FIRST_RESERVED_TYPE, MOST_MESSAGE_BYTES};
use vndn_host::calls::{self, WakeupActions};

use super::values::{Motion, Name, Neighbour};

/// A message of a policy's own.
#[pyclass(frozen, get_all, module = "vndn")]
pub struct Message {
    pub kind: u8,
    pub value: Vec<u8>,
}

/// What the link layer knows about a message.
#[pyclass(frozen, get_all, module = "vndn")]
pub struct Envelope {
    sender: NodeId,
    /// None for a broadcast.
    addressee: Option<NodeId>,
    /// Its size above the MAC.
    bytes: u32,
}

impl From<calls::Envelope> for Envelope {
    fn from(calls::Envelope { sender, addressee, bytes }: calls::Envelope) -> Self {
        Self { sender, addressee, bytes }
    }
}

/// The moment at which a policy acts on its own.
#[pyclass(module = "vndn")]
pub struct Wakeup {
    moment: calls::Wakeup,
    /// `None` once the hook has returned.
    actions: Option<WakeupActions>,
}

impl Wakeup {
    pub fn new(moment: calls::Wakeup) -> Self {
        Self { moment, actions: Some(WakeupActions::default()) }
    }

    pub fn finish(&mut self) -> WakeupActions {
        self.actions.take().unwrap_or_default()
    }

    fn actions(&mut self) -> PyResult<&mut WakeupActions> {
        self.actions.as_mut().ok_or_else(|| PyValueError::new_err("this wakeup is over"))
    }
}

#[pymethods]
impl Wakeup {
    #[getter]
    fn now(&self) -> f64 {
        self.moment.now
    }

    #[getter]
    fn motion(&self) -> Motion {
        Motion(self.moment.motion)
    }

    /// By id. Needs "neighbours".
    #[getter]
    fn neighbours(&self) -> PyResult<Vec<Neighbour>> {
        Neighbour::all(self.moment.neighbours.as_ref())
    }

    /// Sends a message on the radio. `kind` is from 128 to 249.
    #[pyo3(signature = (kind, value, to = None))]
    fn send(&mut self, kind: u8, value: &[u8], to: Option<NodeId>) -> PyResult<()> {
        if !(FIRST_POLICY_TYPE..FIRST_RESERVED_TYPE).contains(&kind) {
            return Err(PyValueError::new_err("a policy's message has a kind from 128 to 249"));
        }
        if value.len() >= MOST_MESSAGE_BYTES {
            let most = MOST_MESSAGE_BYTES - 1;
            return Err(PyValueError::new_err(format!("a frame holds {most} bytes of a message")));
        }
        self.actions()?.messages.push((to, calls::Message { kind, value: value.to_vec() }));
        Ok(())
    }

    fn evict(&mut self, name: Name) -> PyResult<()> {
        self.actions()?.evictions.push(name.into());
        Ok(())
    }
}
