//! A run in the fast engine that stops at each caching decision, and tells what came of the others.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use pyo3::prelude::*;
use serde::{Deserialize, Serialize};
use vndn_core::{
    Admission, Arrival, Eviction, Name, Needs, NodeId, Request, Room, Scheme, Slot, Time,
};
use vndn_host::calls;
use vndn_policies::{AdmissionScheme, Site};
use vndn_world::settings::{Draft, IdleKeys, POLICY, Setting};
use vndn_world::{Error, Registry, Result, Scenario, World, end_run};

use super::observer::{NEEDS, Observation, Observer};

/// What has happened at the agents' nodes since the last decision.
#[pyclass(frozen, get_all, module = "vndn")]
#[derive(Clone, Default)]
pub struct Feedback {
    /// Those that reached the forwarder, from a neighbour or its own application.
    interests: u32,
    /// Interests that the store answered.
    hits: u32,
    insertions: u32,
    /// Copies that were evicted, or expired.
    removals: u32,
    /// Chunks that came over the network for the node's own application.
    deliveries: u32,
    /// For each hit, the decision that kept its copy, counted from 0.
    served: Vec<u64>,
}

impl Feedback {
    pub fn total<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        all.fold(Self::default(), |mut sum, one| {
            sum.interests += one.interests;
            sum.hits += one.hits;
            sum.insertions += one.insertions;
            sum.removals += one.removals;
            sum.deliveries += one.deliveries;
            sum.served.extend(&one.served);
            sum
        })
    }
}

pub type ByNode = BTreeMap<NodeId, Feedback>;

pub enum Turn {
    /// With the agents' nodes.
    Ready(Vec<NodeId>),
    Decide {
        node: NodeId,
        now_s: f64,
        observation: Observation,
        since: ByNode,
    },
    /// With the metrics in JSON.
    Ended {
        metrics: String,
        since: ByNode,
    },
}

/// The policy that a scenario names until [`play`] puts the agents in its place.
#[derive(Default, Serialize, Deserialize)]
struct StandIn {}

impl Scheme for StandIn {
    const NAME: &str = "agent";
    const SUMMARY: &str = "";
    const SOURCE: &str = "";
    const NEEDS: Needs = NEEDS;
}

impl AdmissionScheme for StandIn {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Self {}
    }
}

impl Admission for StandIn {
    fn on_data(&mut self, _: &Arrival) -> f64 {
        0.0
    }
}

fn registry() -> Registry {
    Registry::built_in().with_admission::<StandIn>()
}

/// `settings` are as after `--set`.
pub fn scenario(name: &str, settings: &[String]) -> Result<Scenario> {
    let mut draft = Draft::open(&registry(), name, Path::new(""))?;
    for argument in settings {
        let setting = Setting::from_argument(argument)?;
        if setting.key == POLICY {
            return Err(setting.error("the agent is the admission policy; remove this setting"));
        }
        draft.set(setting)?;
    }
    draft.set(Setting::from_flag("the environment", POLICY, StandIn::NAME))?;
    let (scenario, mut idle) = (draft.finish()?, IdleKeys::default());
    idle.add(&draft, &scenario);
    idle.warn();
    Ok(scenario)
}

pub struct Player {
    pub turns: Sender<Result<Turn>>,
    pub actions: Receiver<bool>,
    pub sees_overheard: bool,
}

/// The other side answers within microseconds as a rule, and waking a thread takes longer.
pub fn receive<T>(from: &Receiver<T>, patience: Duration) -> Result<T, RecvTimeoutError> {
    const LOOKS_BEFORE_SLEEP: u32 = 100;
    let look = |_| from.try_recv().inspect_err(|_| std::thread::yield_now()).ok();
    (0..LOOKS_BEFORE_SLEEP).find_map(look).map_or_else(|| from.recv_timeout(patience), Ok)
}

