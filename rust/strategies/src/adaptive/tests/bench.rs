//! One node without an engine. It stands at the origin, and receives from −80 dBm at 8 Mbit/s.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use vndn_core::engine::{
    Action, Alarm, BeaconSettings, Cache, Catalog, Class, Clock, Context, Event, Expiry, Purpose,
    Stack, StackSetup, Versions, stream,
};
use vndn_core::strategy::{
    self, Deployment, Node, NodeInfo, Pending, Strategy, StrategyFactory, Timer,
};
use vndn_core::{
    Admission, Arrival, ContentId, Data, Envelope, Eviction, Interest, Motion, Name, Needs, NodeId,
    Packet, Position, Slot, Time,
};

use crate::adaptive::Config;
use crate::adaptive::flow::{Chunk, ChunkState, Flow, Flows, Need, Role};
use crate::adaptive::handler::Handler;
use crate::adaptive::load::Load;
use crate::adaptive::routing::Routing;
use crate::adaptive::scheduler::Scheduler;
use crate::adaptive::waits::Waits;
use crate::adaptive::wire::{Advert, Cost, FlowId, Path};

/// The node under test.
pub const OWN: NodeId = 0;
pub const PRODUCER: NodeId = 99;
/// Every content has two chunks.
pub const CONTENT: ContentId = ContentId(1);

pub struct Parts {
    pub config: Config,
    pub info: NodeInfo,
    pub waits: Waits,
    pub load: Load,
    pub routing: Routing,
    pub scheduler: Scheduler,
    pub flows: Flows,
}

pub struct Bench {
    pub cx: Context,
    stack: Stack,
    parts: Rc<RefCell<Parts>>,
}

impl Bench {
    /// Time starts at 1 s. Frames arrive without a measured power, until a test sets one.
    pub fn new() -> Self {
        let info = NodeInfo::new(OWN, strategy::Role::Vehicle, false, Rc::new(deployment()));
        let clock = Clock::exact(Expiry::Residual);
        let draws = stream(1, Purpose::Strategy, OWN);
        let strategy: StrategyFactory = Arc::new(|_| Box::new(Probe));
        let stack = Stack::new(StackSetup {
            info: info.clone(),
            strategy: (&strategy, &Default::default()),
            consistency: None,
            needs: Needs::RADIO,
            clock,
            cache: Some(Cache::new(1000, Box::new(KeepAll), Box::new(KeepAll), clock, draws)),
            producers_policy: None,
            routes: None,
            queue: None,
            relays: true,
        });
        let parts = Parts {
            config: Config::default(),
            waits: Waits::new(&info),
            load: Load::default(),
            routing: Routing::new(Config::default(), info.clone()),
            scheduler: Scheduler::new(Time::ZERO),
            flows: Flows::new(),
            info,
        };
        let cx = Context { now: ms(1000), ..Context::default() };
        Self { cx, stack, parts: Rc::new(RefCell::new(parts)) }
    }

    pub fn parts(&self) -> RefMut<'_, Parts> {
        self.parts.borrow_mut()
    }

    /// Runs `step` inside a trigger, since only a trigger has a [`Node`].
    pub fn call<R: 'static>(
        &mut self,
        step: impl FnOnce(&mut Parts, &mut Node) -> R + 'static,
    ) -> R {
        let result = Rc::new(Cell::new(None));
        let (parts, slot) = (self.parts.clone(), result.clone());
        STEP.set(Some(Box::new(move |node| slot.set(Some(step(&mut parts.borrow_mut(), node))))));
        self.stack.on_event(Event::Alarm(Alarm::Strategy(Timer::Other(0))), &mut self.cx);
        result.take().unwrap()
    }

    pub fn handle<R: 'static>(
        &mut self,
        step: impl FnOnce(&mut Handler, &mut Flows) -> R + 'static,
    ) -> R {
        self.call(|Parts { config, info, waits, load, routing, scheduler, flows }, node| {
            step(&mut Handler { config, info, waits, load, routing, scheduler, node }, flows)
        })
    }

    pub fn wait(&mut self, span: Time) {
        self.cx.now += span;
    }

    /// Advances to the earliest alarm of this timer, and returns how long that took.
    pub fn wait_for(&mut self, timer: Timer) -> Option<Time> {
        let alarms =
            self.cx.actions.iter().enumerate().filter_map(|(index, action)| match action {
                Action::WakeAt(at, Alarm::Strategy(it)) if *it == timer => Some((*at, index)),
                _ => None,
            });
        let (at, index) = alarms.min()?;
        self.cx.actions.remove(index);
        Some(at - std::mem::replace(&mut self.cx.now, at))
    }

    /// Removes and returns the earliest packet that the node has sent.
    pub fn sent(&mut self) -> Option<Packet> {
        let index = self.cx.actions.iter().position(|it| matches!(it, Action::Send(_)))?;
        let Action::Send(frame) = self.cx.actions.remove(index)? else { unreachable!() };
        Some(*frame.packet)
    }

    pub fn hear_advert(&mut self, from: NodeId, advert: Advert) {
        self.call(move |parts, node| parts.routing.hear_advert(from, &advert, node));
    }

    /// The node learns a path over a perfect link to `from`, and advertises its own path.
    pub fn learn_path(&mut self, from: NodeId, path: Path) -> Option<Path> {
        self.hear_advert(from, Advert { path: Some(path), ..advert(0.0) });
        self.call(|parts, node| parts.routing.next_advert(0, false, node).path)
    }

    pub fn store(&mut self, data: Data) {
        assert!(self.call(move |_, node| node.offer(&data, true)));
    }

    pub fn add(&mut self, flow: Flow) {
        self.parts().flows.insert(flow.id, flow);
    }

    /// The flow with the label 1.
    pub fn flow(&self) -> RefMut<'_, Flow> {
        RefMut::map(self.parts(), |parts| parts.flows.get_mut(&id(1)).unwrap())
    }
}

