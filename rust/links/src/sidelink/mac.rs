//! The MAC, which books a resource for each packet.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

use rand::Rng as _;
use slab::Slab;
use vndn_channel::{Channel, End};
use vndn_core::engine::{Purpose, Rng, stream};
use vndn_core::{NodeId, Time};

use super::air::{Air, Transmission};
use super::blocks::{Format, SUBFRAME};
use super::reservation::{Grant, Series};
use super::sensing::{Resource, SelectionRequest};
use super::settings::Settings;
use crate::technology::{Medium, Sent};

/// A periodic packet goes within its period, and within this many subframes.
const MAX_WINDOW: i64 = 100;

struct Pending {
    sent: Sent,
    fragments_left: usize,
    has_started: bool,
}

#[derive(Default)]
struct Mac {
    /// The coming subframes in which the node sends.
    booked: BTreeSet<i64>,
    packets: usize,
    series: Vec<Series>,
}

/// The sidelink of all nodes.
pub struct Sidelink {
    settings: Settings,
    air: Air,
    macs: Vec<Mac>,
    packets: Slab<Pending>,
    /// What is sent in each coming subframe, with the key of its packet.
    schedule: BTreeMap<i64, Vec<(Transmission, usize)>>,
    /// The packets that [`Self::step`] has yet to return, each with the end of its last subframe.
    finished: VecDeque<(Time, Sent)>,
    draws: Rng,
}

fn subframe_of(time: Time) -> i64 {
    time.nanos() / SUBFRAME.nanos()
}

fn end_of(subframe: i64) -> Time {
    Time::from_nanos((subframe + 1) * SUBFRAME.nanos())
}

impl Sidelink {
    /// All nodes start off the air. [`Self::totals`] covers the time `measured`.
    pub fn new(
        settings: Settings,
        channel: Channel,
        nodes: usize,
        seed: u64,
        measured: Range<Time>,
    ) -> Self {
        let measured = subframe_of(measured.start)..subframe_of(measured.end);
        Self {
            settings,
            air: Air::new(settings, channel, nodes, stream(seed, Purpose::Fading, 0), measured),
            macs: std::iter::repeat_with(Mac::default).take(nodes).collect(),
            packets: Slab::new(),
            schedule: BTreeMap::new(),
            finished: VecDeque::new(),
            draws: stream(seed, Purpose::Medium, 0),
        }
    }

    fn reassemble(&mut self, key: usize, mut receivers: Vec<(NodeId, f32)>) -> Option<Sent> {
        let packet = &mut self.packets[key];
        if std::mem::replace(&mut packet.has_started, true) {
            let earlier = &packet.sent.receivers;
            receivers.retain(|(node, _)| earlier.binary_search_by_key(node, |(id, _)| *id).is_ok());
        }
        packet.sent.receivers = receivers;
        packet.fragments_left -= 1;
        (packet.fragments_left == 0).then(|| self.packets.remove(key).sent)
    }

    /// A node sends one transport block in a subframe, so it skips those it has booked or reserved.
    fn select(
        &mut self,
        from: NodeId,
        format: Format,
        window: Range<i64>,
        step: i64,
    ) -> Option<Resource> {
        let Mac { booked, series, .. } = &self.macs[from as usize];
        let is_reserved = |subframe: i64| {
            let mut grants = series.iter().filter_map(|it| it.grant);
            grants.any(|it| subframe - it.resource.subframe == it.period)
        };
        let subchannels = format.subchannels;
        let request = SelectionRequest { node: from as usize, window, subchannels, step };
        let is_free = |subframe| !booked.contains(&subframe) && !is_reserved(subframe);
        self.air.sensing.select(&request, is_free, &mut self.draws)
    }

    /// If the node's window is full, the packet takes the first subframe after it that is free.
    fn one_shot(&mut self, from: NodeId, format: Format, now: Time) -> Option<Transmission> {
        let first = subframe_of(now) + 1;
        let last = subframe_of(now + self.settings.queue_delay).max(first);
        let end = (first + self.settings.window).min(last + 1);
        let later = (end..=last).map(|subframe| subframe..subframe + 1);
        let mut windows = std::iter::once(first..end).chain(later);
        let resource = windows.find_map(|window| self.select(from, format, window, MAX_WINDOW))?;
        Some(Transmission { from, resource, format, period: None })
    }

