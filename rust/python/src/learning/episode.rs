//! Steps through a run that waits on a thread of its own.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use vndn_core::NodeId;
use vndn_mobility::vehicles_vary;
use vndn_world::{Error, Result, catch_panic};

use super::decisions::{ByNode, Feedback, Player, Turn, play, receive, scenario};
use super::observer::{Observation, buffer};
use crate::errors::exception;

/// How soon Ctrl-C is heeded.
const PATIENCE: Duration = Duration::from_millis(100);

/// It stands at a decision, or at the end of the run. Dropping it ends the run.
#[pyclass(module = "vndn._native")]
pub struct Episode {
    turns: Mutex<Receiver<Result<Turn>>>,
    actions: Sender<bool>,
    /// An action is on its way, and its turn has not come back.
    is_waiting: bool,
    #[pyo3(get)]
    agents: Vec<NodeId>,
    #[pyo3(get)]
    node: NodeId,
    #[pyo3(get)]
    now: f64,
    observation: Observation,
    since: ByNode,
    /// In JSON, once the run has ended.
    #[pyo3(get)]
    metrics: Option<String>,
}

#[pymethods]
impl Episode {
    #[new]
    fn new(
        py: Python,
        name: &str,
        settings: Vec<String>,
        seed: u64,
        sees_overheard: bool,
    ) -> PyResult<Self> {
        let scenario =
            py.detach(|| catch_panic(|| scenario(name, &settings))).map_err(exception)?;
        let ((turn_sender, turns), (actions, action_receiver)) = (mpsc::channel(), mpsc::channel());
        let player =
            Player { turns: turn_sender.clone(), actions: action_receiver, sees_overheard };
        std::thread::Builder::new()
            .spawn(move || _ = turn_sender.send(catch_panic(|| play(&scenario, seed, player))))?;
        let mut episode = Self {
            turns: turns.into(),
            actions,
            is_waiting: true,
            agents: Vec::new(),
            node: 0,
            now: 0.0,
            observation: Observation::default(),
            since: ByNode::new(),
            metrics: None,
        };
        episode.wait(py)?;
        Ok(episode)
    }

    /// Fails at once for a scenario that no episode could run. Says whether the nodes that decide
    /// may differ by seed.
    #[staticmethod]
    fn check(py: Python, name: &str, settings: Vec<String>) -> PyResult<bool> {
        py.detach(|| {
            catch_panic(|| {
                let scenario = scenario(name, &settings)?;
                let has_shares =
                    scenario.group.values().any(|it| it.share.is_some() && it.policy.is_some());
                Ok(has_shares || !scenario.is_wired() && vehicles_vary(&scenario.mobility)?)
            })
        })
        .map_err(exception)
    }

    fn act(&mut self, py: Python, keeps: bool) -> PyResult<()> {
        if self.is_waiting || self.metrics.is_some() {
            return Err(exception(Error::Input("the episode is over; call reset()".into())));
        }
        _ = self.actions.send(keeps);
        self.is_waiting = true;
        self.wait(py)
    }

    fn observation<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        buffer(py, self.observation)
    }

    fn feedback(&self) -> Feedback {
        Feedback::total(self.since.values())
    }

    fn feedback_by_node(&self) -> ByNode {
        self.since.clone()
    }
}

impl Episode {
    fn wait(&mut self, py: Python) -> PyResult<()> {
        let turns = self.turns.get_mut().unwrap_or_else(PoisonError::into_inner);
        while self.is_waiting {
            let turns = &mut *turns;
            match py.detach(move || receive(turns, PATIENCE)) {
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(gone) => return Err(exception(Error::Run(gone.to_string()))),
                Ok(turn) => match turn.map_err(exception)? {
                    Turn::Ready(agents) => self.agents = agents,
                    Turn::Decide { node, now_s, observation, since } => {
                        (self.node, self.now, self.observation) = (node, now_s, observation);
                        (self.since, self.is_waiting) = (since, false);
                    }
                    Turn::Ended { metrics, since } => {
                        (self.metrics, self.since, self.is_waiting) = (Some(metrics), since, false);
                    }
                },
            }
        }
        Ok(())
    }
}
