//! The state of one run, and the observers that watch it.

use std::rc::Rc;
use std::sync::Arc;

use vndn_channel::Buildings;
use vndn_core::engine::{Catalog, Context, Stack};
use vndn_core::strategy::{Deployment, Network};
use vndn_core::{Capabilities, Envelope, Metric, Needs, NodeId, Packet, Pose, Time, wire};
use vndn_inputs::Result;
use vndn_links::cellular::Cells;
use vndn_links::wires::backhaul::Backhaul;
use vndn_mobility::live::{LiveTraffic, Loaded};

use super::layout::Layout;
use super::links::{Connected, Coupling, Links};
use super::mac::Mac;
use super::nearest_vehicles::NearestVehicles;
use super::schedule::{Schedule, Stay};
use crate::metrics::Airtime;
use crate::nodes::position_error::PositionError;
use crate::nodes::processing::Processing;
use crate::outcome::{Outcome, RadioTotals};
use crate::scenario::Scenario;
use crate::scheme_log;
use crate::schemes::Schemes;

/// The traffic under `mobility.live`.
#[derive(Default)]
pub enum Live {
    #[default]
    Off,
    Loaded(Box<Loaded>),
    Running(Box<LiveTraffic>),
}

pub struct World {
    pub scenario: Scenario,
    pub seed: u64,
    pub schemes: Schemes,
    /// What all schemes need, and what the run provides.
    pub needs: Needs,
    pub(super) provided: Capabilities,
    pub layout: Layout,
    pub nodes: Vec<Stack>,
    pub cx: Context,
    pub format: wire::Format,
    pub buildings: Option<Arc<Buildings>>,
    pub catalog: Rc<Catalog>,
    pub(crate) deployment: Rc<Deployment>,
    /// What is likely a mistake, though the run can go on.
    pub warnings: Vec<String>,
    /// What the run has decided for the user.
    pub(super) notes: Vec<String>,
    pub(super) rsus: Vec<[f64; 2]>,
    pub(crate) producers: Vec<NodeId>,
    pub(crate) nearest_vehicles: Option<NearestVehicles>,
    /// Where there are groups: each node's, the last being that of the nodes in none.
    pub(crate) groups: Vec<usize>,

    pub(super) schedule: Schedule,
    /// When each node that has a radio is on the air.
    pub(crate) stays: Vec<Stay>,
    pub(crate) live: Live,
    /// Whether live traffic must take a step before the schedule goes on.
    pub(super) is_step_due: bool,

    pub(crate) coupling: Coupling,
    pub(super) connected: Connected,
    pub(crate) mac: Rc<Mac>,
    pub(super) backhaul: Option<Backhaul>,
    pub(super) cells: Option<Cells>,
    pub(super) processing: Option<Processing>,
    pub(super) position_error: Option<PositionError>,

    pub(super) metrics: Vec<Metric>,
    pub(super) airtime: Airtime,
    pub(super) observers: Vec<Box<dyn Observer>>,
    /// Whether an observer, the nearest vehicles or the schemes' log must know of each event.
    pub(super) has_followers: bool,
}

/// Watches a run. It must not change the order of events, or anything that a node sees.
#[allow(unused_variables)]
pub trait Observer {
    /// Whether the engine has to call [`Self::on_attempt`] and [`Self::on_heard`], which costs time.
    fn follows_frames(&self) -> bool {
        false
    }

    /// An event is about to happen.
    fn before_event(&mut self, world: &mut World, now: Time) {}

    /// A node hands a packet to its radio, or to a wire. Without an `arrival`, that wire drops it.
    fn on_sent(
        &mut self,
        world: &mut World,
        envelope: Envelope,
        packet: &Packet,
        now: Time,
        arrival: Option<Time>,
    ) {
    }

    /// A radio has finished one transmission of a frame that it was handed at `sent`.
    fn on_attempt(&mut self, envelope: Envelope, packet: &Packet, sent: Time, now: Time) {}

    /// A node has decoded that frame.
    fn on_heard(
        &mut self,
        world: &mut World,
        node: NodeId,
        envelope: Envelope,
        packet: &Packet,
        sent: Time,
    ) {
    }

    /// When [`Self::on_sample`] is next due. It is called at the end too.
    fn next_sample(&self) -> Time {
        Time::MAX
    }

    /// Gives what only the engine knows.
    fn on_sample(&mut self, world: &mut World, now: Time, radio: RadioTotals, pit_entries: usize) {}

