//! V-NDN's deferral and suppression, for an ad hoc face under applications that are not ours.

use std::cell::RefCell;
use std::rc::Rc;

use slab::Slab;
use vndn_core::Time;
use vndn_core::engine::{
    Action, Broadcast, Clock, Context, Data, Expiry, Interest, InterestFields, NodeId, Outbox,
    Packet, Pose, Purpose, Recorder, Timer, stream, turn_deg, wire,
};
use vndn_scenario::{Error, Result, Scenario, catch_panic};

use super::Shared;
use crate::ffi::{self, DataHeader, Heard, Step, StepKind, Whereabouts};

pub struct Relay {
    node: NodeId,
    rules: Broadcast,
    now: Time,
    pose: Pose,
    /// The packet that came from the radio and is passing through NFD, or that is being sent.
    current: Option<Packet>,
    timers: Slab<Timer>,
    recorder: Recorder,
    outbox: Outbox,
    shared: Rc<RefCell<Shared>>,
}

impl Relay {
    pub(super) fn new(
        scenario: &Scenario,
        node: NodeId,
        seed: u64,
        shared: Rc<RefCell<Shared>>,
    ) -> Self {
        let rules = Broadcast::new(scenario.broadcast(), stream(seed, Purpose::Deferral, node));
        let (now, pose, current, timers, recorder, outbox) = Default::default();
        Self { node, rules, now, pose, current, timers, recorder, outbox, shared }
    }

    pub(crate) fn identify(&self, content: &[u8], chunk: u32) -> ffi::Name {
        self.shared.borrow_mut().name(content, chunk)
    }

    pub(crate) fn move_to(&mut self, now: i64, whereabouts: Whereabouts) {
        (self.now, self.pose) = (Time::from_nanos(now), whereabouts.into());
    }

    pub(crate) fn receive_interest(
        &mut self,
        name: ffi::Name,
        nonce: u32,
        hop_limit: u8,
        fields: &[u8],
    ) -> Result<bool> {
        let mut fields = wire::decode_interest_fields(fields).map_err(bad_frame)?;
        // A sender with a stock face says nothing of its place, and is taken to be next to us.
        fields.sender.get_or_insert(self.pose.position);
        let heard =
            Interest { name: name.into(), nonce, hop_limit: hop_limit.saturating_sub(1), fields };
        self.current = Some(Packet::Interest(heard));
        self.visit(|rules, cx| rules.hear_interest(&heard, cx))
    }

    pub(crate) fn receive_data(&mut self, header: DataHeader, fields: &[u8]) -> Result<Heard> {
        let mut data =
            Data { fields: wire::decode_data_fields(fields).map_err(bad_frame)?, ..header.into() };
        let hops = *data.fields.hops.insert(data.fields.hops.unwrap_or(0).saturating_add(1));
        self.current = Some(Packet::Data(data));
        self.visit(|rules, cx| rules.hear_data(&data, cx))?;
        let headings =
            data.fields.provider.and_then(|it| it.heading_deg).zip(self.pose.heading_deg);
        Ok(Heard { hops, turn_deg: headings.map_or(-1.0, |(theirs, ours)| turn_deg(theirs, ours)) })
    }

    pub(crate) fn defer_interest(
        &mut self,
        name: ffi::Name,
        nonce: u32,
        is_relayed: bool,
        is_first: bool,
    ) -> Result<()> {
        let interest = match &self.current {
            Some(Packet::Interest(heard)) if is_relayed => *heard,
            _ => Interest {
                name: name.into(),
                nonce,
                hop_limit: self.rules.hop_limit(),
                fields: InterestFields::default(),
            },
        };
        self.visit(|rules, cx| _ = rules.queue_interest(interest, is_first, cx))
    }

    pub(crate) fn defer_data(&mut self, header: DataHeader, is_relayed: bool) -> Result<()> {
        let mut data = Data::from(header);
        match &self.current {
            Some(Packet::Data(heard)) if is_relayed => data.fields = heard.fields,
            _ => (data.fields.hops, data.fields.provider) = (Some(0), Some(self.pose)),
        }
        self.visit(|rules, cx| rules.queue_data(data, !is_relayed, cx))
    }

    pub(crate) fn wake(&mut self, token: u32) -> Result<()> {
        let timer = self.timers.try_remove(token as usize);
        self.visit(|rules, cx| {
            _ = timer.map(|timer| rules.on_timer(timer, Clock::exact(Expiry::Ignore), cx))
        })
    }

    pub(crate) fn take_step(&mut self, fields: &mut Vec<u8>) -> Step {
        match self.outbox.actions.pop_front() {
            Some(Action::WakeAt(at, timer)) => Step::wake(self.node, at, self.timers.insert(timer)),
            Some(Action::Withdraw(name)) => Step::about(StepKind::Withdraw, self.node, name),
            Some(Action::Send(_, packet)) => {
                *fields = wire::encode_fields(&packet).to_vec();
                Step::send(self.node, &packet)
            }
            _ => Step::new(StepKind::Done, self.node),
        }
    }

    pub(crate) fn still_needs(&self, name: ffi::Name, is_interest: bool) -> bool {
        if is_interest {
            self.rules.holds_interest(name.into())
        } else {
            self.rules.holds_data(name.into())
        }
    }

    fn visit<T>(&mut self, hook: impl FnOnce(&mut Broadcast, &mut Context) -> T) -> Result<T> {
        let cx = &mut Context {
            pose: self.pose,
            ..Context::at(self.now, &mut self.recorder, &mut self.outbox)
        };
        catch_panic(|| Ok(hook(&mut self.rules, cx)))
    }
}

fn bad_frame(error: wire::FieldError) -> Error {
    Error::Run(error.to_string())
}
