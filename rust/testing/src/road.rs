//! Real nodes on scripted tracks, over a radio that is only a range. Every frame is logged.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::{Rng as _, SeedableRng};
use vndn_core::application::Command;
use vndn_core::engine::{Action, Alarm, Cache, Event, Outgoing, RadioState, Rng, Stack};
use vndn_core::{
    AccessCategory, Capabilities, ContentId, Encoded, Envelope, Hop, Metrics, Name, Needs, NodeId,
    Packet, Time,
};
use vndn_inputs::scratch::Scratch;

use vndn_config::Setting;
use vndn_links::wires::Role;
use vndn_world::settings::Draft;
use vndn_world::{Layout, Network, RadioTotals, Registry, Scheduled, Transmission, World};

use crate::vehicles::describe_vehicle;

const AIRTIME: Time = Time::from_millis(1);

/// A vehicle's seconds and metres east, between which it drives evenly.
pub type Track = Vec<(f64, f64)>;

/// A track from `x` at a steady speed, for 200 s.
pub fn driving(x: f64, speed_mps: f64) -> Track {
    vec![(0.0, x), (200.0, x + 200.0 * speed_mps)]
}

/// Vehicles that creep east together, from these places.
pub fn convoy(places: &[f64]) -> Vec<Track> {
    places.iter().map(|&x| driving(x, 0.01)).collect()
}

/// A frame that a node has sent.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// When it was sent.
    pub at: Time,
    /// The node that sent it.
    pub from: NodeId,
    /// How it was sent, and to whom.
    pub hop: Hop,
    /// What it carried.
    pub packet: Packet,
    /// Its priority under `radio.edca`.
    pub category: Option<AccessCategory>,
}

enum Due {
    Scheduled(Scheduled),
    Alarm(NodeId, Alarm),
    /// A frame arrives with this power.
    Arrival(NodeId, Envelope, Packet, f32),
    Transmitted(Frame),
}

/// A straight road for a scheme's tests: real nodes, and a radio that reaches 289 m and takes
/// 1 ms a frame. It loses nothing unless a test sets [`loss`](Self::loss).
pub struct Road {
    #[doc(hidden)]
    pub network: Network,
    /// Every frame sent, oldest first. [`fetch`](Self::fetch) empties it, and so may a test.
    pub log: Vec<Frame>,
    /// The clock, which [`run_until`](Self::run_until) moves.
    pub now: Time,
    /// The share of receptions that are lost.
    pub loss: f64,
    /// A frame takes up to this much longer, which reorders frames.
    pub jitter: Time,
    /// Frames for which this holds reach nobody.
    pub is_jammed: fn(&Frame) -> bool,
    /// What the story calls a message; `None` leaves it out.
    pub name_of: fn(&Encoded) -> Option<&'static str>,
    #[doc(hidden)]
    pub on_air: Vec<bool>,
    queue: BTreeMap<(Time, u64), Due>,
    turn: u64,
    rng: Rng,
}

impl Road {
    /// Node 0 is a producing RSU at 0 m, and vehicles 1, 2, … creep along at `places_m`. A content is
    /// one chunk. `settings` are as for `--set`. The first five seconds have passed.
    ///
    /// # Panics
    /// If a setting is wrong.
    pub fn new(registry: &Registry, places_m: &[f64], settings: &[&str]) -> Self {
        let settings = [&["rsu=[{x=0,y=1000}]", "cache.policy=cee"], settings].concat();
        let mut road = Self::with_tracks(registry, &convoy(places_m), &settings);
        road.run_until(5.0);
        road
    }

    /// Has `node` ask for a content, waits half a second, and tells what was sent meanwhile, as in
    /// `"interest 2>*, message 1>2, data 1>*"`, where `*` is everyone.
    pub fn fetch(&mut self, node: NodeId, content: u32) -> String {
        self.log.clear();
        self.ask(node, content);
        self.run_until(self.now.secs() + 0.5);
        self.story()
    }

    /// The nodes whose store holds a content.
    pub fn holders(&self, content: u32) -> Vec<NodeId> {
        let nodes = (0..).zip(&self.network.world.nodes);
        let holders = nodes
            .filter(|(_, node)| node.cache().is_some_and(|it| it.contains(Name::new(content, 0))));
        holders.map(|(id, _)| id).collect()
    }

