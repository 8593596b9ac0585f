//! What a consistency method can see and do.

use super::running::Applications;
use crate::base::{Motion, Time, getters};
use crate::link::{Action, Alarm, Context, Timer};
use crate::node::NodeState;
use crate::packet::{
    Ask, CONSISTENCY_TYPES, ContentId, Data, Hop, InterestKind, InterestPath, Name, NodeId, Packet,
};

/// A consistency method's node, for the length of one trigger.
pub struct CacheNode<'a> {
    pub(crate) state: &'a mut NodeState,
    pub(crate) applications: &'a mut Applications,
    pub(crate) cx: &'a mut Context,
}

/// The node and its links.
impl CacheNode<'_> {
    getters! {
        /// The node's address.
        pub fn id() -> NodeId = state.id;
        /// The time since the run began.
        pub fn now() -> Time = cx.now;
        /// Whether the node has left the road.
        pub fn is_away() -> bool = state.is_away;
    }

    /// The node's position and velocity.
    pub fn motion(&self) -> Motion {
        self.cx.motion()
    }

    /// Whether the node has a radio, as vehicles and RSUs do.
    pub fn has_radio(&self) -> bool {
        self.state.role.has_radio()
    }

    /// A time from 0 up to `longest`, drawn uniformly from the method's own random stream.
    pub fn jitter(&mut self, longest: Time) -> Time {
        longest * rand::Rng::random(&mut self.state.consistency_draws)
    }

    /// Adds a value to one of the method's [`METRICS`](crate::consistency::ConsistencyScheme).
    pub fn record(&mut self, metric: &str, value: f64) {
        self.state.consistency_meter.record(metric, value);
    }

    /// Sets a timer: the node calls `on_timer` at `time`.
    ///
    /// # Panics
    /// If `time` is in the past.
    pub fn wake_at(&mut self, time: Time, timer: Timer) {
        assert!(
            time >= self.cx.now,
            "the consistency method sets a timer for {time}, which has passed"
        );
        self.cx.push(Action::WakeAt(time, Alarm::Consistency(timer)));
    }

    /// Sends pushed Data or a message one hop, bypassing the strategy.
    ///
    /// # Panics
    /// For any other packet, or a message whose type is not from 251 to 254.
    pub fn send(&mut self, hop: Hop, packet: Packet) {
        let is_allowed = match &packet {
            Packet::Data(data) => data.is_pushed(),
            Packet::Message(message) => CONSISTENCY_TYPES.contains(&message.kind()),
            Packet::Interest(_) => false,
        };
        assert!(
            is_allowed,
            "a consistency method sends only pushed Data, and messages with a TYPE from 251 to 254"
        );
        self.cx.send(hop, packet);
    }
}

/// At a content's producer.
impl CacheNode<'_> {
    /// Asks for a call of `on_update` at the content's next version. Returns whether one will come.
    pub fn await_update(&mut self, content: ContentId) -> bool {
        let next = self.state.deployment.catalog.next_update(content, self.cx.now);
        next.inspect(|&at| self.cx.push(Action::WakeAt(at, Alarm::Update(content)))).is_some()
    }

    /// The current version of a chunk, as Data to push.
    pub fn data_to_push(&mut self, name: Name) -> Option<Data> {
        let mut data = self.applications.produce(name, self.state, self.cx)?;
        self.state.complete(&mut data);
        let NodeState { needs, consistency_draws, .. } = self.state;
        let asked = InterestPath::new(*needs, self.cx.now);
        data.path.answer(*needs, &asked, self.cx.pose, None, consistency_draws);
        data.path.is_pushed = true;
        Some(data)
    }
}

/// At a store.
impl CacheNode<'_> {
    /// Whether the content is in the catalog and has versions, as the timestamp of its Data shows.
    pub fn changes(&self, content: ContentId) -> bool {
        self.state.deployment.catalog.next_update(content, self.cx.now).is_some()
    }

    /// Whether the store holds this chunk.
    pub fn holds(&self, name: Name) -> bool {
        self.state.cache.as_ref().is_some_and(|cache| cache.contains(name))
    }

    /// Drops the store's copy of this chunk, and says whether there was one.
    pub fn drop_copy(&mut self, name: Name) -> bool {
        self.state.cache.as_mut().is_some_and(|cache| cache.drop_copy(name, self.cx))
    }

    /// After the trigger, the node asks the producer for this chunk, bypassing all stores. The
    /// answer comes to `on_data` at every node that hears it, and makes no new copy.
    pub fn revalidate(&mut self, name: Name) {
        self.cx.push(Action::Express(Ask::new(name, InterestKind::Revalidation)));
    }

    /// Replaces an older copy with `data`, and says whether there was an older copy.
    pub fn renew(&mut self, data: &Data) -> bool {
        let status = self.state.status(false);
        let is_renewed =
            self.state.cache.as_mut().is_some_and(|it| it.renew(data, status, self.cx));
        if is_renewed {
            self.cx.push(Action::Insert(Box::new(*data)));
        }
        is_renewed
    }

    /// Drops the content's copies that were made before `made`, and refuses such copies from now
    /// on.
    pub fn invalidate(&mut self, content: ContentId, made: Time) {
        let chunks = self.state.deployment.catalog.chunks(content);
        if let Some(cache) = &mut self.state.cache {
            cache.invalidate(content, chunks, made, self.cx);
        }
    }
}
