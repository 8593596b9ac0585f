//! A Python class behind the traits of a policy.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use rand::Rng as _;
use vndn_core::engine::{Declaration, Entry};
use vndn_core::strategy::Role;
use vndn_core::{
    Admission, Arrival, Departure, Encoded, Envelope, Eviction, Hop, Meter, Metric, Needs, Request,
    Room, Slot, Time, Wakeup,
};
use vndn_policies::registry::{AdmissionEntry, AdmissionTerms, EvictionEntry};
use vndn_policies::{Site, Truth};
use vndn_text::{Error, end_run};

use crate::calls::{self, Answer, Arguments, Call, Hook, own_fields};
use crate::class::{Class, Host, Instance};

pub fn admission(label: &str, class: &Class, host: Arc<dyn Host>) -> AdmissionEntry {
    let terms =
        AdmissionTerms { eviction: lasting(&class.eviction), strategy: None, is_unlimited: false };
    let build = builder(label, class, host);
    entry(declare("policy", label, class), terms, Arc::new(move |site| Box::new(build(site))))
}

pub fn eviction(label: &str, class: &Class, host: Arc<dyn Host>) -> EvictionEntry {
    let build = builder(label, class, host);
    entry(declare("eviction", label, class), (), Arc::new(move |site| Box::new(build(site))))
}

pub(crate) fn declare(kind: &'static str, label: &str, class: &Class) -> Declaration {
    let metric = |(name, is_sum): &(String, bool)| {
        if *is_sum { Metric::sum(lasting(name)) } else { Metric::mean(lasting(name)) }
    };
    // A policy's label has its file in it, which no metric's name can.
    let prefix = if kind == "application" { label } else { &class.name.to_lowercase() };
    Declaration {
        metrics: class.metrics.iter().map(metric).collect(),
        metrics_prefix: lasting(prefix),
        ..Declaration::new(kind, lasting(label), class.needs())
    }
}

/// The class has taken its settings already.
pub(crate) fn entry<F: Clone + Send + Sync + 'static, T>(
    declared: Declaration,
    terms: T,
    factory: F,
) -> Entry<F, T> {
    Entry { declared, terms, configure: Arc::new(move |_, _| Ok(factory.clone())) }
}

/// A scheme's name is `'static`. Each is kept once, however many runs there are.
pub(crate) fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

fn builder(label: &str, class: &Class, host: Arc<dyn Host>) -> impl Fn(Site) -> Adapter + use<> {
    let (label, needs) = (lasting(label), class.needs());
    let hooks = class.hooks.iter().fold(0, |all, &hook| all | 1 << hook as u32);
    let class = serde_json::to_string(class).expect("it has been read from JSON");
    move |site| {
        let (meter, truth) =
            (site.meter(), needs.contains(Needs::TRUE_POPULARITY).then(|| site.truth()));
        let instance = host.create(&class, plain(site)).unwrap_or_else(|why| fail(label, &why));
        Adapter { instance, label, needs, hooks, meter, truth, is_occupied: Vec::new() }
    }
}

pub(crate) fn role_name(role: &Role) -> String {
    let name = match role {
        Role::Vehicle => "vehicle",
        Role::Rsu { .. } => "rsu",
        Role::BaseStation { .. } => "base_station",
        Role::Origin => "origin",
        _ => "wired",
    };
    name.to_owned()
}

fn plain(site: Site) -> calls::Site {
    calls::Site {
        id: site.id(),
        role: role_name(site.role()),
        is_producer: site.is_producer(),
        capacity: site.capacity(),
        class_capacities: site.class_capacities().to_vec(),
        seed: site.into_rng().random(),
    }
}

pub(crate) fn fail(label: &str, why: &str) -> ! {
    end_run(Error::Run(format!("{label}: {why}")))
}

struct Adapter {
    instance: Box<dyn Instance>,
    label: &'static str,
    needs: Needs,
    /// A bit for each [`Hook`] that the class has.
    hooks: u32,
    meter: Meter,
    truth: Option<Arc<dyn Truth>>,
    /// Whether each slot holds a chunk, for an eviction policy.
    is_occupied: Vec<bool>,
}

impl Adapter {
    #[inline]
    fn call(&self, hook: Hook, arguments: impl FnOnce() -> Arguments) -> Answer {
        if self.hooks >> hook as u32 & 1 == 0 {
            return Answer::Nothing;
        }
        let reply = self.instance.call(Call { hook, arguments: arguments() });
        let (answer, records) = reply.unwrap_or_else(|why| fail(self.label, &why));
        records.iter().for_each(|(metric, value)| self.meter.record(metric, *value));
        answer
    }

    fn view(&self, data: &Arrival) -> calls::Arrival {
        let truth = self.truth.as_ref();
        let true_popularity = truth.map(|truth| truth.popularity(data.name.content, data.now));
        calls::Arrival { true_popularity, ..calls::Arrival::of(data, self.needs) }
    }