pub fn ms(millis: i64) -> Time {
    Time::from_millis(millis)
}

/// Rounds to whole microseconds.
pub fn micros(time: Time) -> i64 {
    (time.nanos() + 500) / 1000
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f32) {
    assert!((actual / expected - 1.0).abs() < 1e-3, "{actual} is not {expected}");
}

/// The advert of a node that stands `x` metres to the east, and estimates a range of 200 m.
pub fn advert(x: f32) -> Advert {
    let motion = Motion::standing(Position { x, y: 0.0 });
    Advert { motion, range_m: 200, path: None, busy: 0, is_carrying: false, listings: Vec::new() }
}

pub fn path(round: u32, cost: Cost) -> Path {
    Path { producer: PRODUCER, round, is_in_use: true, cost, busiest: 0 }
}

pub fn id(label: u8) -> FlowId {
    FlowId { content: CONTENT, label: [label; 2] }
}

pub fn interest(chunk: u32) -> Interest {
    Interest::new(Name { content: CONTENT, chunk }, 0, 64)
}

pub fn data(chunk: u32) -> Data {
    Data::new(Name { content: CONTENT, chunk }, None)
}

/// A flow in round 1 since 1 s, with a letter for each chunk from 0: `m` is missing and `h` is
/// held, and both are wanted. `s` is sent, and `d` is satisfied downstream. `-` is no chunk.
pub fn flow(role: Role, chunks: &str) -> Flow {
    let mut flow = Flow::new(id(1), role, 1, ms(1000));
    for (number, letter) in (0..).zip(chunks.chars()) {
        let held = ChunkState::Held(data(number));
        let missing = ChunkState::Missing { interest: interest(number), since: ms(1000) };
        let (state, need) = match letter {
            'm' => (missing, Need::Wanted),
            'h' => (held, Need::Wanted),
            's' => (held, Need::Sent),
            'd' => (held, Need::Satisfied),
            _ => continue,
        };
        flow.chunks.insert(number, Chunk { state, need });
        flow.highest_chunk = number;
    }
    flow
}

/// The flow's chunks, in the letters of [`flow`]. `t` is a chunk that the forwarder has taken.
pub fn letters(flow: &Flow) -> String {
    let letter = |chunk: &Chunk| match (chunk.need, &chunk.state) {
        (Need::Satisfied, _) => 'd',
        (Need::Sent, _) => 's',
        (Need::Wanted, ChunkState::Held(_)) => 'h',
        (Need::Wanted, ChunkState::Missing { .. }) => 'm',
        (Need::Wanted, ChunkState::Taken(_)) => 't',
    };
    (0..=flow.highest_chunk).map(|number| flow.chunks.get(&number).map_or('-', letter)).collect()
}

fn deployment() -> Deployment {
    let class = Class { share: 1.0, chunks: 2, freshness: None };
    Deployment {
        street_spacing_m: None,
        truth_read: Needs::empty().into(),
        hop_limit: 64,
        interest_lifetime: ms(4000),
        aggregation: Time::ZERO,
        queue_delay_s: 0.5,
        power_at_1_m_dbm: -30.0,
        threshold_dbm: -80.0,
        loss_exponent: 2.0,
        processing: Time::ZERO,
        rate_bps: 8e6,
        access_delay: Time::ZERO,
        chunk_bytes: 1000,
        beacons: BeaconSettings { period: ms(1000), timeout: ms(3500) },
        vehicles_produce: false,
        nearest_vehicle: None,
        base_stations: Vec::new(),
        has_places_in_names: false,
        deadline: None,
        names_producers: true,
        round_trip_on_wires: Time::ZERO,
        is_lossless: false,
        places: Box::new(|_, _| None),
        catalog: Rc::new(Catalog::new(1, 100, (1.0, 0.0), vec![class], Versions::Periodic)),
    }
}

type Step = Box<dyn FnOnce(&mut Node)>;

thread_local! {
    static STEP: Cell<Option<Step>> = const { Cell::new(None) };
}

/// A strategy whose timer runs the test's next step.
struct Probe;

impl Strategy for Probe {
    fn on_interest(&mut self, _: &Interest, _: Envelope, _: &mut Node) -> bool {
        false
    }

    fn on_own_interest(&mut self, _: &Interest, _: &mut Node) {}

    fn after_miss(&mut self, _: Interest, _: Pending, _: &mut Node) {}

    fn on_timer(&mut self, _: Timer, node: &mut Node) {
        STEP.take().unwrap()(node);
    }

    fn table_entries(&self) -> usize {
        0
    }
}

/// The policies of a store that never fills.
struct KeepAll;

impl Admission for KeepAll {
    fn on_data(&mut self, _: &Arrival) -> f64 {
        1.0
    }
}

impl Eviction for KeepAll {
    fn after_insert(&mut self, _: Slot, _: &Arrival) {}

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, _: Time) -> Slot {
        unreachable!()
    }
}
