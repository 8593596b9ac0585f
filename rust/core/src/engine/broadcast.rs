//! V-NDN's layer between the forwarder and the radio: deferral, suppression and implicit
//! acknowledgement (Grassi, Pesavento, Pau, Vuyyuru, Wakikawa, Zhang: VANET via Named Data
//! Networking, 2014, as the FDC and DANTE papers describe it).

use std::collections::hash_map::Entry;

use rand::Rng as _;
use rustc_hash::FxHashMap;

use super::nonces::NonceMemory;
use super::{Action, Clock, Context, Data, Hop, Interest, Rng, Timer};
use crate::{Name, Time};

#[derive(Clone, Copy, Debug)]
pub struct BroadcastSettings {
    pub hop_limit: u8,
    /// Data waits a uniform time up to this.
    pub data_defer: Time,
    /// Every Interest waits at least this.
    pub interest_defer: Time,
    /// The extra wait next to the sender; it falls to 0 at `defer_range_m`.
    pub interest_defer_near: Time,
    pub interest_jitter: Time,
    pub defer_range_m: f32,
    /// An Interest from farther away was heard by luck, and is not relayed: its Data would hardly
    /// get back.
    pub relay_range_m: f32,
    /// For this long, a provider answers each copy of an Interest that it has answered.
    pub answer_hold: Time,
    pub ack_timeout: Time,
    pub repeats: u8,
    /// How long a nonce is remembered, at least.
    pub nonce_memory: Time,
}

struct QueuedInterest {
    interest: Interest,
    due: Time,
    transmissions: u8,
}

struct QueuedData {
    data: Data,
    /// `None` once it has been sent or suppressed.
    due: Option<Time>,
    held_until: Time,
}

pub struct Broadcast {
    settings: BroadcastSettings,
    rng: Rng,
    interests: FxHashMap<Name, QueuedInterest>,
    data: FxHashMap<Name, QueuedData>,
    nonces: NonceMemory,
}

impl Broadcast {
    pub fn new(settings: BroadcastSettings, rng: Rng) -> Self {
        let (interests, data) = Default::default();
        Self { settings, rng, interests, data, nonces: NonceMemory::new(settings.nonce_memory) }
    }

    pub fn hop_limit(&self) -> u8 {
        self.settings.hop_limit
    }

    /// Whether the Interest is new. A copy of a known one cancels or acknowledges ours, or has
    /// our answer sent again.
    pub fn hear_interest(&mut self, heard: &Interest, cx: &mut Context) -> bool {
        if self.nonces.insert(heard, cx.now) {
            return true;
        }
        if self.interests.get(&heard.name).is_some_and(|ours| ours.interest.nonce == heard.nonce) {
            self.settle_interest(heard.name, cx);
        }
        if let Some(ours) = self.data.get(&heard.name).filter(|ours| ours.held_until > cx.now) {
            self.queue_data(ours.data, false, cx);
        }
        false
    }

    pub fn hear_data(&mut self, heard: &Data, cx: &mut Context) {
        self.settle_interest(heard.name, cx);
        if let Some(ours) = self.data.get_mut(&heard.name)
            && ours.data.version == heard.version
        {
            ours.due = None;
        }
    }

    fn settle_interest(&mut self, name: Name, cx: &mut Context) {
        if self.interests.remove(&name).is_some_and(|ours| ours.transmissions == 0) {
            cx.push(Action::Withdraw(name));
        }
    }

    /// Defers an Interest, and says whether it did. One that has just come from the radio joins an
    /// Interest for its name that is still deferred; any other takes over from its predecessor.
    /// `is_first` says that the radio had no in-record before, which a refusal then leaves so.
    pub fn queue_interest(&mut self, interest: Interest, is_first: bool, cx: &mut Context) -> bool {
        let (name, settings) = (interest.name, &self.settings);
        let nearness = match interest.fields.sender.map(|at| at.distance(cx.pose.position)) {
            Some(_) if self.interests.get(&name).is_some_and(|ours| ours.transmissions == 0) => {
                return false;
            }
            Some(distance) if interest.hop_limit == 0 || distance > settings.relay_range_m => {
                if is_first {
                    cx.push(Action::Withdraw(name));
                }
                return false;
            }
            Some(distance) => 1.0 - (distance / settings.defer_range_m).min(1.0),
            None => {
                self.nonces.insert(&interest, cx.now);
                0.0
            }
        };
        let due = cx.now
            + settings.interest_defer
            + settings.interest_defer_near * f64::from(nearness)
            + settings.interest_jitter * self.rng.random();
        self.interests.insert(name, QueuedInterest { interest, due, transmissions: 0 });
        cx.push(Action::WakeAt(due, Timer::Interest(name)));
        true
    }

    /// Defers Data. If the name is already waiting, the new copy takes its turn.
    pub fn queue_data(&mut self, data: Data, as_provider: bool, cx: &mut Context) {
        let idle = QueuedData { data, due: None, held_until: Time::ZERO };
        let ours = self.data.entry(data.name).or_insert(idle);
        ours.data = data;
        if ours.due.is_none() {
            let due = cx.now + self.settings.data_defer * self.rng.random();
            ours.due = Some(due);
            cx.push(Action::WakeAt(due, Timer::Data(data.name)));
        }
        if as_provider {
            ours.held_until = cx.now + self.settings.answer_hold;
            cx.push(Action::WakeAt(ours.held_until, Timer::Data(data.name)));
        }
    }

    pub fn on_timer(&mut self, timer: Timer, clock: Clock, cx: &mut Context) {
        match timer {
            Timer::Interest(name) => self.interest_due(name, cx),
            Timer::Data(name) => self.data_due(name, clock, cx),
            Timer::Retry(_) | Timer::Tick => {}
        }
    }

    fn interest_due(&mut self, name: Name, cx: &mut Context) {
        let Some(ours) = self.interests.get_mut(&name).filter(|ours| ours.due == cx.now) else {
            return;
        };
        ours.interest.fields.sender = Some(cx.pose.position);
        cx.send_interest(Hop::Broadcast, ours.interest);
        // Nobody may rebroadcast the last hop, so silence after it says nothing.
        let can_be_rebroadcast = ours.interest.hop_limit > 1;
        if can_be_rebroadcast && ours.transmissions < self.settings.repeats {
            ours.transmissions += 1;
            let jitter = self.settings.interest_jitter * self.rng.random();
            ours.due = cx.now + self.settings.ack_timeout + jitter;
            cx.push(Action::WakeAt(ours.due, Timer::Interest(name)));
        } else {
            self.interests.remove(&name);
        }
    }

    fn data_due(&mut self, name: Name, clock: Clock, cx: &mut Context) {
        let Entry::Occupied(mut queued) = self.data.entry(name) else { return };
        let ours = queued.get_mut();
        if ours.due.take_if(|due| *due == cx.now).is_some() && !clock.forbids(&ours.data, cx.now) {
            cx.send_data(Hop::Broadcast, ours.data);
        }
        if ours.due.is_none() && ours.held_until <= cx.now {
            queued.remove();
        }
    }

    pub fn holds_interest(&self, name: Name) -> bool {
        self.interests.contains_key(&name)
    }

    pub fn holds_data(&self, name: Name) -> bool {
        self.data.contains_key(&name)
    }

    pub fn clear(&mut self) {
        self.interests.clear();
        self.data.clear();
    }
}
