//! The files of `--log`, which are written as the run goes on.

use std::fs::File;
use std::path::{Path, PathBuf};

use vndn_core::{Envelope, Metrics, NodeId, Packet, Time};
use vndn_inputs::text::inert;
use vndn_inputs::{Error, Result};

use super::packet_log::{PacketLog, Way};
use crate::nodes::groups::OTHERS;
use crate::outcome::{Outcome, RadioTotals};
use crate::run::{Layout, Observer, World};

const REQUESTS: &str = "node content start_s delay_s outcome distance_m";
const SERIES: &str = "time_s nodes store_chunks_mean pit_entries_mean lookups hits frames_sent channel_busy_ratio airtime_s";
const NODES: &str = "node id role group capacity requests completion_ratio delay_mean_s lookups hits \
                     replacements interests_sent data_sent frames_sent x y";

/// The totals of the whole network, from the end of the warm-up.
#[derive(Clone, Copy, Default)]
struct Totals {
    /// The lookups, hits and frames.
    counts: [u64; 3],
    on_air_s: f64,
    radio: RadioTotals,
}

pub struct RunLog {
    folder: PathBuf,
    requests: csv::Writer<File>,
    series: csv::Writer<File>,
    nodes: csv::Writer<File>,
    packets: Option<PacketLog>,
    period: Time,
    next_sample: Time,
    last: Totals,
    /// The first error, after which the run goes on and fails at its end.
    failure: Option<csv::Error>,
}

impl RunLog {
    /// The folder must exist.
    pub fn create(folder: &Path, has_packets: bool, world: &mut World) -> Result<Self> {
        let open = |name: &str, header: &str| {
            let path = folder.join(name);
            let file = csv::WriterBuilder::new().has_headers(false).from_path(&path);
            let file = file
                .and_then(|mut file| file.write_record(header.split_whitespace()).map(|()| file));
            file.map_err(|error| Error::writing(&path, error))
        };
        let [warmup, queue_delay] =
            [world.scenario.warmup, world.scenario.radio.queue_delay].map(Time::from_secs);
        let span_s = (world.scenario.end() - warmup).secs();
        let period =
            Time::from_secs(1_f64.clamp(span_s / 10_000.0, span_s / 10.0)).max(Time::from_nanos(1));
        world.cx.recorder.keep_details(world.nodes.len());
        Ok(Self {
            folder: folder.to_owned(),
            requests: open("requests.csv", REQUESTS)?,
            series: open("series.csv", SERIES)?,
            nodes: open("nodes.csv", NODES)?,
            packets: has_packets
                .then(|| PacketLog::create(folder, warmup, queue_delay))
                .transpose()?,
            period,
            next_sample: warmup + period,
            last: Totals::default(),
            failure: None,
        })
    }

    fn add_requests(&mut self, world: &mut World) {
        for request in world.cx.recorder.take_finished() {
            let (consumer, started) = (request.consumer, request.started);
            let fate = world.fate(&request);
            let here =
                world.layout.has_radio(consumer).then(|| world.pose(consumer, started).position);
            let distance_m = here.and_then(|here| {
                Some((world.deployment.places)(request.content, here)?.distance(here))
            });
            let delay_s = request.ending.is_none().then(|| (request.ended - started).secs());
            let row = (
                consumer,
                request.content.0,
                started.secs(),
                delay_s,
                fate,
                distance_m.map(|it| it.round() as u32),
            );
            self.packets.iter_mut().for_each(|log| log.add_request(&request));
            let written = self.requests.serialize(row);
            self.note(written);
        }
    }