/// Returns the last turn.
pub fn play(scenario: &Scenario, seed: u64, player: Player) -> Result<Turn> {
    let mut world = World::new(scenario, seed, &registry())?;
    let game =
        Rc::new(RefCell::new(Game { player, since: ByNode::new(), decisions: 0, last: None }));
    let mut agents = Vec::new();
    for node in 0..world.nodes.len() as NodeId {
        let is_agent = world.has_usual_policy(node);
        let place = world.nodes[node as usize].cache_mut();
        let Some(mut cache) = place.take_if(|_| is_agent) else { continue };
        *cache.admission() =
            Box::new(Agent { node, game: game.clone(), observer: Observer::new() });
        let witness =
            |eviction| Witness { node, game: game.clone(), eviction, kept_by: Vec::new() };
        *place = Some(cache.map_eviction(|eviction| Box::new(witness(eviction))));
        agents.push(node);
    }
    _ = game.borrow().player.turns.send(Ok(Turn::Ready(agents)));
    let metrics = vndn_fast::run(world, &mut drop)?.metrics;
    let metrics = serde_json::to_string(&metrics).expect("metrics are numbers");
    Ok(Turn::Ended { metrics, since: std::mem::take(&mut game.borrow_mut().since) })
}

struct Game {
    player: Player,
    since: ByNode,
    decisions: u64,
    /// What the last decision was about.
    last: Option<(NodeId, Name, Time)>,
}

impl Game {
    fn at(&mut self, node: NodeId) -> &mut Feedback {
        self.since.entry(node).or_default()
    }
}

struct Agent {
    node: NodeId,
    game: Rc<RefCell<Game>>,
    observer: Observer,
}

impl Agent {
    fn decide(&mut self, data: &Arrival, is_solicited: bool) -> f64 {
        let (game, node) = (&mut *self.game.borrow_mut(), self.node);
        let observation = self.observer.observe(&calls::Arrival::of(data, NEEDS), is_solicited);
        if !is_solicited && !game.player.sees_overheard {
            return 0.0;
        }
        if data.is_own_request() {
            game.at(node).deliveries += 1;
        }
        (game.decisions, game.last) = (game.decisions + 1, Some((node, data.name, data.now)));
        let (since, now_s) = (std::mem::take(&mut game.since), data.now.secs());
        _ = game.player.turns.send(Ok(Turn::Decide { node, now_s, observation, since }));
        let keeps = receive(&game.player.actions, Duration::MAX);
        keeps.unwrap_or_else(|_| end_run(Error::Run("the episode was closed".into()))).into()
    }
}

impl Admission for Agent {
    fn on_interest(&mut self, request: &Request) {
        self.observer.count(request.now.secs(), request.name);
        self.game.borrow_mut().at(self.node).interests += 1;
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.decide(data, true)
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        self.decide(data, false)
    }
}

/// The scenario's eviction, which also tells what happens in the store.
struct Witness {
    node: NodeId,
    game: Rc<RefCell<Game>>,
    eviction: Box<dyn Eviction>,
    /// By slot. A strategy may store a copy without a decision.
    kept_by: Vec<Option<u64>>,
}

impl Eviction for Witness {
    fn on_interest(&mut self, request: &Request) {
        self.eviction.on_interest(request);
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        let mut game = self.game.borrow_mut();
        let is_decided = game.last == Some((self.node, data.name, data.now));
        self.kept_by.resize(self.kept_by.len().max(slot + 1), None);
        self.kept_by[slot] = is_decided.then(|| game.decisions - 1);
        game.at(self.node).insertions += 1;
        self.eviction.after_insert(slot, data);
    }

    fn after_hit(&mut self, slot: Slot, now: Time) {
        let mut game = self.game.borrow_mut();
        let feedback = game.at(self.node);
        feedback.hits += 1;
        feedback.served.extend(self.kept_by[slot]);
        self.eviction.after_hit(slot, now);
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.eviction.after_refresh(slot, data);
    }

    fn before_remove(&mut self, slot: Slot) {
        self.game.borrow_mut().at(self.node).removals += 1;
        self.eviction.before_remove(slot);
    }

    fn victim(&mut self, now: Time) -> Slot {
        self.eviction.victim(now)
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        self.eviction.make_room(data, is_full)
    }
}
