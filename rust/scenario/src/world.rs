//! All the nodes of one run, their places, and the script that they follow.

use std::path::Path;

use vndn_core::engine::{
    Action, Catalog, Context, Event, Forwarder, Medium, Metrics, Node, NodeId, NodeSetup, Outbox,
    Pose, Position, Recorder,
};
use vndn_core::{Needs, Time};

use crate::mobility::{Trace, traffic};
use crate::script::{Script, Stay};
use crate::settings::{DEFAULT_CONSUMERS, Range, Road, RsuRole};
use crate::topology::{Role, Topology};
use crate::{Cue, Error, Result, Scenario, Schemes};

pub enum Layout {
    Road(Places),
    Wired(Topology),
}

/// RSUs are the first nodes, and the vehicles follow in the trace's order.
pub struct Places {
    pub rsus: Vec<Position>,
    pub trace: Trace,
    cursors: Vec<usize>,
}

impl Places {
    pub fn pose(&mut self, node: NodeId, now: Time) -> Pose {
        match (node as usize).checked_sub(self.rsus.len()) {
            Some(vehicle) => self.trace.tracks[vehicle].pose(now, &mut self.cursors[vehicle]),
            None => Pose { position: self.rsus[node as usize], heading_deg: None },
        }
    }
}

pub struct World {
    pub scenario: Scenario,
    pub seed: u64,
    pub layout: Layout,
    pub nodes: Vec<Node>,
    pub outbox: Outbox,
    /// What is likely a mistake, though the run can go on.
    pub warnings: Vec<String>,
    script: Script,
    recorder: Recorder,
    /// The measured time that radios are on, summed over the nodes.
    on_air_s: f64,
}

/// What a layout settles about its nodes.
struct Cast {
    layout: Layout,
    roles: Vec<Role>,
    may_consume: Vec<bool>,
    stays: Vec<Stay>,
    consumers: u32,
    warnings: Vec<String>,
}

impl World {
    pub fn new(scenario: &Scenario, seed: u64) -> Result<Self> {
        let schemes = Schemes::of(scenario)?;
        let cast = if scenario.is_wired() {
            cast_wired(scenario, schemes.needs.contains(Needs::CENTRAL_CACHE))?
        } else {
            cast_road(scenario, traffic(scenario, seed)?)?
        };
        let Cast { layout, roles, may_consume, stays, consumers, warnings } = cast;
        let range = |Range(low, high)| (whole_millis(low), whole_millis(high));
        let content = &scenario.content;
        let freshness = content.freshness.0.map(range);
        let catalog = Catalog { seed, freshness, versions: content.versions };
        let node = |(id, role): (NodeId, Role)| {
            let (medium, round_trip) = match &layout {
                Layout::Road(_) => (Medium::Radio(scenario.broadcast()), Time::ZERO),
                Layout::Wired(wires) => {
                    (Medium::Wires(wires.routes[id as usize].clone()), wires.longest_round_trip)
                }
            };
            Node::new(NodeSetup {
                seed,
                id,
                medium,
                needs: schemes.needs,
                expiry: scenario.cache.expiry,
                consumer: scenario.consumer(round_trip),
                cache: (role == Role::Cache).then(|| schemes.cache(seed, id)),
                catalog: (role == Role::Producer).then_some(catalog),
            })
        };
        let warmup = Time::from_secs(scenario.warmup);
        let measured = |stay: &Stay| (stay.to.min(scenario.end()) - stay.from.max(warmup)).secs();
        Ok(Self {
            scenario: scenario.clone(),
            seed,
            nodes: (0..).zip(roles).map(node).collect(),
            layout,
            outbox: Outbox::default(),
            warnings,
            script: Script::new(scenario, seed, &stays, may_consume, consumers as usize),
            recorder: Recorder::new(warmup),
            on_air_s: stays.iter().map(|stay| measured(stay).max(0.0)).sum(),
        })
    }

    /// The next thing that the engine must bring about, in order of time.
    pub fn next_cue(&mut self) -> Option<(Time, Cue)> {
        self.script.next()
    }

    pub fn pose(&mut self, node: NodeId, now: Time) -> Pose {
        match &mut self.layout {
            Layout::Road(places) => places.pose(node, now),
            Layout::Wired(_) => Pose::default(),
        }
    }

    /// A node, with the context for calling its hooks at `now`.
    pub fn visit(&mut self, node: NodeId, now: Time) -> (&mut Node, Context<'_>) {
        let pose = self.pose(node, now);
        let cx = Context { now, pose, recorder: &mut self.recorder, outbox: &mut self.outbox };
        (&mut self.nodes[node as usize], cx)
    }

    /// `busy_s` is the measured time that radios were busy, summed over the nodes.
    pub fn metrics(&mut self, busy_s: Option<f64>) -> Metrics {
        let channel_busy_ratio = busy_s.map(|busy_s| (busy_s / self.on_air_s).min(1.0));
        Metrics { channel_busy_ratio, ..self.recorder.metrics() }
    }
}

fn whole_millis(seconds: f64) -> Time {
    Time::from_millis((seconds * 1e3).round() as i64)
}

