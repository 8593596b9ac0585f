//! Real nodes on scripted tracks, over a radio that is only a range. Every frame is logged.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::{Rng as _, SeedableRng};
use vndn_core::engine::{
    Action, Envelope, Event, Hop, Message, Metrics, NodeId, Packet, Rng, Timer,
};
use vndn_core::{ContentId, Name, Time};
use vndn_scenario::settings::{Draft, Setting};
use vndn_scenario::{Cue, Network, World};

/// A vehicle's seconds and metres east, between which it drives evenly.
pub type Track = Vec<(f64, f64)>;

/// From `x` at a steady speed, for 200 s.
pub fn driving(x: f64, speed_mps: f64) -> Track {
    vec![(0.0, x), (200.0, x + 200.0 * speed_mps)]
}

/// Vehicles that creep east together, from these places.
pub fn convoy(places: &[f64]) -> Vec<Track> {
    places.iter().map(|&x| driving(x, 0.01)).collect()
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub at: Time,
    pub from: NodeId,
    pub hop: Hop,
    pub packet: Packet,
}

enum Due {
    Cue(Cue),
    Timer(NodeId, Timer),
    Arrival(NodeId, Envelope, Packet),
}

pub struct Road {
    pub network: Network,
    pub log: Vec<Frame>,
    pub now: Time,
    /// The share of receptions that are lost.
    pub loss: f64,
    /// A frame takes 1 ms, and up to this much more, which reorders frames.
    pub jitter: Time,
    /// Frames for which this holds reach nobody.
    pub is_jammed: fn(&Frame) -> bool,
    pub on_air: Vec<bool>,
    queue: BTreeMap<(Time, u64), Due>,
    turn: u64,
    rng: Rng,
}

impl Road {
    /// RSUs are the first nodes, then any base stations and the origin, then the vehicles.
    pub fn new(tracks: &[Track], settings: &[&str]) -> Self {
        let mut rows = String::from("time,id,x,y\n");
        for (id, track) in tracks.iter().enumerate() {
            for (index, pair) in track.windows(2).enumerate() {
                let [(from_s, from), (to_s, to)] = [pair[0], pair[1]];
                for second in from_s as u32 + u32::from(index > 0)..=to_s as u32 {
                    let x = from + (to - from) * (f64::from(second) - from_s) / (to_s - from_s);
                    writeln!(rows, "{second},{id},{x:.4},1000").unwrap();
                }
            }
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, rows).unwrap();
        let trace = format!("mobility.trace={}", file.path().display());
        let usual = [
            &trace,
            "duration=200",
            "workload.consumers=1",
            "workload.rate=1e-6",
            "content.chunks=1",
        ];
        let mut draft = Draft::default();
        usual
            .iter()
            .chain(settings)
            .for_each(|it| draft.set(Setting::from_argument(it).unwrap()).unwrap());
        let world = World::new(&draft.finish().unwrap(), 1).unwrap();
        let mut road = Self {
            on_air: vec![false; world.nodes.len()],
            network: Network::new(world),
            log: Vec::new(),
            now: Time::ZERO,
            loss: 0.0,
            jitter: Time::ZERO,
            is_jammed: |_| false,
            queue: BTreeMap::new(),
            turn: 0,
            rng: Rng::seed_from_u64(1),
        };
        while let Some((at, cue)) = road.network.world.next_cue() {
            road.schedule(at, Due::Cue(cue));
        }
        road
    }

    pub fn run_until(&mut self, seconds: f64) {
        let end = Time::from_secs(seconds);
        while let Some(entry) = self.queue.first_entry().filter(|entry| entry.key().0 <= end) {
            let ((at, _), due) = entry.remove_entry();
            self.now = at;
            match due {
                Due::Cue(cue) => {
                    let (node, event) = cue.event();
                    self.on_air[node as usize] = !matches!(cue, Cue::Leave(_));
                    self.handle(node, event);
                }
                Due::Timer(node, timer) => self.handle(node, Event::Timer(timer)),
                Due::Arrival(node, envelope, packet) if self.on_air[node as usize] => {
                    self.handle(node, Event::Heard(envelope, &packet));
                }
                Due::Arrival(..) => {}
            }
        }
        self.now = end;
    }

