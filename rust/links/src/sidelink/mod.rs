//! LTE-V2X mode 4 of 3GPP Release 14: vehicles pick their own subframes and subchannels.
//!
//! This file is the MAC. `blocks` splits a packet, `sensing` selects a resource, `reservation`
//! keeps it, and `air` decides who receives what. `docs/c-v2x.md` says what is left out.

mod air;
mod blocks;
mod reservation;
mod sensing;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;

use rand::Rng as _;
use slab::Slab;
use vndn_channel::{Channel, End};
use vndn_core::engine::{Purpose, Rng, stream};
use vndn_core::{NodeId, Time};

use self::air::{Air, Transmission};
pub use self::blocks::{Coding, Format, Pool, RESOURCE_BLOCKS};
use self::reservation::{Grant, Series};
use self::sensing::{Resource, SelectionRequest};

/// The unit of time on the sidelink.
pub const SUBFRAME: Time = Time::from_millis(1);
/// A periodic packet goes within its period, and within this many subframes.
const MAX_WINDOW: i64 = 100;

/// What all nodes have in common.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How the channel is divided into subchannels.
    pub pool: Pool,
    /// The power of each transmission, however many subchannels it takes.
    pub power_dbm: f64,
    /// The noise power over the whole channel.
    pub noise_dbm: f64,
    /// A weaker transmission is not received, and its reservation is ignored.
    pub sensing_dbm: f64,
    /// A transmission has no effect beyond this distance.
    pub horizon_m: f32,
    /// A packet that is not periodic goes within this many subframes, if the node has one free.
    pub window: i64,
    /// Whether nodes use sensing. If not, a node picks any resource of its window at random.
    pub senses: bool,
    /// Whether periodic packets get a reservation.
    pub reserves: bool,
    /// The chance that a node keeps a resource whose counter has run out.
    pub keep_probability: f64,
    /// The most packets that a node can queue.
    pub queue_frames: usize,
    /// A packet that would wait longer is dropped.
    pub queue_delay: Time,
}

impl Settings {
    /// How long a packet that is not periodic waits for its subframe, on average.
    pub fn mean_wait(&self) -> Time {
        SUBFRAME * (self.window as f64 / 2.0)
    }
}

/// A packet whose last fragment has been sent.
pub struct Sent<P> {
    /// What [`Sidelink::send`] was given.
    pub payload: P,
    /// When the packet was given to [`Sidelink::send`].
    pub queued: Time,
    /// The nodes that have every fragment, sorted, with the last fragment's power in milliwatts.
    pub receivers: Vec<(NodeId, f32)>,
}

struct Pending<P> {
    sent: Sent<P>,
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

/// The sidelink of all nodes. `P` is what a packet carries.
pub struct Sidelink<P> {
    settings: Settings,
    air: Air,
    macs: Vec<Mac>,
    packets: Slab<Pending<P>>,
    /// What is sent in each coming subframe, with the key of its packet.
    schedule: BTreeMap<i64, Vec<(Transmission, usize)>>,
    /// The packets that [`Self::step`] has yet to return, each with the end of its last subframe.
    finished: VecDeque<(Time, Sent<P>)>,
    draws: Rng,
}

fn subframe_of(time: Time) -> i64 {
    time.nanos() / SUBFRAME.nanos()
}

fn end_of(subframe: i64) -> Time {
    Time::from_nanos((subframe + 1) * SUBFRAME.nanos())
}

impl<P> Sidelink<P> {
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

    /// After a node is switched on, [`Self::place`] must come before the next [`Self::step`].
    pub fn switch(&mut self, node: NodeId, is_on: bool) {
        self.air.switch(node, is_on);
        self.macs[node as usize].series.clear();
    }

    /// Whether the node is on the air.
    pub fn is_on(&self, node: NodeId) -> bool {
        self.air.is_on(node)
    }

    /// Updates the place of every node on the air.
    pub fn place(&mut self, end_of: impl FnMut(NodeId) -> End) {
        self.air.place(end_of);
    }

    /// The seconds for which nodes have sensed the channel busy, and for which they have sent, each
    /// summed over all nodes. A subframe counts in proportion to its subchannels in use.
    pub fn totals(&self) -> [f64; 2] {
        let seconds = |count| count as f64 * SUBFRAME.secs() / f64::from(self.settings.pool.0);
        [self.air.busy_subchannels, self.air.sent_subchannels].map(seconds)
    }

    /// Whether the node has sent, or sensed a transmission, in the last whole subframe.
    pub fn is_busy(&self, node: NodeId, now: Time) -> bool {
        self.air.was_busy(node, subframe_of(now) - 1)
    }

    /// Broadcasts a packet, and says whether there was room for it. Packets of one `kind` get a
    /// reservation once they come at a period of the standard.
    pub fn send(
        &mut self,
        from: NodeId,
        bytes: u32,
        kind: Option<u16>,
        payload: P,
        now: Time,
    ) -> bool {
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
        let sent = Sent { payload, queued: now, receivers: Vec::new() };
        let pending = Pending { sent, fragments_left: chosen.len(), has_started: false };
        let key = self.packets.insert(pending);
        for transmission in chosen {
            let subframe = transmission.resource.subframe;
            self.schedule.entry(subframe).or_default().push((transmission, key));
        }
        true
    }

    /// When [`Self::step`] is due.
    pub fn next_time(&self) -> Option<Time> {
        let next_end = || self.schedule.first_key_value().map(|(&subframe, _)| end_of(subframe));
        self.finished.front().map(|(end, _)| *end).or_else(next_end)
    }

    /// Advances to [`Self::next_time`], and returns one packet that has ended then, if any.
    pub fn step(&mut self) -> Option<Sent<P>> {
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

    fn reassemble(&mut self, key: usize, mut receivers: Vec<(NodeId, f32)>) -> Option<Sent<P>> {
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