    /// A road whose vehicles follow these tracks, at time 0. RSUs are the first nodes, then any base
    /// stations and the origin, then the vehicles.
    ///
    /// # Panics
    /// If a setting is wrong.
    pub fn with_tracks(registry: &Registry, tracks: &[Track], settings: &[&str]) -> Self {
        let mut rows = String::from("time,id,x,y\n");
        for (id, track) in tracks.iter().enumerate() {
            for (index, pair) in track.windows(2).enumerate() {
                let [(from_s, from), (to_s, to)] = [pair[0], pair[1]];
                for second in from_s as u32 + u32::from(index > 0)..=to_s as u32 {
                    let x = from + (to - from) * (f64::from(second) - from_s) / (to_s - from_s);
                    writeln!(rows, "{second},{id:04},{x:.4},1000").unwrap();
                }
            }
        }
        let folder = Scratch::folder().unwrap();
        let file = folder.path().join("road.csv");
        std::fs::write(&file, rows).unwrap();
        let trace = (!tracks.is_empty()).then(|| format!("mobility.trace={}", file.display()));
        let usual =
            ["duration=200", "workload.consumers=1", "workload.rate=1e-6", "content.chunks=1"];
        let mut draft = Draft::new(registry);
        draft.provides = Capabilities::LIVE_TRAFFIC;
        let mut all = trace.as_deref().into_iter().chain(usual).chain(settings.iter().copied());
        let set = all.try_for_each(|it| draft.set(Setting::from_argument(it)?));
        let world = set.and_then(|()| World::new(&draft.finish()?, 1, registry));
        let world = world.unwrap_or_else(|error| panic!("{error}"));
        let mut road = Self {
            on_air: vec![false; world.nodes.len()],
            network: Network::new(world),
            log: Vec::new(),
            now: Time::ZERO,
            loss: 0.0,
            jitter: Time::ZERO,
            is_jammed: |_| false,
            name_of: |message| (!message.is_beacon()).then_some("message"),
            queue: BTreeMap::new(),
            turn: 0,
            rng: Rng::seed_from_u64(1),
        };
        road.network.audit();
        while let Some((at, scheduled)) = road.network.world.next_scheduled() {
            road.schedule(at, Due::Scheduled(scheduled));
        }
        road
    }

    /// Lets all happen that is due by this time.
    pub fn run_until(&mut self, seconds: f64) {
        let end = Time::from_secs(seconds);
        while let Some(entry) = self.queue.first_entry().filter(|entry| entry.key().0 <= end) {
            let ((at, _), due) = entry.remove_entry();
            self.now = at;
            match due {
                Due::Scheduled(scheduled) => {
                    let (node, event) = scheduled.event().expect("its traffic is not live");
                    self.on_air[node as usize] = !matches!(scheduled, Scheduled::Leave(_));
                    self.handle(node, event);
                }
                Due::Alarm(node, alarm) => self.handle(node, Event::Alarm(alarm)),
                Due::Transmitted(it) => {
                    self.handle(it.from, Event::Transmitted(it.hop, &it.packet))
                }
                Due::Arrival(node, envelope, packet, signal_mw) if self.on_air[node as usize] => {
                    self.network.world.cx.radio = RadioState { signal_mw, ..RadioState::default() };
                    self.handle(node, Event::Heard(envelope, &packet));
                }
                Due::Arrival(..) => {}
            }
        }
        self.now = end;
    }

    /// The node's user asks for a content now.
    pub fn ask(&mut self, node: NodeId, content: u32) {
        self.handle(node, Event::Request(ContentId(content)));
    }

    /// The nodes that may ask now.
    pub fn consumers(&self) -> Vec<NodeId> {
        let layout = &self.network.world.layout;
        match layout {
            Layout::Wired(wires) => wires.with_role(Role::Consumer).collect(),
            Layout::Road(_) => (0..self.on_air.len() as NodeId)
                .filter(|&it| self.on_air[it as usize] && layout.is_vehicle(it))
                .collect(),
        }
    }

    /// The log in words, as [`fetch`](Self::fetch) gives it.
    pub fn story(&self) -> String {
        let tell = |frame: &Frame| {
            let kind = match &frame.packet {
                Packet::Interest(_) => "interest",
                Packet::Data(_) => "data",
                Packet::Message(message) => (self.name_of)(message)?,
            };
            let to = frame.hop.addressee().map_or("*".to_owned(), |node| node.to_string());
            Some(format!("{kind} {}>{to}", frame.from))
        };
        self.log.iter().filter_map(tell).collect::<Vec<_>>().join(", ")
    }

