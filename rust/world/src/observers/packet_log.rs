//! `packets.csv`: a row for each frame, with what became of it.
//!
//! A request gets its row in `requests.csv` only when it ends. So the frames first go to a draft
//! with their request's tag, and the end of the run puts the rows in place of the tags.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use vndn_core::engine::Finished;
use vndn_core::{ContentId, Envelope, Hop, Name, NodeId, Packet, Position, Time};

use vndn_inputs::{Error, Result};

use crate::run::World;

const HEADER: &str = "time_s request content chunk kind from to link bytes hop_limit expires_s \
                      x_m y_m producer_m outcome ended_s attempts in_range heard_by";
const DRAFT: &str = "packets.draft";
/// A frame may take this long on the air, with all its attempts, after its time in the queue.
const LONGEST_ON_AIR: Time = Time::from_millis(2000);
/// A Data that comes later than this after an Interest is no answer to it.
const LONGEST_ANSWER: Time = Time::from_millis(60_000);

/// How a frame sets out.
#[derive(Clone, Copy)]
pub enum Way {
    Radio {
        place: Position,
        /// The distance from the sender to where the content is made.
        producer_m: Option<f32>,
        /// How many nodes would decode it on average, if no other frame were on the air.
        in_range: f64,
    },
    /// It goes over a wire or the cellular link, with its arrival unless it is dropped.
    Wire { is_cellular: bool, arrival: Option<Time> },
}

impl Way {
    pub fn of(
        world: &mut World,
        envelope: Envelope,
        packet: &Packet,
        now: Time,
        arrival: Option<Time>,
    ) -> Self {
        let Envelope { from, hop, .. } = envelope;
        if let Hop::Wire(to) = hop {
            return Self::Wire {
                is_cellular: [from, to].iter().any(|&end| world.layout.is_vehicle(end)),
                arrival,
            };
        }
        let sender = world.layout.end_of(from, now);
        let content = match packet {
            Packet::Interest(interest) => Some(interest.name.content),
            Packet::Data(data) => Some(data.name.content),
            Packet::Message(_) => None,
        };
        let of_catalog = content.filter(|content| !content.is_of_application());
        let producer =
            of_catalog.and_then(|content| (world.deployment.places)(content, sender.position));
        let may_hear = |node| hop.addressee().map_or(node != from, |to| node == to);
        let present = world.stays.iter().filter(|stay| (stay.from..=stay.to).contains(&now));
        let others = present
            .filter(|stay| may_hear(stay.node))
            .map(|stay| world.layout.end_of(stay.node, now));
        Self::Radio {
            place: sender.position,
            producer_m: producer.map(|place| place.distance(sender.position)),
            in_range: world.coupling.receivers(&sender, others),
        }
    }
}

struct Frame {
    sent: Time,
    envelope: Envelope,
    packet: Packet,
    way: Way,
    tag: u32,
    ended: Option<Time>,
    attempts: u32,
    heard_by: Vec<NodeId>,
}

pub struct PacketLog {
    folder: PathBuf,
    draft: csv::Writer<File>,
    warmup: Time,
    queue_delay: Time,
    /// The frames whose fate may still change, oldest first.
    open: VecDeque<Frame>,
    /// The tag of the last Interest that a node has heard for a name. Its Data serves that request.
    asked: FxHashMap<(NodeId, Name), (u32, Time)>,
    sweep_at: usize,
    /// The row of each request. Two requests may share a tag, but hardly a content as well.
    rows: FxHashMap<(u32, ContentId), u64>,
    requests: u64,
    failure: Option<csv::Error>,
}

impl PacketLog {
    pub fn create(folder: &Path, warmup: Time, queue_delay: Time) -> Result<Self> {
        let path = folder.join(DRAFT);
        Ok(Self {
            folder: folder.to_owned(),
            draft: csv::Writer::from_path(&path).map_err(|error| Error::writing(&path, error))?,
            warmup,
            queue_delay,
            open: VecDeque::new(),
            asked: FxHashMap::default(),
            sweep_at: 0,
            rows: FxHashMap::default(),
            requests: 0,
            failure: None,
        })
    }

    /// Requests come in the order of `requests.csv`.
    pub fn add_request(&mut self, request: &Finished) {
        self.requests += 1;
        self.rows.insert((request.tag().number(), request.content), self.requests);
    }

    pub fn add_sent(&mut self, envelope: Envelope, packet: &Packet, way: Way, now: Time) {
        let longest = self.queue_delay + LONGEST_ON_AIR;
        while self.open.front().is_some_and(|it| it.sent + longest < now) {
            self.close_oldest(now);
        }
        let tag = match packet {
            Packet::Interest(interest) => interest.path.request.number(),
            Packet::Data(data) => self.asked.get(&(envelope.from, data.name)).map_or(0, |it| it.0),
            Packet::Message(_) => 0,
        };
        let (mut ended, mut heard_by) = (None, Vec::new());
        if let (Way::Wire { arrival: Some(at), .. }, Some(to)) = (way, envelope.hop.addressee()) {
            (ended, heard_by) = (Some(at), vec![to]);
            self.remember(to, packet, now);
        }
        if now >= self.warmup {
            let (packet, attempts) = (packet.clone(), ended.is_some().into());
            self.open.push_back(Frame {
                sent: now,
                envelope,
                packet,
                way,
                tag,
                ended,
                attempts,
                heard_by,
            });
        }
    }