    /// The transmission of a periodic packet, on its reserved resource. `None` for any other.
    fn reserve(
        &mut self,
        from: NodeId,
        kind: u16,
        format: Format,
        now: Time,
    ) -> Option<Transmission> {
        let Mac { series, booked, .. } = &mut self.macs[from as usize];
        let Some(index) = series.iter().position(|it| it.kind == kind) else {
            series.push(Series::new(kind, now));
            return None;
        };
        let old = series[index].grant.take();
        let period = series[index].period(now)?;
        let subframe = subframe_of(now);
        let window = subframe + 1..subframe + 1 + period.min(MAX_WINDOW);
        let kept = old.filter(|it| it.period == period && it.subchannels == format.subchannels);
        let kept = kept.map(|it| it.next_after(subframe));
        let is_usable = |it: &Grant| {
            window.contains(&it.resource.subframe) && !booked.contains(&it.resource.subframe)
        };
        let mut grant = match kept.filter(is_usable) {
            Some(grant) => grant,
            None => {
                let resource = self.select(from, format, window, period.min(MAX_WINDOW))?;
                Grant::new(resource, format.subchannels, period, &mut self.draws)
            }
        };
        grant.counter -= 1;
        if grant.counter == 0 && self.draws.random_bool(self.settings.keep_probability) {
            grant.counter = Grant::draw_counter(period, &mut self.draws);
        }
        // The last transmission of a reservation announces no further one.
        let continues = grant.counter > 0;
        self.macs[from as usize].series[index].grant = continues.then_some(grant);
        let period = continues.then_some(period);
        Some(Transmission { from, resource: grant.resource, format, period })
    }
}

impl Medium for Sidelink {
    fn switch(&mut self, node: NodeId, is_on: bool) {
        self.air.switch(node, is_on);
        self.macs[node as usize].series.clear();
    }

    fn is_on(&self, node: NodeId) -> bool {
        self.air.is_on(node)
    }

    fn place(&mut self, end_of: &mut dyn FnMut(NodeId) -> End) {
        self.air.place(end_of);
    }

    /// A subframe counts in proportion to its subchannels in use.
    fn totals(&self) -> [f64; 2] {
        let seconds = |count| count as f64 * SUBFRAME.secs() / f64::from(self.settings.pool.0);
        [self.air.busy_subchannels, self.air.sent_subchannels].map(seconds)
    }

    /// Whether the node has sent, or sensed a transmission, in the last whole subframe.
    fn is_busy(&self, node: NodeId, now: Time) -> bool {
        self.air.was_busy(node, subframe_of(now) - 1)
    }

    /// Packets of one `kind` get a
    /// reservation once they come at a period of the standard.
    fn send(&mut self, from: NodeId, bytes: u32, kind: Option<u16>, token: u32, now: Time) -> bool {
        if !self.is_on(from) || self.macs[from as usize].packets >= self.settings.queue_frames {
            return false;
        }
        let formats = self.settings.pool.formats(bytes);
        let kind = kind.filter(|_| self.settings.reserves && formats.clone().count() == 1);
        let mut chosen: Vec<Transmission> = Vec::new();
        for format in formats {
            let reserved = kind.and_then(|kind| self.reserve(from, kind, format, now));
            let Some(transmission) = reserved.or_else(|| self.one_shot(from, format, now)) else {
                let booked = &mut self.macs[from as usize].booked;
                booked.retain(|&subframe| chosen.iter().all(|it| it.resource.subframe != subframe));
                return false;
            };
            self.macs[from as usize].booked.insert(transmission.resource.subframe);
            chosen.push(transmission);
        }
        self.macs[from as usize].packets += 1;
        let sent = Sent { token, queued: now, receivers: Vec::new() };
        let pending = Pending { sent, fragments_left: chosen.len(), has_started: false };
        let key = self.packets.insert(pending);
        for transmission in chosen {
            let subframe = transmission.resource.subframe;
            self.schedule.entry(subframe).or_default().push((transmission, key));
        }
        true
    }

    fn next_time(&self) -> Option<Time> {
        let next_end = || self.schedule.first_key_value().map(|(&subframe, _)| end_of(subframe));
        self.finished.front().map(|(end, _)| *end).or_else(next_end)
    }

    fn step(&mut self) -> Option<Sent> {
        if self.finished.is_empty() {
            let (subframe, due) = self.schedule.pop_first()?;
            let transmissions: Vec<Transmission> = due.iter().map(|(sent, _)| *sent).collect();
            let heard = self.air.transmit(subframe, &transmissions);
            for ((Transmission { from, .. }, key), receivers) in due.into_iter().zip(heard) {
                self.macs[from as usize].booked.remove(&subframe);
                if let Some(sent) = self.reassemble(key, receivers) {
                    self.macs[from as usize].packets -= 1;
                    self.finished.push_back((end_of(subframe), sent));
                }
            }
        }
        self.finished.pop_front().map(|(_, sent)| sent)
    }
}
