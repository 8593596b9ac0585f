//! The applications of one node, which share its two faces to the forwarder.

use super::host::Host;
use super::installed::{Installation, Installed};
use super::triggers::Application;
use crate::base::Time;
use crate::link::Context;
use crate::node::NodeState;
use crate::packet::{Data, Interest, Name};

/// This many triggers at one instant count as an endless loop.
const MOST_TRIGGERS_AT_ONCE: u32 = 100_000;

pub struct Running {
    pub application: Box<dyn Application>,
    pub own: Installed,
}

impl Running {
    /// Calls a trigger, and checks the contract of any application but the catalog's.
    #[inline(always)]
    pub fn call<T>(
        &mut self,
        state: &NodeState,
        cx: &mut Context,
        trigger: impl FnOnce(&mut dyn Application, &mut Host) -> T,
    ) -> T {
        let answer = trigger(&mut *self.application, &mut Host { state, own: &mut self.own, cx });
        if self.own.common.prefix > 0 {
            self.audit(cx);
        }
        answer
    }

    fn audit(&mut self, cx: &Context) {
        let Installed { common: Installation { name, .. }, asked, triggers, .. } = &mut self.own;
        if let Some(lost) = asked.drain(..).find(|&it| !self.application.waits_for(it)) {
            panic!(
                "`{name}` asks for {lost}, and its `waits_for` denies it; the Data would be lost"
            );
        }
        *triggers = (cx.now, if triggers.0 == cx.now { triggers.1 + 1 } else { 1 });
        assert!(
            triggers.1 < MOST_TRIGGERS_AT_ONCE,
            "`{name}` loops at {}: a timer for now, or an Interest that the own store answers, takes no time",
            cx.now
        );
    }

    #[inline(always)]
    fn produce(&mut self, name: Name, state: &NodeState, cx: &mut Context) -> Option<Data> {
        if self.own.common.prefix == 0 {
            return self.application.produce(name, &mut Host { state, own: &mut self.own, cx });
        }
        let published = self.own.fresh(name, cx.now).copied();
        let made = published.or_else(|| self.call(state, cx, |it, host| it.produce(name, host)));
        // The application may have published it in place of returning it.
        let data = made.or_else(|| self.own.fresh(name, cx.now).copied())?;
        assert!(data.name == name, "`{}` answers {name} with {}", self.own.common.name, data.name);
        let shortest = Time::from_millis(1);
        if data.freshness() == Some(shortest) && state.clock.forbids(&data, cx.now + shortest) {
            // A setting may cause this, so the run ends without a panic's trace.
            std::panic::resume_unwind(Box::new(format!(
                "`{}` makes Data that is stale at once, and no node forwards expired Data; give it \
                 a longer freshness, or set `cache.expiry` = \"period\"",
                self.own.common.name
            )));
        }
        Some(data)
    }
}

#[derive(Default)]
pub struct Applications(pub Vec<Running>);

impl Applications {
    #[inline(always)]
    pub fn with_prefix(&mut self, prefix: u8) -> Option<&mut Running> {
        self.0.iter_mut().find(|it| it.own.common.prefix == prefix)
    }

    #[inline(always)]
    fn owner(&mut self, name: Name) -> Option<&mut Running> {
        self.with_prefix(name.content.split().0)
    }

    /// The application that takes the workload's requests. If several do, the last one added.
    #[inline(always)]
    pub fn consumer(&mut self) -> Option<&mut Running> {
        self.0.iter_mut().rfind(|it| it.own.common.takes_requests)
    }

    #[inline(always)]
    pub fn wait_for(&self, name: Name) -> bool {
        self.0.iter().any(|it| it.application.waits_for(name))
    }

    #[inline(always)]
    pub fn deliver(&mut self, data: &Data, state: &NodeState, cx: &mut Context) {
        for running in self.0.iter_mut().filter(|it| it.application.waits_for(data.name)) {
            running.call(state, cx, |it, host| it.on_data(data, host));
        }
    }

    #[inline(always)]
    pub fn serve(&mut self, name: Name, state: &NodeState, cx: &mut Context) -> bool {
        self.owner(name).is_some_and(|Running { application, own }| {
            own.fresh(name, cx.now).is_some() || application.serves(name, &Host { state, own, cx })
        })
    }

    /// The current version, if the name's application is here and has one at once.
    #[inline(always)]
    pub fn produce(&mut self, name: Name, state: &NodeState, cx: &mut Context) -> Option<Data> {
        self.owner(name)?.produce(name, state, cx)
    }

    /// Keeps an Interest for which the application has had no Data yet.
    pub fn keep_waiting(&mut self, interest: &Interest, state: &NodeState, cx: &Context) {
        if let Some(Running { own, .. }) = self.owner(interest.name) {
            let expires = cx.now + interest.lifetime_or(state.deployment.interest_lifetime);
            own.sweep(cx.now);
            own.unanswered.insert(interest.name, (*interest, expires));
        }
    }

    /// The Interest that has been kept, unless it has expired.
    pub fn take_waiting(&mut self, name: Name, cx: &Context) -> Option<Interest> {
        let (interest, expires) = self.owner(name)?.own.unanswered.remove(&name)?;
        (expires > cx.now).then_some(interest)
    }

    pub fn table_entries(&self) -> usize {
        self.0.iter().map(|it| it.application.table_entries() + it.own.entries()).sum()
    }
}
