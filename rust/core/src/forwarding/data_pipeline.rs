//! The steps of a Data: it is made or heard, offered to the store, and sent to each face that asked.

use super::interest_pipeline::{Face, IncomingInterest};
use super::node::{Node, Stage};
use super::stack::Stack;
use super::strategy::Provider;
use crate::link::Context;
use crate::node::{NodeState, Role};
use crate::packet::{Data, Envelope, Hop, Kind, Name};
use crate::store::{Cache, Departure};

/// A Data that is passing through the forwarder.
#[derive(Clone, Copy, Debug)]
pub struct IncomingData {
    /// The packet.
    pub data: Data,
    /// The node has answered with it, and does not relay it.
    is_answer: bool,
}

impl From<Data> for IncomingData {
    #[inline(always)]
    fn from(data: Data) -> Self {
        Self { data, is_answer: false }
    }
}

/// Where Data comes from.
impl Stack {
    /// An application answers the Interest, or else keeps it waiting. The Data is put into
    /// `answer`, which saves copying it.
    #[inline(always)]
    pub fn produce<'a>(
        &mut self,
        asked: &IncomingInterest,
        answer: &'a mut Option<IncomingData>,
        cx: &mut Context,
    ) -> Option<&'a IncomingData> {
        let name = asked.interest.name;
        *answer = self.applications.produce(name, &self.state, cx).map(IncomingData::from);
        let Some(answer) = answer else {
            self.applications.keep_waiting(&asked.interest, &self.state, cx);
            return None;
        };
        self.state.complete(&mut answer.data);
        answer.data.path.of_producer.request = asked.interest.path.request;
        self.tell_consistency(cx, |it, node| it.after_produce(name, node));
        self.answer(asked, answer, Provider::Application, cx);
        Some(answer)
    }

    /// The Data for an `Action::Publish`, unless its Interest has expired.
    pub fn publish(&mut self, name: Name, cx: &mut Context) -> Option<IncomingData> {
        let interest = self.applications.take_waiting(name, cx)?;
        self.produce(&IncomingInterest { interest, face: Face::Radio }, &mut None, cx).copied()
    }

    /// Makes the Data this node's answer.
    pub fn answer(
        &mut self,
        asked: &IncomingInterest,
        answer: &mut IncomingData,
        provider: Provider,
        cx: &mut Context,
    ) {
        answer.is_answer = true;
        let (interest, data) = (&asked.interest, &mut answer.data);
        let stage = Stage::Answering { is_own: asked.face == Face::App };
        self.strategy.before_answer(interest, provider, &mut Node::at(stage, &mut self.state, cx));
        data.provenance.interest_hops = self.hop_limit().saturating_sub(interest.hop_limit);
        let NodeState { role, head, cache, needs, .. } = &mut self.state;
        let kind = if *role == Role::Vehicle { Kind::Vehicle } else { Kind::Fixed };
        data.provenance.cache = (provider == Provider::Store).then_some(kind);
        data.provenance.head = *head;
        let capacity = cache.as_ref().map(Cache::capacity_u32);
        data.path.answer(*needs, &interest.path, cx.pose, capacity, &mut self.path_draws);
        if let Some(policy) = self.state.policy() {
            let departure = Departure::new(cx.now, data.name, &mut data.fields);
            policy.before_send_data(
                &mut departure.with_motion(cx.motion()).answering(&interest.fields),
            );
            self.state.watch_policy(cx);
        }
    }

    /// Data has reached a face, and is changed to what this node sees. Says whether the forwarder
    /// is to take it, which it must do only after any `Action::Withdraw`.
    #[inline(always)]
    pub fn hear_data(
        &mut self,
        incoming: &mut IncomingData,
        envelope: Envelope,
        cx: &mut Context,
    ) -> bool {
        if !self.sense(envelope, cx) {
            return false;
        }
        incoming.is_answer = false;
        let data = &mut incoming.data;
        data.path.arrive(self.state.cache.is_some(), cx.now);
        data.provenance.hops = data.provenance.hops.saturating_add(1);
        self.tell_consistency(cx, |it, node| it.on_data(data, envelope, node));
        !data.path.is_pushed
            && !self.state.clock.forbids(data, cx.now)
            && self.show_data(data, envelope, cx)
    }

    /// The strategy's part of [`Self::hear_data`].
    #[inline]
    pub fn show_data(&mut self, data: &Data, envelope: Envelope, cx: &mut Context) -> bool {
        !self.state.is_cut_off(envelope.hop)
            && self.strategy.on_data(data, envelope, &mut Node::new(&mut self.state, cx))
    }
}

/// Where Data goes.
impl Stack {
    /// Offers Data to the store, and says whether this copy was kept. A vehicle does not cache what
    /// it has just produced.
    #[inline(always)]
    pub fn admit(&mut self, incoming: &IncomingData, is_solicited: bool, cx: &mut Context) -> bool {
        let (data, Some(cache)) = (&incoming.data, &mut self.state.cache) else { return false };
        if is_solicited {
            cache.restart_freshness(data, cx.now);
        }
        let is_own = is_solicited && self.applications.wait_for(data.name);
        let is_wanted = !incoming.is_answer && (is_own || !data.path.answers_revalidation);
        is_wanted && self.offer(data, is_solicited, is_own, cx)
    }

    /// Offers Data to the store like [`Self::admit`], but in a user's ndnSIM scenario. `is_own`
    /// says that an application waits for the Data.
    #[inline]
    pub fn offer(
        &mut self,
        data: &Data,
        is_solicited: bool,
        is_own: bool,
        cx: &mut Context,
    ) -> bool {
        let stage = Stage::Caching { name: data.name, is_own, is_kept: false };
        let node = &mut Node::at(stage, &mut self.state, cx);
        self.strategy.before_caching(data, is_solicited, node);
        let is_kept = matches!(node.stage, Stage::Caching { is_kept: true, .. });
        self.report_insertions(cx);
        is_kept
    }

    /// Sends Data to a face that has asked for it.
    #[inline]
    pub fn send_data(&mut self, incoming: &IncomingData, face: Face, cx: &mut Context) {
        let to = match face {
            Face::App => return self.applications.deliver(&incoming.data, &self.state, cx),
            Face::Radio => Hop::Broadcast,
            Face::Link(next) => Hop::Wire(next),
        };
        let mut outgoing = *incoming;
        self.mark_data(&mut outgoing, cx);
        let stage = Stage::Satisfied { is_answer: outgoing.is_answer };
        self.strategy.after_satisfy(outgoing.data, to, &mut Node::at(stage, &mut self.state, cx));
    }

    /// The part of [`Self::send_data`] that sets the Data's fields.
    #[inline(always)]
    pub fn mark_data(&mut self, outgoing: &mut IncomingData, cx: &mut Context) {
        let IncomingData { data, is_answer } = outgoing;
        data.path.leave(self.cache().map_or(0, Cache::capacity_u32));
        if let Some(cache) = self.state.cache.as_mut().filter(|_| !*is_answer) {
            let departure = Departure::new(cx.now, data.name, &mut data.fields);
            cache.admission().before_send_data(&mut departure.with_motion(cx.motion()));
            self.state.watch_policy(cx);
        }
    }
}