fn cast_wired(scenario: &Scenario, with_betweenness: bool) -> Result<Cast> {
    let topology = Topology::load(&scenario.wired, with_betweenness)?;
    let available = topology.with_role(Role::Consumer).count() as u32;
    let consumers = scenario.workload.consumers.unwrap_or(available);
    if consumers > available {
        return Err(Error::Input(format!(
            "`workload.consumers` ({consumers}) is more than the topology's {available}; lower it"
        )));
    }
    let always = |node| Stay { node, from: Time::ZERO, to: scenario.end() };
    Ok(Cast {
        roles: topology.roles.clone(),
        may_consume: topology.roles.iter().map(|&role| role == Role::Consumer).collect(),
        stays: (0..topology.roles.len() as NodeId).map(always).collect(),
        consumers,
        warnings: Vec::new(),
        layout: Layout::Wired(topology),
    })
}

fn cast_road(scenario: &Scenario, mut trace: Trace) -> Result<Cast> {
    let (end, source) = (scenario.end(), scenario.mobility.trace.as_deref());
    let mut rsus: Vec<_> =
        scenario.rsu.iter().map(|it| (trace.locate(it.x, it.y), it.role)).collect();
    if rsus.is_empty() {
        rsus.push((middle(scenario, &trace), RsuRole::Producer));
    }
    let warnings = road_warnings(scenario, &trace, rsus.iter().map(|&(position, _)| position));
    trace.tracks.retain(|track| track.stays().next().is_some_and(|(from, _)| from < end));
    let (vehicles, first_vehicle) = (trace.tracks.len(), rsus.len() as NodeId);
    let consumers = scenario.workload.consumers.unwrap_or(DEFAULT_CONSUMERS);
    if consumers as usize > vehicles {
        let problem = format!(
            "`workload.consumers` ({consumers}) is more than the {vehicles} vehicles that are on \
             the road during the run; lower it"
        );
        return Err(Error::in_file(source.unwrap_or(Path::new("the built-in road")), problem));
    }
    let standing = (0..first_vehicle).map(|node| Stay { node, from: Time::ZERO, to: end });
    let driving = (first_vehicle..)
        .zip(&trace.tracks)
        .flat_map(|(node, track)| track.stays().map(move |(from, to)| Stay { node, from, to }));
    let rsu_roles = rsus.iter().map(|(_, role)| match role {
        RsuRole::Producer => Role::Producer,
        RsuRole::Cache => Role::Cache,
    });
    Ok(Cast {
        roles: rsu_roles.chain(std::iter::repeat_n(Role::Cache, vehicles)).collect(),
        may_consume: (0..rsus.len() + vehicles).map(|node| node >= rsus.len()).collect(),
        stays: standing.chain(driving).collect(),
        consumers,
        warnings,
        layout: Layout::Road(Places {
            rsus: rsus.into_iter().map(|(position, _)| position).collect(),
            cursors: vec![0; vehicles],
            trace,
        }),
    })
}

fn middle(Scenario { mobility, .. }: &Scenario, trace: &Trace) -> Position {
    let half = mobility.length / 2.0;
    match (&mobility.trace, mobility.road) {
        (None, Road::Grid) => trace.locate(half, half),
        (None, Road::Highway) => trace.locate(half, 0.0),
        (Some(_), _) => {
            let (low, high) = trace.bounds();
            Position { x: (low.x + high.x) / 2.0, y: (low.y + high.y) / 2.0 }
        }
    }
}

fn road_warnings(
    scenario: &Scenario,
    trace: &Trace,
    rsus: impl Iterator<Item = Position>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    // SUMO's last step lies one step, usually a second, before its --end.
    if trace.end().secs() + 1.0 < scenario.duration {
        warnings.push(format!(
            "the trace lasts {} and the run {} s, so the road is empty at the end; lower `duration`",
            trace.end(),
            scenario.duration
        ));
    }
    let range_m = scenario.radio.distance_at(scenario.radio.preamble_dbm) as f32;
    let units = if trace.is_geographic() { "longitude and latitude" } else { "coordinates" };
    for (number, rsu) in (1..).zip(rsus) {
        if !trace.tracks.iter().any(|track| track.passes(rsu, range_m, scenario.end())) {
            warnings.push(format!(
                "no vehicle comes within radio range ({range_m:.0} m) of RSU {number}; place it \
                 with [[rsu]] x and y, in the trace's {units}"
            ));
        }
    }
    warnings
}

/// A world with a Rust forwarder on each node, for the engines that have no NFD.
pub struct Network {
    pub world: World,
    forwarders: Vec<Forwarder>,
}

impl Network {
    pub fn new(world: World) -> Self {
        let lifetime = world.scenario.wire_format().interest_lifetime;
        Self { forwarders: world.nodes.iter().map(|_| Forwarder::new(lifetime)).collect(), world }
    }

    pub fn handle(&mut self, node: NodeId, now: Time, event: Event, emit: impl FnMut(Action)) {
        let (hooks, mut cx) = self.world.visit(node, now);
        self.forwarders[node as usize].handle(hooks, event, &mut cx, emit);
    }
}