    #[inline]
    fn probability(&self, hook: Hook, data: &Arrival) -> f64 {
        match self.call(hook, || Arguments::Arrival(self.view(data))) {
            Answer::Probability(probability) => probability,
            _ => 0.0,
        }
    }

    #[inline]
    fn mark(&self, hook: Hook, packet: &mut Departure) {
        let view = || calls::Departure {
            now: packet.now.secs(),
            name: packet.name,
            motion: packet.motion,
            fields: own_fields(packet.fields()),
            asked: packet.asked().map(own_fields),
        };
        let Answer::Fields(changes) = self.call(hook, || Arguments::Departure(view())) else {
            return;
        };
        for (kind, value) in changes {
            if !packet.set_bytes(kind, value.as_deref()) {
                let why = "a packet's own fields take more than 55 bytes; send a message instead";
                fail(self.label, why)
            }
        }
    }

    fn occupied(&self, slot: Slot) -> Slot {
        if self.is_occupied.get(slot) != Some(&true) {
            fail(self.label, &format!("its victim is slot {slot}, which holds no chunk"))
        }
        slot
    }
}

impl Admission for Adapter {
    fn on_interest(&mut self, request: &Request) {
        self.call(Hook::OnInterest, || Arguments::Request(request.into()));
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.probability(Hook::OnData, data)
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        self.probability(Hook::OnOverheard, data)
    }

    fn may_cache(&self) -> bool {
        !matches!(self.call(Hook::MayCache, || Arguments::None), Answer::MayCache(false))
    }

    fn before_send_interest(&mut self, interest: &mut Departure) {
        self.mark(Hook::BeforeSendInterest, interest);
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        self.mark(Hook::BeforeSendData, data);
    }

    fn on_message(&mut self, now: Time, message: &Encoded, envelope: Envelope) {
        self.call(Hook::OnMessage, || {
            let (kind, value) = (message.bytes()[0], message.bytes()[1..].to_vec());
            Arguments::Message(now.secs(), calls::Message { kind, value }, envelope.into())
        });
    }

    fn due(&self) -> Option<Time> {
        match self.call(Hook::Due, || Arguments::None) {
            Answer::Due(at_s) => Some(Time::from_secs(at_s)),
            _ => None,
        }
    }

    fn on_timer(&mut self, wakeup: &mut Wakeup) {
        let has_table = self.needs.contains(Needs::NEIGHBOURS);
        let neighbours = has_table.then(|| calls::Neighbour::all(wakeup.neighbours()));
        let view = calls::Wakeup { now: wakeup.now.secs(), motion: wakeup.motion, neighbours };
        if let Answer::WakeupActions(actions) = self.call(Hook::OnTimer, || Arguments::Wakeup(view))
        {
            wakeup.evictions.extend(actions.evictions);
            for (to, calls::Message { kind, value }) in actions.messages {
                let message = Encoded::from_bytes([kind].into_iter().chain(value).collect());
                wakeup.messages.push((to.map_or(Hop::Broadcast, Hop::Unicast), message));
            }
        }
        if self.due().is_some_and(|due| due <= wakeup.now) {
            fail(self.label, "after `on_timer`, `due` must return a later time, or None")
        }
    }
}

impl Eviction for Adapter {
    fn on_interest(&mut self, request: &Request) {
        Admission::on_interest(self, request);
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.is_occupied.resize(self.is_occupied.len().max(slot + 1), false);
        self.is_occupied[slot] = true;
        self.call(Hook::AfterInsert, || Arguments::SlotAndArrival(slot, self.view(data)));
    }

    fn after_hit(&mut self, slot: Slot, now: Time) {
        self.call(Hook::AfterHit, || Arguments::SlotAndTime(slot, now.secs()));
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.call(Hook::AfterRefresh, || Arguments::SlotAndArrival(slot, self.view(data)));
    }

    fn before_remove(&mut self, slot: Slot) {
        self.is_occupied[slot] = false;
        self.call(Hook::BeforeRemove, || Arguments::Slot(slot));
    }

    fn victim(&mut self, now: Time) -> Slot {
        match self.call(Hook::Victim, || Arguments::Time(now.secs())) {
            Answer::Victim(slot) => self.occupied(slot),
            _ => fail(self.label, "it has no `victim`"),
        }
    }

    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        let arguments = || Arguments::ArrivalAndFullness(self.view(data), is_full);
        match self.call(Hook::MakeRoom, arguments) {
            Answer::Victim(slot) => Room::Evict(self.occupied(slot)),
            Answer::Refuse => Room::Refuse,
            Answer::Free if is_full => fail(self.label, "`make_room` saw room in a full store"),
            _ if is_full => Room::Evict(self.victim(data.now)),
            _ => Room::Free,
        }
    }
}
