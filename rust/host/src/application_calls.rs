//! What an application in Python is shown and what it does, as plain values. Times are in seconds.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use vndn_core::application::{Command, RoadSegment, Vehicle};
use vndn_core::engine::Rng;
use vndn_core::{Motion, Name, NodeId};

use crate::links::{Envelope, Neighbour};

/// What a hook is about.
#[derive(Serialize, Deserialize)]
pub enum Subject {
    Nothing,
    Name(Name),
    Number(u32),
    Data(Data),
    Message(Vec<u8>, Envelope),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Data {
    pub name: Name,
    pub payload: Vec<u8>,
    pub made: Option<f64>,
    pub freshness: Option<f64>,
    pub is_local: bool,
}

/// The node at the time of a hook.
#[derive(Serialize, Deserialize)]
pub struct Moment {
    pub id: NodeId,
    pub now: f64,
    pub motion: Motion,
    pub relays: bool,
    /// The end of the warm-up and of the run, in nanoseconds.
    pub measured_ns: [i64; 2],
    pub neighbours: Option<Vec<Neighbour>>,
    pub vehicle: Option<Vehicle>,
    /// `None` unless the class needs its vehicle.
    pub roads: Option<Arc<[RoadSegment]>>,
    /// The first name under the application's prefix.
    pub first_name: Name,
    /// The stream that a Rust application would draw from. `None` in a hook that may only look.
    pub rng: Option<Rng>,
}

#[derive(Serialize, Deserialize)]
pub enum Action {
    Ask(Name),
    WakeAt(f64, Timer),
    /// To one node, or to all.
    Send(Option<NodeId>, Vec<u8>),
    Publish(Data),
    Record(String, f64),
    SwitchRadio(bool),
    Steer(Command),
}

#[derive(Serialize, Deserialize)]
pub enum Timer {
    Name(Name),
    Number(u32),
}

/// What a hook has done and returned.
#[derive(Default, Serialize, Deserialize)]
pub struct Reaction {
    pub actions: Vec<Action>,
    pub rng: Option<Rng>,
    pub is_true: bool,
    pub data: Option<Data>,
}
