//! A PIT with NFD's pipeline order, for the engines that have no NFD.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::data_pipeline::IncomingData;
use super::interest_pipeline::{Face, IncomingInterest};
use super::stack::Stack;
use super::strategy::{Pending, Provider};
use crate::base::Time;
use crate::link::{Action, Context, Event};
use crate::packet::{Name, Packet};

struct PitEntry {
    /// Each downstream face, with the end of its Interest's lifetime.
    in_records: SmallVec<[(Face, Time); 2]>,
    expires: Time,
}

/// One node's PIT, which takes its [`Stack`] through the pipelines.
pub struct Forwarder {
    pit: FxHashMap<Name, PitEntry>,
    interest_lifetime: Time,
    /// Expired entries are ignored when met, and swept out when the table reaches this size.
    sweep_at: usize,
    /// Under audit: every name and nonce that has come.
    nonces: Option<FxHashSet<(Name, u32)>>,
}

impl Forwarder {
    /// Makes a forwarder with an empty PIT, whose in-records last for `interest_lifetime`.
    pub fn new(interest_lifetime: Time) -> Self {
        Self { pit: FxHashMap::default(), interest_lifetime, sweep_at: 0, nonces: None }
    }

    /// The number of PIT entries that have not expired.
    pub fn pit_entries(&self, now: Time) -> usize {
        self.pit.values().filter(|entry| entry.expires > now).count()
    }

    /// Makes the forwarder panic from now on at any Interest that NFD would drop as a loop.
    pub fn audit(&mut self) {
        self.nonces = Some(FxHashSet::default());
    }

    /// Runs an event to its end. `emit` gets each [`Action::Send`] and [`Action::WakeAt`].
    #[inline(always)]
    pub fn handle(
        &mut self,
        node: &mut Stack,
        event: Event,
        cx: &mut Context,
        mut emit: impl FnMut(Action),
    ) {
        match event {
            Event::Heard(envelope, Packet::Interest(heard)) => {
                if let Some(incoming) = node.hear_interest(heard, envelope, cx) {
                    self.on_interest(node, &incoming, cx);
                }
            }
            Event::Heard(envelope, &Packet::Data(data)) => {
                let mut data = IncomingData::from(data);
                if node.hear_data(&mut data, envelope, cx) {
                    if !cx.actions.is_empty() {
                        self.drain(node, cx, &mut emit);
                    }
                    self.on_data(node, &data, cx);
                }
            }
            _ => node.on_event(event, cx),
        }
        if !cx.actions.is_empty() {
            self.drain(node, cx, &mut emit);
        }
        cx.evicted.clear();
    }

    fn drain(&mut self, node: &mut Stack, cx: &mut Context, emit: &mut impl FnMut(Action)) {
        while let Some(action) = cx.actions.pop_front() {
            match action {
                Action::Express(ask) => {
                    let incoming = node.express(ask, cx);
                    self.on_interest(node, &incoming, cx);
                }
                Action::Publish(name) => {
                    if let Some(data) = node.publish(name, cx) {
                        self.on_data(node, &data, cx);
                    }
                }
                Action::Take(heard) => {
                    let mut incoming = IncomingInterest { interest: *heard, face: Face::Radio };
                    node.accept(&mut incoming, cx);
                    self.on_interest(node, &incoming, cx);
                }
                Action::Withdraw(name) => self.withdraw(name),
                Action::Insert(..) => {}
                Action::Send(frame) if node.queues(&frame) => node.enqueue(frame, cx),
                Action::Send(..) | Action::WakeAt(..) => emit(action),
            }
        }
    }

    fn on_interest(&mut self, node: &mut Stack, incoming: &IncomingInterest, cx: &mut Context) {
        let (interest, face) = (&incoming.interest, incoming.face);
        if let Some(nonces) = &mut self.nonces {
            let is_new = nonces.insert((interest.name, interest.nonce));
            assert!(is_new, "the strategy loops: it took one Interest for {} twice", interest.name);
        }
        if self.pit.len() >= self.sweep_at {
            self.pit.retain(|_, entry| entry.expires > cx.now);
            self.sweep_at = 2 * self.pit.len() + 32;
        }
        let expires = cx.now + interest.lifetime_or(self.interest_lifetime);
        let pending = match self.pit.entry(interest.name) {
            Entry::Occupied(pending) if pending.get().expires > cx.now => {
                let entry = pending.into_mut();
                let for_ingress = entry.in_records.iter().any(|&(asker, _)| asker == face);
                entry.in_records.retain(|&mut (asker, _)| asker != face);
                entry.in_records.push((face, expires));
                entry.expires = match interest.path.lifetime_ms {
                    None => expires,
                    // Another face's Interest may have more time left.
                    Some(_) => entry.in_records.iter().fold(expires, |last, it| last.max(it.1)),
                };
                Pending { for_anyone: true, for_ingress }
            }
            free => {
                if let Some(cached) = node.lookup(incoming, cx) {
                    let mut data = IncomingData::from(cached);
                    node.answer(incoming, &mut data, Provider::Store, cx);
                    return node.send_data(&data, face, cx);
                }
                let mut in_records = SmallVec::new();
                in_records.push((face, expires));
                free.insert_entry(PitEntry { in_records, expires });
                Pending::default()
            }
        };
        if node.forward(incoming, pending, cx)
            && let Some(data) = node.produce(incoming, &mut None, cx)
        {
            self.on_data(node, data, cx);
        }
    }

    fn on_data(&mut self, node: &mut Stack, data: &IncomingData, cx: &mut Context) {
        let pending = self.pit.remove(&data.data.name).filter(|entry| entry.expires > cx.now);
        node.admit(data, pending.is_some(), cx);
        for &(face, expires) in pending.iter().flat_map(|entry| &entry.in_records) {
            if expires > cx.now {
                node.send_data(data, face, cx);
            }
        }
    }

    fn withdraw(&mut self, name: Name) {
        if let Entry::Occupied(mut entry) = self.pit.entry(name) {
            entry.get_mut().in_records.retain(|&mut (face, _)| face != Face::Radio);
            if entry.get().in_records.is_empty() {
                entry.remove();
            }
        }
    }
}
