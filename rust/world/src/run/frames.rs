//! What every engine asks of the world about a frame on a road.

use vndn_channel::{Antenna, End};
use vndn_core::engine::Outgoing;
use vndn_core::{AccessCategory, Capabilities, Envelope, Hop, NodeId, Packet, Time};
use vndn_inputs::{Error, end_run};
use vndn_links::cellular::Direction;
use vndn_links::queue::Link as _;
use vndn_links::technology::{Medium, Setup};

use super::state::World;

/// The positions in a radio of ours are this old at most: 2.5 m at 90 km/h, half of it either way.
pub const POSITION_PERIOD: Time = Time::from_millis(100);

/// A packet that has left a node on a road.
#[derive(Default)]
pub struct Transmission {
    pub bytes: u32,
    /// When it reaches the other end of its wire; `None` on the radio, or if the wire drops it.
    pub arrival: Option<Time>,
    /// Its priority under EDCA.
    pub category: Option<AccessCategory>,
}

impl World {
    /// Counts a packet that `from` sends on a road, and puts it on its wire if it takes one.
    pub fn transmit(&mut self, from: NodeId, frame: &Outgoing, now: Time) -> Transmission {
        let (Outgoing { hop, packet, .. }, bytes) = (frame, self.mac.bytes(frame, &self.cx));
        if let Some(to) = hop.addressee() {
            assert!(
                (to as usize) < self.nodes.len() && to != from,
                "node {from} sends to node {to}, which is no other node"
            );
        }
        if let Hop::Wire(to) = *hop {
            let arrival = self.carry([from, to], packet, bytes, now);
            self.tell_sent(Envelope { from, hop: *hop, bytes }, packet, now, arrival);
            return Transmission { bytes, arrival, category: None };
        } else if matches!(hop, Hop::Unicast(_)) && !self.provided.contains(Capabilities::UNICAST) {
            self.refuse_unicast(from);
        }
        self.cx.recorder.turn_to(from, self.groups.get(from as usize).copied(), now);
        self.cx.recorder.sent(now, packet, bytes);
        if let Packet::Message(message) = &**packet
            && now.secs() >= self.scenario.warmup
        {
            let total = if message.application().is_some() {
                self.airtime.application.get_or_insert_default()
            } else {
                &mut self.airtime.control
            };
            *total += self.mac.airtime_of(bytes);
        }
        self.tell_sent(Envelope { from, hop: *hop, bytes }, packet, now, None);
        Transmission { bytes, arrival: None, category: self.mac.category(frame) }
    }

    /// When a packet over a wire or the cellular link arrives, unless it is dropped.
    fn carry(
        &mut self,
        [from, to]: [NodeId; 2],
        packet: &Packet,
        bytes: u32,
        now: Time,
    ) -> Option<Time> {
        let ways = [(to, from, Direction::Up), (from, to, Direction::Down)];
        let way = ways.into_iter().find(|&(_, vehicle, _)| self.layout.is_vehicle(vehicle));
        match (way, &mut self.cells, &mut self.backhaul) {
            (Some((station, vehicle, direction)), Some(cells), _)
                if cells.stations.contains(&station) =>
            {
                let vehicle = self.layout.end_of(vehicle, now);
                let arrival = cells.carry((station, &vehicle), direction, (packet, bytes), now)?;
                let processing = self.processing.as_ref().filter(|_| direction == Direction::Down);
                Some(arrival + processing.map_or(Time::ZERO, |it| it.alone(packet)))
            }
            (None, _, Some(backhaul)) | (_, None, Some(backhaul)) => {
                backhaul.carry(from, to, bytes, now)
            }
            _ => panic!("node {from} sends over a wire, and has none to node {to}"),
        }
    }

    /// A scheme that has declared its unicasts is refused before the run.
    #[cold]
    fn refuse_unicast(&self, from: NodeId) -> ! {
        end_run(Error::Input(format!(
            "node {from} sends a unicast, and `radio.technology` = \"{}\" has only broadcasts; choose \
             schemes that broadcast, and add Capabilities::UNICAST to this one's REQUIRES",
            self.scenario.radio.technology
        )))
    }

    /// The model of the radio that every engine runs, unless each has its own.
    pub fn medium(&self) -> Option<Box<dyn Medium>> {
        let Self { scenario, buildings, nodes, seed, .. } = self;
        self.mac.technology.medium(Setup {
            radio: &scenario.radio,
            channel: &|| scenario.radio.any_channel(buildings.clone(), *seed),
            nodes: nodes.len(),
            seed: *seed,
            measured: Time::from_secs(scenario.warmup)..scenario.end(),
        })
    }

    /// Whether nodes take time over a frame. If not, an engine may leave out [`Self::hear`].
    pub fn has_processing(&self) -> bool {
        self.processing.is_some()
    }

    /// The node's radio has decoded a packet. Says when the node acts on it, unless it drops it.
    #[inline]
    pub fn hear(&mut self, node: NodeId, packet: &Packet, now: Time) -> Option<Time> {
        match &mut self.processing {
            Some(processing) => processing.end(node, &self.nodes[node as usize], packet, now),
            None => Some(now),
        }
    }

    /// The answer of [`Self::hear`] for a frame that needs no verification.
    pub fn usual_end(&self, now: Time) -> Time {
        now + self.processing.as_ref().map_or(Time::ZERO, |it| it.of_frame)
    }

    /// The node as an end of its links. On a plain radio its way is left at 0.
    #[inline]
    pub fn end_of(&mut self, node: NodeId, now: Time) -> End {
        self.layout.end_of(node, now)
    }

    pub fn antenna(&mut self, node: NodeId, now: Time) -> Antenna {
        let end = self.end_of(node, now);
        let on_the_map = Antenna { position: end.position, z_m: 0.0 };
        self.coupling.channel.as_ref().map_or(on_the_map, |channel| channel.antenna(&end))
    }

    /// The loss of a link without fast fading. On a plain radio, it is only that from buildings.
    pub fn loss_db(&mut self, link: [NodeId; 2], now: Time) -> f64 {
        let [a, b] = link.map(|node| self.end_of(node, now));
        match &self.coupling.channel {
            Some(channel) => channel.loss_db(&a, &b).into(),
            None if self.coupling.is_blocked(&a, &b) => self.scenario.radio.building_loss_db,
            None => 0.0,
        }
    }
}
