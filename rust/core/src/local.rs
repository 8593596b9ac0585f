use std::rc::Rc;

use crate::cache::Cache;
use crate::catalog::Producer;
use crate::channel_usage::ChannelUsage;
use crate::clock::Clock;
use crate::context::{Action, Alarm, Context, Due};
use crate::deployment::{Deployment, Role};
use crate::link::NodeId;
use crate::name::{ContentId, Name};
use crate::needs::Needs;
use crate::neighbours::NeighbourTable;
use crate::packet::{Data, Packet};
use crate::policy::{Admission, Circumstances, Wakeup, wake};
use crate::random::Rng;
use crate::routes::{Route, Routes};
use crate::time::Time;
use crate::ways::Ways;

/// The part of a node's state that its strategy, policy and consistency method act on.
pub(crate) struct Local {
    pub id: NodeId,
    pub role: Role,
    pub is_producer: bool,
    pub needs: Needs,
    pub clock: Clock,
    pub deployment: Rc<Deployment>,
    pub routes: Option<Routes>,
    pub cache: Option<Cache>,
    pub usage: Option<ChannelUsage>,
    pub neighbours: Option<NeighbourTable>,
    pub head: Option<NodeId>,
    pub rng: Rng,
    pub passing: Passing,
    pub producer: Producer,
    /// At a node that answers every Interest itself, and so has no store.
    pub producers_policy: Option<Box<dyn Admission>>,
    /// When the policy's alarm is set for.
    pub policy_due: Option<Time>,
    /// It has left the road.
    pub is_away: bool,
    /// Under a consistency method.
    pub ways: Option<Ways>,
    pub newly_cached: Option<Vec<Name>>,
    pub upkeep_draws: Rng,
}

/// What is known of the packet that is passing through the forwarder.
#[derive(Default)]
pub(crate) struct Passing {
    /// The Data is this node's own answer.
    pub is_answer: bool,
    /// The Interest is for the node's producer.
    pub is_for_producer: bool,
    /// The node's own application sent the Interest, or waits for the Data.
    pub is_own_request: bool,
    /// During `before_caching`: the Data's name, and whether the store has kept it.
    pub offered: Option<(Name, bool)>,
    /// During `after_satisfy`, when the forwarder has just accepted the Data.
    pub is_fresh: bool,
}

impl Local {
    pub fn has_radio(&self) -> bool {
        matches!(self.role, Role::Vehicle | Role::Rsu { .. })
    }

    #[inline]
    pub fn route(&self, content: ContentId) -> Option<Route> {
        self.routes.as_ref()?.to(content, &self.deployment.catalog)
    }

    #[inline]
    pub fn circumstances(&self, is_own_request: bool) -> Circumstances {
        Circumstances {
            is_own_request,
            is_cluster_head: self.head == Some(self.id),
            channel_usage: self.usage.as_ref().map(ChannelUsage::share),
            neighbours: self.neighbours.as_ref().map(|table| table.entries.clone()),
        }
    }

    #[inline]
    pub fn policy(&mut self) -> Option<&mut Box<dyn Admission>> {
        self.cache.as_mut().map(Cache::admission).or(self.producers_policy.as_mut())
    }

    /// Follows each call of the policy.
    #[inline]
    pub fn watch_policy(&mut self, cx: &mut Context) {
        if let Some(due) = self.policy().and_then(|policy| policy.due()).map(|it| it.max(cx.now))
            && self.policy_due.is_none_or(|set| due < set)
            && !self.is_away
        {
            self.policy_due = Some(due);
            cx.push(Action::WakeAt(due, Alarm::Policy));
        }
    }

    pub fn wake_policy(&mut self, cx: &mut Context) {
        if self.policy_due.take_if(|due| *due <= cx.now).is_none() || self.is_away {
            return;
        }
        let neighbours = self.neighbours.as_ref().map(|table| table.entries.clone());
        let mut wakeup = Wakeup::new(cx.now, cx.motion());
        wakeup.neighbours = neighbours.as_deref().map(Vec::as_slice);
        if let Some(policy) = self.policy() {
            wake(&mut **policy, &mut wakeup);
        }
        for name in wakeup.evictions {
            self.cache.iter_mut().for_each(|cache| _ = cache.drop_copy(name, cx));
        }
        for (hop, message) in wakeup.messages {
            cx.send(hop, Packet::Message(message), 0);
        }
        self.watch_policy(cx);
    }

    /// The current version, as its source makes it.
    #[inline]
    pub fn make(&mut self, name: Name, now: Time) -> Data {
        let mut data = self.producer.make(name, &self.deployment.catalog, self.needs, now);
        self.clock.start_carrying(&mut data);
        data
    }

    /// At the source: sets an alarm for the content's next version, and says whether one comes.
    pub fn await_update(&self, content: ContentId, cx: &mut Context) -> bool {
        let next = self.deployment.catalog.next_update(content, cx.now);
        next.inspect(|&at| cx.push(Action::WakeAt(at, Alarm::Consistency(Due::Content(content)))))
            .is_some()
    }

    /// Puts `data` in the place of an older copy, and says whether there was one.
    pub fn renew(&mut self, data: &Data, cx: &mut Context) -> bool {
        let here = self.circumstances(false);
        let is_renewed = self.cache.as_mut().is_some_and(|cache| cache.renew(data, here, cx));
        if is_renewed {
            cx.push(Action::Insert(data.name, data.version));
        }
        is_renewed
    }

    /// The content has a version that was `made` then.
    pub fn invalidate(&mut self, content: ContentId, made: Time, cx: &mut Context) {
        if let Some(cache) = &mut self.cache {
            cache.invalidate(content, self.deployment.catalog.chunks(content), made, cx);
        }
    }
}
