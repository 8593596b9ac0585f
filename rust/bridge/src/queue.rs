//! What C++ has still to do, and the timers that it holds for us.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use slab::Slab;
use vndn_core::engine::{Alarm, Ask};
use vndn_core::strategy::Timer;
use vndn_core::{Interest, Name, NodeId, Packet, Time};
use vndn_world::Scheduled;

use crate::types::{self, ActionKind, DataHeader, Frame};

/// Why Rust wants to be woken.
pub enum Reason {
    Alarm(Alarm),
    Scheduled(Scheduled),
    /// In the user's scenario, an application has been installed.
    Start,
    Progress,
    Sample,
    /// A copy in the store reaches its deadline, which is this.
    Expiry(Time),
}

pub enum Task {
    Wake(types::Wake),
    Switch(bool),
    Sample,
    Send(Frame, Packet),
    Express(Ask),
    Publish(Name),
    Take(Interest),
    Withdraw(Name),
    Insert(DataHeader),
}

impl Task {
    fn kind(&self) -> ActionKind {
        match self {
            Self::Wake(_) => ActionKind::Wake,
            Self::Switch(true) => ActionKind::SwitchOn,
            Self::Switch(false) => ActionKind::SwitchOff,
            Self::Sample => ActionKind::Sample,
            Self::Send(_, Packet::Interest(_)) => ActionKind::SendInterest,
            Self::Send(_, Packet::Data(_)) => ActionKind::SendData,
            Self::Send(_, Packet::Message(_)) => ActionKind::SendMessage,
            Self::Express(_) => ActionKind::Express,
            Self::Publish(_) => ActionKind::Publish,
            Self::Take(_) => ActionKind::Take,
            Self::Withdraw(_) => ActionKind::Withdraw,
            Self::Insert(_) => ActionKind::Insert,
        }
    }
}

#[derive(Default)]
pub struct Queue {
    tasks: VecDeque<(NodeId, Task)>,
    /// The one that C++ is at.
    pub current: Option<Task>,
    reasons: Slab<Reason>,
    /// How many timers are set for the packet of each name.
    awaited: FxHashMap<(NodeId, Name), u32>,
}

impl Queue {
    pub fn push(&mut self, node: NodeId, task: Task) {
        self.tasks.push_back((node, task));
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    pub fn next(&mut self) -> Option<types::Action> {
        let (node, task) = self.tasks.pop_front()?;
        Some(types::Action { kind: self.current.insert(task).kind(), node })
    }

    pub fn wake(&mut self, node: NodeId, at: Time, reason: Reason) {
        if let Some(name) = packet_of(&reason) {
            *self.awaited.entry((node, name)).or_default() += 1;
        }
        let token = self.reasons.insert(reason) as u32;
        self.push(node, Task::Wake(types::Wake { time: at.nanos(), token }));
    }

    pub fn take_reason(&mut self, node: NodeId, token: u32) -> Reason {
        let reason = self.reasons.remove(token as usize);
        if let Some(key) = packet_of(&reason).map(|name| (node, name))
            && let Some(timers @ 2..) = self.awaited.remove(&key)
        {
            self.awaited.insert(key, timers - 1);
        }
        reason
    }

    pub fn interest_to_take(&self) -> Option<Interest> {
        if let Some(Task::Take(interest)) = self.current { Some(interest) } else { None }
    }

    pub fn awaits(&self, node: NodeId, name: Name) -> bool {
        self.awaited.contains_key(&(node, name))
    }
}

fn packet_of(reason: &Reason) -> Option<Name> {
    match *reason {
        Reason::Alarm(Alarm::Strategy(Timer::Interest(name) | Timer::Data(name))) => Some(name),
        _ => None,
    }
}