    /// One transmission of the frame has ended.
    pub fn add_attempt(&mut self, envelope: Envelope, packet: &Packet, sent: Time, now: Time) {
        // Among equal frames, it is the one whose turn it is.
        if let Some(frame) = self.find(envelope, packet, sent).min_by_key(|it| it.attempts) {
            frame.attempts += 1;
            frame.ended = Some(now);
        }
    }

    pub fn add_heard(&mut self, node: NodeId, envelope: Envelope, packet: &Packet, sent: Time) {
        self.remember(node, packet, sent);
        let is_new = |it: &&mut Frame| !it.heard_by.contains(&node);
        if let Some(frame) = self.find(envelope, packet, sent).find(is_new) {
            frame.heard_by.push(node);
        }
    }

    pub fn finish(mut self, end: Time) -> Result<()> {
        while !self.open.is_empty() {
            self.close_oldest(end);
        }
        let (draft, path) = (self.folder.join(DRAFT), self.folder.join("packets.csv"));
        let written = self.failure.take().map_or(Ok(()), Err).and_then(|()| {
            self.draft.flush()?;
            self.number_requests(&draft, &path)?;
            Ok(fs::remove_file(&draft)?)
        });
        written.map_err(|error| Error::writing(&path, error))
    }

    fn number_requests(&self, draft: &Path, path: &Path) -> csv::Result<()> {
        let mut file = csv::Writer::from_path(path)?;
        file.write_record(HEADER.split_whitespace())?;
        for record in csv::ReaderBuilder::new().has_headers(false).from_path(draft)?.records() {
            let record = record?;
            let key = record[1].parse().ok().zip(record[2].parse().ok().map(ContentId));
            let row = key.and_then(|it| self.rows.get(&it)).map_or(String::new(), u64::to_string);
            file.write_record([&record[0], &row].into_iter().chain(record.iter().skip(2)))?;
        }
        Ok(file.flush()?)
    }

    fn remember(&mut self, node: NodeId, packet: &Packet, now: Time) {
        let Packet::Interest(interest) = packet else { return };
        if self.asked.len() >= self.sweep_at {
            self.asked.retain(|_, it| it.1 + LONGEST_ANSWER > now);
            self.sweep_at = 2 * self.asked.len() + 1024;
        }
        self.asked.insert((node, interest.name), (interest.path.request.number(), now));
    }

    fn find(
        &mut self,
        envelope: Envelope,
        packet: &Packet,
        sent: Time,
    ) -> impl Iterator<Item = &mut Frame> {
        let first = self.open.partition_point(|it| it.sent < sent);
        let same_time = self.open.range_mut(first..).take_while(move |it| it.sent == sent);
        same_time.filter(move |it| it.envelope == envelope && it.packet == *packet)
    }

    fn close_oldest(&mut self, now: Time) {
        let Some(mut frame) = self.open.pop_front() else { return };
        let Envelope { from, hop, bytes } = frame.envelope;
        let (kind, name, hop_limit, expires) = match &frame.packet {
            Packet::Interest(it) => ("interest", Some(it.name), Some(it.hop_limit), None),
            Packet::Data(it) => {
                ("data", Some(it.name), None, it.version.and_then(|it| it.expires()))
            }
            Packet::Message(_) => ("message", None, None, None),
        };
        let (link, place, producer_m, in_range) = match frame.way {
            Way::Radio { place, producer_m, in_range } => {
                ("radio", Some(place), producer_m, Some((in_range * 100.0).round() / 100.0))
            }
            Way::Wire { is_cellular: true, .. } => ("cellular", None, None, None),
            Way::Wire { .. } => ("wire", None, None, None),
        };
        let is_heard =
            hop.addressee().map_or(!frame.heard_by.is_empty(), |to| frame.heard_by.contains(&to));
        let outcome = match frame.attempts {
            _ if is_heard => "heard",
            0 if link == "radio" && frame.sent + self.queue_delay >= now => "run_ended",
            0 => "dropped",
            _ => "unheard",
        };
        frame.heard_by.sort_unstable();
        let heard_by = Vec::from_iter(frame.heard_by.iter().map(NodeId::to_string)).join(" ");
        let metres = |it: Option<f32>| it.map(|it| it.round() as i32);
        let written = self.draft.serialize((
            (frame.sent.secs(), frame.tag, name.map(|it| it.content.0), name.map(|it| it.chunk)),
            (kind, from, hop.addressee(), link, bytes, hop_limit, expires.map(Time::secs)),
            [place.map(|it| it.x), place.map(|it| it.y), producer_m].map(metres),
            (outcome, frame.ended.map(Time::secs), frame.attempts, in_range, heard_by),
        ));
        self.failure = self.failure.take().or(written.err());
    }
}
