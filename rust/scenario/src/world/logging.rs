//! What a world tells its log.

use std::path::Path;

use vndn_core::{Envelope, Hop, NodeId, Packet, Time};
use vndn_inputs::text::inert;

use super::log::{NodeRow, RunLog, Sample};
use super::packet_log::{PacketLog, Way};
use super::population::Layout;
use super::state::World;
use crate::Result;
use crate::outcome::RadioTotals;
use crate::settings::OTHERS;

impl World {
    /// Writes `requests.csv`, `series.csv` and `nodes.csv` into a folder that exists.
    pub fn start_log(&mut self, folder: &Path) -> Result<()> {
        self.log = Some(RunLog::create(
            folder,
            Time::from_secs(self.scenario.warmup),
            self.scenario.end(),
        )?);
        self.cx.recorder.keep_details(self.nodes.len());
        Ok(())
    }

    /// Adds `packets.csv` to the log.
    pub fn start_packet_log(&mut self, folder: &Path) -> Result<()> {
        let [warmup, queue_delay] =
            [self.scenario.warmup, self.scenario.radio.queue_delay].map(Time::from_secs);
        self.packets = Some(Box::new(PacketLog::create(folder, warmup, queue_delay)?));
        Ok(())
    }

    /// If not, an engine may leave out the next three methods.
    pub fn logs_packets(&self) -> bool {
        self.packets.is_some()
    }

    /// A radio has finished one transmission of a frame that it was handed at `sent`.
    pub fn log_attempt(&mut self, envelope: Envelope, packet: &Packet, sent: Time, now: Time) {
        self.packets.iter_mut().for_each(|it| it.add_attempt(envelope, packet, sent, now));
    }

    /// A node has decoded that frame.
    pub fn log_heard(&mut self, node: NodeId, envelope: Envelope, packet: &Packet, sent: Time) {
        self.packets.iter_mut().for_each(|it| it.add_heard(node, envelope, packet, sent));
    }

    /// A packet sets out over a wire or the cellular link. Without an `arrival` it is dropped.
    #[cold]
    pub fn log_wire(
        &mut self,
        envelope: Envelope,
        packet: &Packet,
        now: Time,
        arrival: Option<Time>,
    ) {
        let mut ends = [envelope.from].into_iter().chain(envelope.hop.addressee());
        let way = Way::Wire { is_cellular: ends.any(|it| self.layout.is_vehicle(it)), arrival };
        self.packets.iter_mut().for_each(|it| it.add_sent(envelope, packet, way, now));
    }

    #[cold]
    pub(super) fn log_frame(&mut self, envelope: Envelope, packet: &Packet, now: Time) {
        let sender = self.layout.end_of(envelope.from, now);
        let content = match packet {
            Packet::Interest(it) => Some(it.name.content),
            Packet::Data(it) => Some(it.name.content),
            Packet::Message(_) => None,
        };
        let producer = content
            .filter(|it| !it.is_of_application())
            .and_then(|it| (self.deployment.places)(it, sender.position));
        let may_hear = |node| match envelope.hop {
            Hop::Unicast(to) => node == to,
            _ => node != envelope.from,
        };
        let present = self.stays.iter().filter(|it| (it.from..=it.to).contains(&now));
        let others = present.filter(|it| may_hear(it.node));
        let way = Way::Radio {
            place: sender.position,
            producer_m: producer.map(|it| it.distance(sender.position)),
            in_range: (self.coupling)
                .receivers(&sender, others.map(|it| self.layout.end_of(it.node, now))),
        };
        self.packets.iter_mut().for_each(|it| it.add_sent(envelope, packet, way, now));
    }

    /// When the engine is to call [`Self::sample`] next. It does so at the end too.
    #[inline]
    pub fn next_sample(&self) -> Time {
        let next =
            self.log.as_ref().map(|log| log.next_sample).filter(|&at| at < self.scenario.end());
        next.unwrap_or(Time::MAX)
    }

    pub fn sample(&mut self, now: Time, radio: RadioTotals, pit_entries: usize) {
        if self.log.is_none() {
            return;
        }
        self.log_requests();
        let in_run =
            self.stays.iter().filter(|it| (it.from..=it.to).contains(&now)).map(|it| it.node);
        let wired = (0..self.nodes.len() as NodeId).filter(|&node| !self.layout.has_radio(node));
        let present: Vec<NodeId> = in_run.chain(wired).collect();
        let stores = || present.iter().filter_map(|&node| self.nodes[node as usize].cache());
        let [lookups, hits, frames] = self.cx.recorder.counts(None);
        let sample = Sample {
            nodes: present.len(),
            stores: stores().count(),
            chunks: stores().map(|store| store.live_chunks(now)).sum(),
            pit_entries,
            lookups,
            hits,
            frames,
            on_air_s: self.on_air_s(now),
            radio,
        };
        self.log.iter_mut().for_each(|log| log.add_sample(now, sample));
    }

    /// With the outcomes by which the metrics count them.
    fn log_requests(&mut self) {
        for it in self.cx.recorder.take_finished().collect::<Vec<_>>() {
            let had_no_path = it.ending.is_some()
                && self.links().is_some_and(|mut links| {
                    links.first_path(it.consumer, it.started, it.ended).is_none()
                });
            let distance_m = self.layout.has_radio(it.consumer).then(|| {
                let here = self.layout.locate(it.consumer, it.started).0.position;
                Some((self.deployment.places)(it.content, here)?.distance(here))
            });
            self.packets.iter_mut().for_each(|log| log.add_request(&it));
            self.log
                .iter_mut()
                .for_each(|log| log.add_request(it, had_no_path, distance_m.flatten()));
        }
    }

    /// After [`Self::outcome`].
    pub fn finish_log(&mut self) -> Result<()> {
        self.log_requests();
        self.packets.take().map_or(Ok(()), |it| it.finish(self.scenario.end()))?;
        let Some(log) = self.log.take() else { return Ok(()) };
        let groups: Vec<&str> =
            self.scenario.group.keys().map(String::as_str).chain([OTHERS]).collect();
        let row = |node: NodeId| {
            let (index, recorder) = (node as usize, &mut self.cx.recorder);
            let (metrics, [lookups, hits, _]) =
                (recorder.results_of_node(node, self.scenario.end()), recorder.counts(Some(node)));
            let cache = self.nodes[index].cache();
            let (x, y) = self.layout.coordinates_of(node).map(<(f64, f64)>::from).unzip();
            NodeRow {
                node,
                id: inert(self.layout.id_of(node)),
                role: match &self.layout {
                    Layout::Wired(wires) => wires.roles[index].name(),
                    _ if self.producers.contains(&node) => "producer",
                    road if road.is_vehicle(node) => "vehicle",
                    road if road.has_radio(node) => "rsu",
                    _ => "base station",
                },
                group: self.groups.get(index).map_or("", |&group| groups[group]),
                capacity: cache.map_or(0, |it| it.capacity()),
                requests: metrics.requests,
                completion_ratio: metrics.completion_ratio,
                delay_mean_s: metrics.delay_mean_s,
                lookups,
                hits,
                replacements: metrics.replacements,
                interests_sent: metrics.interests_sent,
                data_sent: metrics.data_sent,
                frames_sent: metrics.frames_sent,
                x,
                y,
            }
        };
        log.finish(
            (0..self.nodes.len() as NodeId).filter(|&it| !self.layout.is_unused(it)).map(row),
        )
    }
}