    pub fn ask(&mut self, node: NodeId, content: u32) {
        self.handle(node, Event::Request(ContentId(content)));
    }

    /// Asks, waits half a second, and tells what was sent meanwhile.
    pub fn fetch(&mut self, node: NodeId, content: u32) -> String {
        self.log.clear();
        self.ask(node, content);
        self.run_until(self.now.secs() + 0.5);
        self.story()
    }

    /// The log without its periodic messages, as in "interest 2>1, data 1>2". `*` is everyone.
    pub fn story(&self) -> String {
        let tell = |frame: &Frame| {
            let kind = match &frame.packet {
                Packet::Interest(_) => "interest",
                Packet::Data(_) => "data",
                Packet::Control(Message::NotFound(_)) => "not-found",
                Packet::Control(Message::RequestToCache { .. }) => "cache",
                Packet::Control(Message::Sync { .. }) => "sync",
                Packet::Control(Message::MergeRequest { .. }) => "merge",
                Packet::Control(Message::MergeAck { .. }) => "ack",
                Packet::Control(_) => return None,
            };
            let to = frame.hop.addressee().map_or("*".to_owned(), |node| node.to_string());
            Some(format!("{kind} {}>{to}", frame.from))
        };
        self.log.iter().filter_map(tell).collect::<Vec<_>>().join(", ")
    }

    pub fn holders(&self, content: u32) -> Vec<NodeId> {
        let nodes = (0..).zip(&self.network.world.nodes);
        let holders = nodes
            .filter(|(_, node)| node.cache().is_some_and(|it| it.contains(Name::new(content, 0))));
        holders.map(|(id, _)| id).collect()
    }

    pub fn head(&self, node: NodeId) -> NodeId {
        self.network.world.nodes[node as usize].head().unwrap()
    }

    pub fn metrics(&mut self) -> Metrics {
        self.network.world.outcome(0.0).metrics
    }

    fn schedule(&mut self, at: Time, due: Due) {
        self.turn += 1;
        self.queue.insert((at, self.turn), due);
    }

    fn handle(&mut self, node: NodeId, event: Event) {
        let mut actions = Vec::new();
        self.network.handle(node, self.now, event, |action| actions.push(action));
        for action in actions {
            match action {
                Action::WakeAt(at, timer) => self.schedule(at, Due::Timer(node, timer)),
                Action::Send(hop, packet) => {
                    self.transmit(Frame { at: self.now, from: node, hop, packet })
                }
                other => panic!("{other:?} is not for an engine"),
            }
        }
    }

    fn transmit(&mut self, frame: Frame) {
        let (&Frame { at, from, hop, .. }, world) = (&frame, &mut self.network.world);
        let sent = world.transmit(from, hop, &frame.packet, at);
        let (here, range_m) = (world.pose(from, at).position, world.scenario.radio.range_m());
        let mut arrivals = Vec::from_iter(hop.addressee().zip(sent.arrival));
        for node in (0..world.nodes.len() as NodeId).filter(|_| !matches!(hop, Hop::Wire(_))) {
            let hears = node != from
                && world.layout.has_radio(node)
                && world.pose(node, at).position.distance(here) <= range_m;
            if hears && !(self.is_jammed)(&frame) && !self.rng.random_bool(self.loss) {
                arrivals.push((node, at + Time::from_millis(1) + self.jitter * self.rng.random()));
            }
        }
        for (node, at) in arrivals {
            self.schedule(
                at,
                Due::Arrival(node, Envelope { from, hop, bytes: sent.bytes }, frame.packet.clone()),
            );
        }
        self.log.push(frame);
    }
}
