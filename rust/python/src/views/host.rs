//! What an application sees of its node, and what it does there.

use std::sync::Arc;

use pyo3::exceptions::{PyLookupError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rand::Rng as _;
use vndn_core::application::{self, Command, RoadId};
use vndn_core::engine::{MOST_NUMBERS, MOST_PAYLOAD_BYTES, Measurement, Rng};
use vndn_core::{NodeId, Time};
use vndn_host::application_calls::{self as plain, Action, Moment, Reaction, Subject, Timer};

use super::messages::Envelope;
use super::values::{Motion, Name, Neighbour};
use super::vehicle::{RoadSegment, Vehicle};

/// A Data with its payload, as an application sees it.
#[pyclass(frozen, module = "vndn")]
pub struct Data(pub plain::Data);

#[pymethods]
impl Data {
    #[getter]
    fn name(&self) -> Name {
        self.0.name.into()
    }

    #[getter]
    fn payload(&self) -> &[u8] {
        &self.0.payload
    }

    /// When this version was made. None for content that never changes.
    #[getter]
    fn made(&self) -> Option<f64> {
        self.0.made
    }

    /// The FreshnessPeriod.
    #[getter]
    fn freshness(&self) -> Option<f64> {
        self.0.freshness
    }

    /// Whether it is from this node's own store or application.
    #[getter]
    fn is_local(&self) -> bool {
        self.0.is_local
    }
}

/// An application's node, for the length of one hook.
#[pyclass(module = "vndn")]
pub struct Host {
    /// It has a random stream for as long as the hook may act.
    moment: Moment,
    actions: Vec<Action>,
}

#[derive(FromPyObject)]
enum Token {
    Name(Name),
    Number(u32),
}

/// Calls a hook of an application.
pub fn trigger(
    method: &Bound<PyAny>,
    subject: Subject,
    moment: Option<Box<Moment>>,
) -> PyResult<(Reaction, Py<PyAny>)> {
    let py = method.py();
    let host = moment
        .map(|moment| Bound::new(py, Host { moment: *moment, actions: Vec::new() }))
        .transpose()?;
    let returned = match (subject, &host) {
        (Subject::Name(name), None) => method.call1((Name::from(name),)),
        (Subject::Name(name), host) => method.call1((Name::from(name), host)),
        (Subject::Nothing, host) => method.call1((host,)),
        (Subject::Number(number), host) => method.call1((number, host)),
        (Subject::Data(data), host) => method.call1((Data(data), host)),
        (Subject::Message(message, envelope), host) => {
            method.call1((PyBytes::new(py, &message), Envelope::from(envelope), host))
        }
    }?;
    let mut reaction = Reaction::default();
    if let Some(mut host) = host.as_ref().map(Bound::borrow_mut) {
        reaction.rng = host.moment.rng.take();
        reaction.actions = std::mem::take(&mut host.actions);
    }
    Ok((reaction, returned.unbind()))
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> PyResult<()> {
    if holds { Ok(()) } else { Err(PyValueError::new_err(problem())) }
}

fn fitting(bytes: &[u8]) -> PyResult<Vec<u8>> {
    require(bytes.len() <= MOST_PAYLOAD_BYTES, || {
        format!("a packet holds {MOST_PAYLOAD_BYTES} bytes, not {}", bytes.len())
    })?;
    Ok(bytes.to_vec())
}

fn span(seconds: f64) -> PyResult<f64> {
    require((0.0..=1e9).contains(&seconds), || format!("{seconds} is no time in seconds"))
        .map(|()| seconds)
}

impl Host {
    fn stream(&mut self) -> PyResult<&mut Rng> {
        let problem = "this host cannot act: its hook has returned, or is `serves`";
        self.moment.rng.as_mut().ok_or_else(|| PyValueError::new_err(problem))
    }

    fn act(&mut self, action: Action) -> PyResult<()> {
        self.stream()?;
        self.actions.push(action);
        Ok(())
    }

    fn roads(&self) -> PyResult<&Arc<[application::RoadSegment]>> {
        let problem = "the class reads or steers its vehicle; add \"vehicle\" to its `needs`";
        self.moment.roads.as_ref().ok_or_else(|| PyLookupError::new_err(problem))
    }

    fn steer(&mut self, command: Command) -> PyResult<()> {
        self.roads()?;
        self.act(Action::Steer(command))
    }
}

#[pymethods]
impl Host {
    #[getter]
    fn id(&self) -> NodeId {
        self.moment.id
    }

    #[getter]
    fn now(&self) -> f64 {
        self.moment.now
    }

    #[getter]
    fn motion(&self) -> Motion {
        Motion(self.moment.motion)
    }

    /// If false, the application must send only messages of its own, and pass on none.
    #[getter]
    fn relays(&self) -> bool {
        self.moment.relays
    }

    /// Whether an attempt lies wholly between the warm-up and the run's end.
    fn is_measured(&self, started: f64, allowed: f64) -> PyResult<bool> {
        let [started, allowed] = [span(started)?, span(allowed)?].map(Time::from_secs);
        let [warmup, end] = self.moment.measured_ns.map(Time::from_nanos);
        Ok(Measurement { warmup, end, deadline: None }.covers(started, allowed))
    }

    /// Needs "neighbours".
    #[getter]
    fn neighbours(&self) -> PyResult<Vec<Neighbour>> {
        Neighbour::all(self.moment.neighbours.as_ref())
    }

    /// From 0 up to 1, out of the stream that the same application would have in Rust.
    fn random(&mut self) -> PyResult<f64> {
        Ok(self.stream()?.random())
    }

    /// A time from 0 up to `longest`, out of the same stream.
    fn jitter(&mut self, longest: f64) -> PyResult<f64> {
        Ok((Time::from_secs(span(longest)?) * self.random()?).secs())
    }

    /// The name /APPLICATION/number/seg=chunk. `vndn.Name` names a chunk of the catalog.
    #[pyo3(signature = (number, chunk = 0))]
    fn name(&self, number: u32, chunk: u32) -> PyResult<Name> {
        require(number < MOST_NUMBERS, || {
            format!("the numbers of names end below {MOST_NUMBERS}")
        })?;
        Ok(Name { content: self.moment.first_name.content.0 + number, chunk })
    }

    /// The number in a name, if that is under the application's own prefix.
    fn number(&self, name: Name) -> Option<u32> {
        name.content.checked_sub(self.moment.first_name.content.0).filter(|&it| it < MOST_NUMBERS)
    }

    /// Sends one Interest. `waits_for` must then be true for it.
    fn ask(&mut self, name: Name) -> PyResult<()> {
        self.act(Action::Ask(name.into()))
    }

    /// Data that is made now. A copy of it is fresh for `freshness`, or else for ever.
    #[pyo3(signature = (name, payload, freshness = None))]
    fn data(&self, name: Name, payload: &[u8], freshness: Option<f64>) -> PyResult<Data> {
        let (payload, freshness) = (fitting(payload)?, freshness.map(span).transpose()?);
        Ok(Data(plain::Data {
            name: name.into(),
            payload,
            made: Some(self.moment.now),
            freshness,
            is_local: true,
        }))
    }

    /// The node answers with this Data for as long as it is fresh.
    fn publish(&mut self, data: &Data) -> PyResult<()> {
        require(self.number(data.name()).is_some(), || {
            "this name is not under the application's prefix".into()
        })?;
        self.act(Action::Publish(data.0.clone()))
    }

    /// Sends a message one hop, to one node or to all.
    #[pyo3(signature = (message, to = None))]
    fn send(&mut self, message: &[u8], to: Option<NodeId>) -> PyResult<()> {
        self.act(Action::Send(to, fitting(message)?))
    }

    /// Has `on_timer` called then, unless the node leaves the road first.
    #[pyo3(signature = (time, timer = Token::Number(0)), text_signature = "($self, time, timer=0)")]
    fn wake_at(&mut self, time: f64, timer: Token) -> PyResult<()> {
        require(span(time)? >= self.moment.now, || format!("the time {time} has passed"))?;
        let timer = match timer {
            Token::Name(name) => Timer::Name(name.into()),
            Token::Number(number) => Timer::Number(number),
        };
        self.act(Action::WakeAt(time, timer))
    }

    /// Adds a value to one of the class's `metrics`.
    #[pyo3(signature = (metric, value = 1.0))]
    fn record(&mut self, metric: String, value: f64) -> PyResult<()> {
        require(value.is_finite(), || format!("`{metric}` cannot take {value}"))?;
        self.act(Action::Record(metric, value))
    }

    /// While the radio is off, the node acts on no frame and sends none.
    fn switch_radio(&mut self, is_on: bool) -> PyResult<()> {
        self.act(Action::SwitchRadio(is_on))
    }

    /// None at a node that is no vehicle on the road. This and all below need "vehicle".
    #[getter]
    fn vehicle(&self) -> PyResult<Option<Vehicle>> {
        self.roads().map(|_| self.moment.vehicle.clone().map(Vehicle))
    }

    /// What the map says of a road.
    fn road(&self, road: usize) -> PyResult<RoadSegment> {
        let roads = self.roads()?;
        require(road < roads.len(), || format!("the map has no road {road}"))?;
        let application::RoadSegment { name, length_m, speed_limit_mps, next, .. } =
            roads[road].clone();
        Ok(RoadSegment { name, length: length_m, speed_limit: speed_limit_mps, next })
    }

    /// The vehicle keeps this speed where it safely can. With None, its driver chooses again.
    fn set_speed(&mut self, speed: Option<f32>) -> PyResult<()> {
        self.steer(Command::SetSpeed(speed))
    }

    /// The vehicle takes this route, which starts with its own road.
    #[pyo3(signature = (route: "list[int]"))]
    fn set_route(&mut self, route: Vec<RoadId>) -> PyResult<()> {
        self.steer(Command::SetRoute(route))
    }

    /// The vehicle believes that a road takes this long. With None, it believes the limit.
    fn set_travel_time(&mut self, road: RoadId, seconds: Option<f32>) -> PyResult<()> {
        self.steer(Command::SetTravelTime(road, seconds))
    }

    /// The vehicle takes the route that it believes quickest, with all its stops and laps.
    fn reroute(&mut self) -> PyResult<()> {
        self.steer(Command::Reroute)
    }
}
