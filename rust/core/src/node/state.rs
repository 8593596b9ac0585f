//! The part of a node that its strategy, its applications and its consistency method all act on.

use std::cell::Cell;
use std::rc::Rc;

use super::deployment::{Deployment, Role};

use crate::base::{Needs, Rng, Time};
use crate::link::{Action, Alarm, ChannelUsage, Context, NeighbourTable, Route, Routes};
use crate::metrics::Meter;
use crate::packet::{ContentId, Data, Hop, Name, NodeId, Packet};
use crate::store::{Admission, Cache, Clock, NodeStatus, Wakeup, wake};

pub struct NodeState {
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
    /// The head of the node's cluster, as the strategy has recorded it.
    pub head: Option<NodeId>,
    pub strategy_draws: Rng,
    pub consistency_draws: Rng,
    pub strategy_meter: Meter,
    pub consistency_meter: Meter,
    /// A producer has no store, but a policy that marks its Data.
    pub producers_policy: Option<Box<dyn Admission>>,
    /// When the policy's alarm is set for.
    pub policy_due: Option<Time>,
    /// Whether the node passes on the packets of others, and answers them.
    pub relays: bool,
    /// The node has left the road.
    pub is_away: bool,
    /// Whether an application has switched the radio off.
    pub is_radio_off: Cell<bool>,
    /// The time that congestion control keeps between the node's frames.
    pub send_gap: Time,
    /// `None` without a consistency method.
    pub notices: Option<Notices>,
}

/// What the strategy has done that the consistency method has not been told yet.
#[derive(Default)]
pub struct Notices {
    pub cached: Vec<Name>,
    pub sent: Vec<(Name, Hop, Time)>,
}

impl NodeState {
    /// Whether a frame that travels this way is lost, since the radio is switched off.
    #[inline]
    pub fn is_cut_off(&self, hop: Hop) -> bool {
        self.is_radio_off.get() && !matches!(hop, Hop::Wire(_))
    }

    #[inline]
    pub fn produces(&self, content: ContentId) -> bool {
        let nearest = || self.deployment.nearest_vehicle.as_ref()?(content);
        self.is_producer || nearest() == Some(self.id)
    }

    #[inline]
    pub fn route(&self, content: ContentId) -> Option<Route> {
        let routes = self.routes.as_ref()?;
        routes.to_producers[routes.producer_of(content, &self.deployment.catalog)]
    }

    #[inline]
    pub fn status(&self, is_own_request: bool) -> NodeStatus {
        NodeStatus {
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

    /// Gives Data that was just made the fields that the run's schemes need, and no others.
    #[inline]
    pub fn complete(&self, data: &mut Data) {
        let (needs, version, fields) = (self.needs, data.version, &mut data.path.of_producer);
        fields.class = needs.contains(Needs::CLASS).then(|| fields.class.unwrap_or((0, 1.0)));
        fields.last_interval_s =
            version.filter(|_| needs.contains(Needs::LAST_INTERVAL)).map(|it| {
                fields.last_interval_s.unwrap_or(it.freshness.unwrap_or_default().secs() as f32)
            });
        self.clock.start_carrying(data);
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
            if let Some(cache) = &mut self.cache {
                cache.drop_copy(name, cx);
            }
        }
        for (hop, message) in wakeup.messages {
            cx.send(hop, Packet::Message(message));
        }
        self.watch_policy(cx);
    }
}