    /// The chunks of a content that a node's store holds, in order.
    pub fn chunks_at(&self, node: NodeId, content: u32) -> Vec<u32> {
        let names =
            self.network.world.nodes[node as usize].cache().into_iter().flat_map(Cache::chunks);
        let mut chunks: Vec<u32> =
            names.filter(|it| it.0.content.0 == content).map(|it| it.0.chunk).collect();
        chunks.sort_unstable();
        chunks
    }

    /// Each node that holds a content's first chunk, and when that copy's version was made.
    pub fn versions(&self, content: u32) -> Vec<(NodeId, Time)> {
        let made = |(id, node): (NodeId, &Stack)| {
            let (_, version) = node.cache()?.chunks().find(|it| it.0 == Name::new(content, 0))?;
            Some((id, version?.timestamp))
        };
        (0..).zip(&self.network.world.nodes).filter_map(made).collect()
    }

    #[doc(hidden)]
    pub fn head(&self, node: NodeId) -> NodeId {
        self.network.world.nodes[node as usize].head().unwrap()
    }

    /// Ends the run, and gives its metrics by the names that results have. Those with no value are
    /// left out.
    pub fn figures(&mut self) -> BTreeMap<String, f64> {
        self.metrics().iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
    }

    #[doc(hidden)]
    pub fn metrics(&mut self) -> Metrics {
        self.network.world.outcome(RadioTotals::default()).expect("nothing is written").metrics
    }

    fn schedule(&mut self, at: Time, due: Due) {
        self.turn += 1;
        self.queue.insert((at, self.turn), due);
    }

    /// What the applications have told their vehicles, oldest first. A vehicle here keeps to its
    /// track all the same. Its roads are 100 m long, and road `n` starts at `100 n` m.
    pub fn commands(&self) -> &[(NodeId, Command)] {
        &self.network.world.cx.traffic.commands
    }

    fn handle(&mut self, node: NodeId, event: Event) {
        if self.network.world.needs.contains(Needs::VEHICLE) {
            describe_vehicle(&mut self.network.world, node, self.now, self.on_air[node as usize]);
        }
        let mut actions = Vec::new();
        self.network.handle(node, self.now, event, |action| actions.push(action));
        for action in actions {
            match action {
                Action::WakeAt(at, alarm) => self.schedule(at, Due::Alarm(node, alarm)),
                Action::Send(frame) => self.transmit(node, frame),
                other => panic!("{other:?} is not for an engine"),
            }
        }
    }

    fn transmit(&mut self, from: NodeId, outgoing: Outgoing) {
        let (at, world) = (self.now, &mut self.network.world);
        let sent = match world.layout {
            Layout::Wired(_) => {
                Transmission { arrival: Some(at + AIRTIME), ..Transmission::default() }
            }
            Layout::Road(_) => world.transmit(from, &outgoing, at),
        };
        let (hop, is_on_radio) = (outgoing.hop, !matches!(outgoing.hop, Hop::Wire(_)));
        let frame = Frame { at, from, hop, packet: *outgoing.packet, category: sent.category };
        let (here, radio) = (world.pose(from, at).position, &world.scenario.radio);
        let (range_m, (at_1_m_dbm, loss_exponent)) = (radio.range_m(), radio.as_plain());
        let envelope = Envelope { from, hop, bytes: sent.bytes };
        let mut arrivals =
            Vec::from_iter(hop.addressee().zip(sent.arrival).map(|(to, at)| (to, at, 0.0)));
        for node in (0..world.nodes.len() as NodeId).filter(|_| is_on_radio) {
            let distance = world.pose(node, at).position.distance(here);
            let hears = node != from && world.layout.has_radio(node) && distance <= range_m;
            if hears && !(self.is_jammed)(&frame) && !self.rng.random_bool(self.loss) {
                let signal_mw = 10_f64.powf(at_1_m_dbm / 10.0)
                    / f64::from(distance.max(1.0)).powf(loss_exponent);
                let heard = at + AIRTIME + self.jitter * self.rng.random();
                let acts = world.hear(node, &frame.packet, heard);
                arrivals.extend(acts.map(|at| (node, at, signal_mw as f32)));
            }
        }
        if is_on_radio && world.needs.contains(Needs::RADIO) {
            self.schedule(at + AIRTIME, Due::Transmitted(frame.clone()));
        }
        for (node, at, signal_mw) in arrivals {
            self.schedule(at, Due::Arrival(node, envelope, frame.packet.clone(), signal_mw));
        }
        self.log.push(frame);
    }
}