    fn finish(self: Box<Self>, world: &mut World, outcome: &mut Outcome) -> Result<()>;
}

/// The nodes.
impl World {
    /// The run's notes and warnings, as lines for the user.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        notes.chain(self.warnings.iter().map(|warning| format!("warning: {warning}")))
    }

    /// Whether the node's admission policy is the scenario's, and not that of its group or of `[cellular]`.
    pub fn has_usual_policy(&self, node: NodeId) -> bool {
        if self.cells.as_ref().is_some_and(|cells| cells.stations.contains(&node)) {
            return self.scenario.cellular.policy.is_none();
        }
        let group =
            self.groups.get(node as usize).and_then(|&at| self.scenario.group.values().nth(at));
        group.is_none_or(|group| group.policy.is_none())
    }

    pub fn pose(&mut self, node: NodeId, now: Time) -> Pose {
        self.layout.locate(node, now).0
    }

    /// A node, with the context for calling its hooks at `now`.
    #[inline(always)]
    pub fn visit(&mut self, node: NodeId, now: Time) -> (&mut Stack, &mut Context) {
        if self.has_followers {
            self.tell_followers(node, now);
        }
        (self.cx.pose, self.cx.velocity) = self.layout.locate(node, now);
        if let Some(error) = self.position_error.as_mut().filter(|_| self.layout.is_vehicle(node)) {
            self.cx.pose.position = error.believed(node, now, self.cx.pose.position);
        }
        self.cx.now = now;
        self.cx.recorder.turn_to(node, self.groups.get(node as usize).copied(), now);
        (&mut self.nodes[node as usize], &mut self.cx)
    }

    #[inline(never)]
    fn tell_followers(&mut self, node: NodeId, now: Time) {
        self.tell(|observer, world| observer.before_event(world, now));
        if let Some(vehicles) = &mut self.nearest_vehicles {
            vehicles.move_on(now, &mut self.layout, &self.stays);
        }
        scheme_log::turn_to(node, now);
    }

    /// For how long all radios have been on the air, from the end of the warm-up.
    pub(crate) fn on_air_s(&self, until: Time) -> f64 {
        let warmup = Time::from_secs(self.scenario.warmup);
        self.stays.iter().map(|it| (it.to.min(until) - it.from.max(warmup)).secs().max(0.0)).sum()
    }

    /// `None` where Data does not come from RSUs alone.
    pub(crate) fn links(&mut self) -> Option<Links<'_>> {
        let Self { scenario, coupling, layout, stays, producers, connected, .. } = self;
        let has_only_rsus = scenario.network() == Network::Road && !scenario.has_cells();
        has_only_rsus.then_some(Links { coupling, layout, stays, producers, connected })
    }
}

/// What engines tell the observers. [`Observer`] describes each.
impl World {
    pub(crate) fn add_observer(&mut self, observer: impl Observer + 'static) {
        self.has_followers = true;
        self.observers.push(Box::new(observer));
    }

    #[inline]
    fn tell(&mut self, mut event: impl FnMut(&mut dyn Observer, &mut Self)) {
        if !self.observers.is_empty() {
            let mut observers = std::mem::take(&mut self.observers);
            observers.iter_mut().for_each(|observer| event(&mut **observer, self));
            self.observers = observers;
        }
    }

    pub fn follows_frames(&self) -> bool {
        self.observers.iter().any(|observer| observer.follows_frames())
    }

    #[inline]
    pub fn tell_sent(
        &mut self,
        envelope: Envelope,
        packet: &Packet,
        now: Time,
        arrival: Option<Time>,
    ) {
        self.tell(|observer, world| observer.on_sent(world, envelope, packet, now, arrival));
    }

    pub fn tell_attempt(&mut self, envelope: Envelope, packet: &Packet, sent: Time, now: Time) {
        self.tell(|observer, _| observer.on_attempt(envelope, packet, sent, now));
    }

    pub fn tell_heard(&mut self, node: NodeId, envelope: Envelope, packet: &Packet, sent: Time) {
        self.tell(|observer, world| observer.on_heard(world, node, envelope, packet, sent));
    }

    pub fn next_sample(&self) -> Time {
        let all = self.observers.iter().map(|observer| observer.next_sample());
        all.filter(|&at| at < self.scenario.end()).min().unwrap_or(Time::MAX)
    }

    pub fn sample(&mut self, now: Time, radio: RadioTotals, pit_entries: usize) {
        self.tell(|observer, world| observer.on_sample(world, now, radio, pit_entries));
    }
}
