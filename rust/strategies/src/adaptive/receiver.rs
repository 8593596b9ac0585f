//! How each frame that a node hears changes its flows.

use vndn_core::{Data, Envelope, NodeId, Time};

use super::flow::{Chunk, ChunkState, Flow, Flows, InterestState, Need, Role, Turn, of_content};
use super::handler::Handler;
use super::invitation::Heard;
use super::wire::{Advert, Batch, Burst, Depth, NextHops, Report, Status};

/// A node does not forward a flood once it has heard this many others do so.
const MAX_DUPLICATES: u8 = 2;
/// A relay forwards another flow's Data only if its own consumer has asked within this time.
const RECENT_REQUEST: Time = Time::from_millis(100);
/// A Data may be sent more than once over a link whose delivery ratio is below this.
const WEAK_DELIVERY: f32 = 0.4;
/// A relay repairs a loss unasked only below this busy ratio.
const MAX_BUSY_FOR_REPAIRS: f32 = 0.5;
/// The first advert often comes from far away by luck, so a node with no path waits for more.
const WAIT_FOR_ADVERTS: Time = Time::from_millis(30);
/// A consumer with no path floods more often than this. After a longer silence it is out of reach.
const CARRY_AFTER: Time = Time::from_millis(1500);

impl Handler<'_, '_> {
    /// Says whether the forwarder must take the Interest. Its other chunks are handed over here.
    pub fn hear_interest(&mut self, flows: &mut Flows, heard: &Heard) -> bool {
        let Heard { interest, batch, from } = *heard;
        let (now, round) = (self.node.now(), batch.header.round);
        let id = batch.header.flow(interest.name.content);
        if batch.next_hops.is_unbounded_flood() {
            self.routing.gradient.offer_path(self.node);
        }
        let invitation = self.invitation(heard);
        let is_invited = invitation.is_some();
        if is_invited {
            let new = || Flow::new(id, Role::Bystander, round.wrapping_sub(1), now);
            flows.entry(id).or_insert_with(new);
        }
        let Some(flow) = flows.get_mut(&id) else { return false };
        // Rounds wrap around, like TCP's sequence numbers. A carrier may have missed any number.
        let rounds_ahead = round.wrapping_sub(flow.round) as i8;
        if flow.is_own() || rounds_ahead < 0 && !flow.is_stale(now) {
            if rounds_ahead == 0 && !batch.next_hops.relays().is_empty() {
                self.acknowledge(flow);
            }
            return false;
        }
        self.join_round(flow, heard, invitation);
        let mut is_taken = false;
        if batch.header.depth < flow.depth {
            flow.exclude(from);
            is_taken = self.take_chunks(flow, heard, is_invited);
            // Another relay of the downstream node has forwarded it, and has not named this one.
            let is_from_sibling = batch.header.depth > flow.downstream_depth;
            if !is_invited && is_from_sibling && flow.interest == InterestState::FIRST_TRY {
                flow.interest = InterestState::Idle;
            }
        } else {
            self.hear_duplicate(flow, batch);
        }
        self.scheduler.contend(flow, self.node);
        is_taken
    }

    /// Sets a relay's round, role and turn, and which chunks are wanted again.
    fn join_round(&mut self, flow: &mut Flow, heard: &Heard, invitation: Option<(Role, Turn)>) {
        let Heard { interest, batch, from } = *heard;
        let (now, is_invited) = (self.node.now(), invitation.is_some());
        let is_new_round = batch.header.round != flow.round;
        if is_new_round {
            flow.enter_round(batch.header.round, now);
        }
        let relays = batch.next_hops.relays().len();
        let last = || (Role::Bystander, self.waits.turn_as_relay(relays, relays, now));
        let (role, turn) = invitation.unwrap_or_else(last);
        if is_invited && flow.role == Role::Bystander {
            let distance_m = self.routing.links.distance_m(from, self.node).max(1.0);
            flow.downstream_depth = batch.header.depth;
            flow.depth = batch.header.depth.saturating_add(distance_m as Depth);
            flow.role = role;
            flow.interest = InterestState::FIRST_TRY;
        }
        let is_from_downstream = batch.header.depth < flow.depth;
        if is_new_round || is_invited && is_from_downstream {
            flow.repeats_left =
                if is_invited && self.is_weak(from) { self.config.repeats } else { 0 };
            flow.turn = Turn { from: now.max(flow.turn.from), ..turn };
        }
        if is_new_round || is_from_downstream && batch.retry_bound.is_some() {
            flow.renew_needs(batch.chunks(interest.name), batch.header.depth);
        }
    }

    fn is_weak(&self, neighbour: NodeId) -> bool {
        self.routing.links.delivery_to(neighbour, self.node) < WEAK_DELIVERY
    }

    /// Updates the chunks from a downstream node's Interest. Says whether the forwarder takes it.
    fn take_chunks(&mut self, flow: &mut Flow, heard: &Heard, is_invited: bool) -> bool {
        let Heard { interest, batch, .. } = *heard;
        let (now, first) = (self.node.now(), interest.name.chunk);
        // An in-record is renewed well before it ends.
        let renewal = interest.lifetime_or(self.info.interest_lifetime()) * 0.5;
        let is_current = |known: &Chunk| match &known.state {
            ChunkState::Taken(since) | ChunkState::Missing { since, .. } => {
                !is_invited || now - *since < renewal
            }
            ChunkState::Held(_) => true,
        };
        let mut earlier = std::mem::take(&mut flow.chunks);
        let mut is_taken = false;
        for number in batch.chunks(interest.name) {
            let chunk = match earlier.remove(&number).filter(is_current) {
                Some(known) => known,
                None if is_invited => {
                    if number == first {
                        is_taken = true;
                    } else {
                        self.node.take_interest(interest, number);
                    }
                    Chunk { state: ChunkState::Taken(now), need: Need::Wanted }
                }
                None => continue,
            };
            flow.highest_chunk = flow.highest_chunk.max(number);
            flow.chunks.insert(number, chunk);
        }
        // A chunk that a relay does not ask for has reached it, but may still be lost further down.
        if batch.header.depth > 0 {
            let recent = earlier.split_off(&first.saturating_sub(u64::BITS)).into_iter();
            flow.chunks.extend(recent.map(|(at, it)| (at, Chunk { need: Need::Satisfied, ..it })));
        }
        is_taken
    }