    fn add_node(&mut self, node: NodeId, world: &mut World) {
        let mut metrics = Metrics::default();
        world.cx.recorder.report_node(node, &mut metrics);
        let [lookups, hits, _] = world.cx.recorder.counts(Some(node));
        let role = match &world.layout {
            Layout::Wired(wires) => wires.roles[node as usize].name(),
            _ if world.producers.contains(&node) => "producer",
            road if road.is_vehicle(node) => "vehicle",
            road if road.has_radio(node) => "rsu",
            _ => "base station",
        };
        let name_of =
            |&group: &usize| world.scenario.group.keys().nth(group).map_or(OTHERS, String::as_str);
        let group = world.groups.get(node as usize).map_or("", name_of);
        let capacity = world.nodes[node as usize].cache().map_or(0, |cache| cache.capacity());
        let written = self.nodes.serialize((
            (node, inert(world.layout.id_of(node)), role, inert(group), capacity),
            (
                metrics.count("requests"),
                metrics.get("completion_ratio"),
                metrics.get("delay_mean_s"),
                lookups,
                hits,
            ),
            ["replacements", "interests_sent", "data_sent", "frames_sent"]
                .map(|name| metrics.count(name)),
            world.layout.coordinates_of(node).map(<(f64, f64)>::from).unzip(),
        ));
        self.note(written);
    }

    fn note(&mut self, written: csv::Result<()>) {
        self.failure = self.failure.take().or(written.err());
    }
}

impl Observer for RunLog {
    fn follows_frames(&self) -> bool {
        self.packets.is_some()
    }

    fn on_sent(
        &mut self,
        world: &mut World,
        envelope: Envelope,
        packet: &Packet,
        now: Time,
        arrival: Option<Time>,
    ) {
        if let Some(log) = &mut self.packets {
            log.add_sent(envelope, packet, Way::of(world, envelope, packet, now, arrival), now);
        }
    }

    fn on_attempt(&mut self, envelope: Envelope, packet: &Packet, sent: Time, now: Time) {
        self.packets.iter_mut().for_each(|log| log.add_attempt(envelope, packet, sent, now));
    }

    fn on_heard(
        &mut self,
        _: &mut World,
        node: NodeId,
        envelope: Envelope,
        packet: &Packet,
        sent: Time,
    ) {
        self.packets.iter_mut().for_each(|log| log.add_heard(node, envelope, packet, sent));
    }

    fn next_sample(&self) -> Time {
        self.next_sample
    }

    fn on_sample(&mut self, world: &mut World, now: Time, radio: RadioTotals, pit_entries: usize) {
        self.add_requests(world);
        let on_air = world.stays.iter().filter(|stay| (stay.from..=stay.to).contains(&now));
        let wired = (0..world.nodes.len() as NodeId).filter(|&node| !world.layout.has_radio(node));
        let present: Vec<NodeId> = on_air.map(|stay| stay.node).chain(wired).collect();
        let stores = present.iter().filter_map(|&node| world.nodes[node as usize].cache());
        let totals =
            Totals { counts: world.cx.recorder.counts(None), on_air_s: world.on_air_s(now), radio };
        let last = std::mem::replace(&mut self.last, totals);
        let mean = |sum: usize, count: usize| (count > 0).then(|| sum as f64 / count as f64);
        let on_air_s = Some(totals.on_air_s - last.on_air_s).filter(|&seconds| seconds > 0.0);
        let written = self.series.serialize((
            now.secs(),
            present.len(),
            mean(stores.clone().map(|store| store.live_chunks(now)).sum(), stores.count()),
            mean(pit_entries, present.len()),
            [0, 1, 2].map(|at| totals.counts[at] - last.counts[at]),
            on_air_s.map(|seconds| ((radio.busy_s - last.radio.busy_s) / seconds).min(1.0)),
            on_air_s.map(|_| radio.airtime_s - last.radio.airtime_s),
        ));
        self.next_sample = now + self.period;
        self.note(written);
    }

    fn finish(mut self: Box<Self>, world: &mut World, _: &mut Outcome) -> Result<()> {
        self.add_requests(world);
        self.packets.take().map_or(Ok(()), |log| log.finish(world.scenario.end()))?;
        for node in 0..world.nodes.len() as NodeId {
            if !world.layout.is_unused(node) {
                self.add_node(node, world);
            }
        }
        let flushed = self.nodes.flush().and(self.requests.flush()).and(self.series.flush());
        self.note(flushed.map_err(csv::Error::from));
        self.failure.map_or(Ok(()), |error| Err(Error::writing(&self.folder, error)))
    }
}