    /// Handles a copy of the Interest from a node that is at least as far from the consumer.
    fn hear_duplicate(&mut self, flow: &mut Flow, batch: &Batch) {
        if let Role::Flooder { duplicates, .. } = &mut flow.role
            && let NextHops::Flood { .. } = batch.next_hops
        {
            *duplicates = duplicates.saturating_add(1);
            if *duplicates < MAX_DUPLICATES {
                return;
            }
        }
        self.acknowledge(flow);
    }

    /// An upstream node has the Interest, so this node need not send it.
    fn acknowledge(&mut self, flow: &mut Flow) {
        flow.interest = match flow.interest {
            InterestState::Idle | InterestState::NoPath { .. } => return,
            _ if flow.is_own() => {
                let until = self.node.now() + flow.timeout;
                self.scheduler.time_out_at(until, flow.id, self.node);
                InterestState::Pending { until }
            }
            _ => InterestState::Idle,
        };
    }

    /// The forwarder takes the Data next, and hands it to the flows that wait for it.
    pub fn hear_data(&mut self, flows: &mut Flows, data: &Data, envelope: Envelope) {
        let (name, now) = (data.name, self.node.now());
        let burst = data.fields.get::<Burst>();
        let frame = self.waits.airtime(envelope.bytes).max(self.node.send_gap());
        let end = now + frame * f64::from(burst.map_or(0, |it| it.left));
        if let Some(burst) = burst.filter(|_| self.config.yields) {
            self.scheduler.reserve(burst.header.flow(name.content), end, now);
        }
        for flow in of_content(flows, name.content) {
            let of_flow = burst.filter(|it| it.header.label == flow.id.label);
            let is_own = flow.is_own();
            let is_recent = now - flow.round_start < RECENT_REQUEST;
            let missed = flow.chunks.get_mut(&name.chunk).filter(|it| !it.is_held());
            match (of_flow, missed) {
                (None, None) => continue,
                _ if is_own => {
                    flow.receive(name.chunk, envelope.from, self.is_weak(envelope.from));
                    flow.turn = self.waits.turn_of_consumer(end);
                    if of_flow.is_some() {
                        flow.interest = InterestState::FIRST_TRY;
                    }
                }
                (Some(burst), _) => self.data_at_relay(flow, burst, end),
                (None, Some(_)) if is_recent => flow.turn = self.waits.turn_after_data(-1.0, end),
                (None, Some(chunk)) => chunk.need = Need::Satisfied,
            }
            self.scheduler.contend(flow, self.node);
        }
    }

    fn data_at_relay(&mut self, flow: &mut Flow, burst: Burst, end: Time) {
        let lead_m = f32::from(burst.header.depth) - f32::from(flow.depth);
        flow.turn = self.waits.turn_after_data(lead_m / self.routing.links.range_m(), end);
        if burst.header.depth <= flow.depth {
            flow.note_progress(burst.progress, burst.header.depth);
            let is_next = (flow.downstream_depth..flow.depth).contains(&burst.header.depth);
            let has_room = self.config.repairs && self.load.busiest() < MAX_BUSY_FOR_REPAIRS;
            if is_next && has_room && flow.role != Role::Bystander {
                flow.repair();
            }
        } else if burst.header.round == flow.round {
            self.acknowledge(flow);
        }
    }

    pub fn hear_report(&mut self, flow: &mut Flow, report: &Report, from: NodeId) {
        match report.status {
            Status::Received(progress) if !flow.is_own() => flow.note_progress(progress, 0),
            Status::Nack if report.header.round == flow.round => self.hear_nack(flow, from),
            _ => {}
        }
    }

    /// If this node has asked the Nack's sender, it tries another path.
    fn hear_nack(&mut self, flow: &mut Flow, from: NodeId) {
        flow.exclude(from);
        if !flow.named.contains(&from) {
            return;
        }
        if matches!(flow.role, Role::StoreRelay(_)) {
            flow.role = Role::Relay;
        }
        flow.turn = self.waits.turn_after_nack(self.node.now());
        flow.interest = InterestState::FIRST_TRY;
        self.scheduler.contend(flow, self.node);
    }

    /// The advert may show a path to the flows that have none.
    pub fn hear_advert(&mut self, flows: &mut Flows, advert: &Advert) {
        if advert.path.is_none() && !self.info.vehicles_produce() {
            return;
        }
        let now = self.node.now();
        for flow in flows.values_mut().filter(|it| !it.id.content.is_of_application()) {
            let InterestState::NoPath { until } = flow.interest else { continue };
            let carries = self.config.carries && now - flow.round_start > CARRY_AFTER;
            let soon = now + WAIT_FOR_ADVERTS;
            if until > soon && (flow.is_own() || carries) {
                flow.interest = InterestState::NoPath { until: soon };
                self.scheduler.time_out_at(soon, flow.id, self.node);
            }
        }
    }
}
