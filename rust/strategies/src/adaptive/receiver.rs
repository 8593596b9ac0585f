//! What each frame that a node hears does to its flows.

use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{Data, Envelope, Interest, NodeId, Time};

use super::agenda::Agenda;
use super::config::Config;
use super::flow::{Asking, Chunk, Flow, Flows, Need, Role, Stock, Turn, of_content};
use super::invitation::{Heard, Inviter};
use super::load::Load;
use super::routing::Routing;
use super::waits::Waits;
use super::wire::{Advert, Audience, Burst, Depth, Report, Status, Want};

/// A node does not pass a flood on once it has heard this many others do so.
const ENOUGH_ECHOES: u8 = 2;
/// A relay passes on another flow's Data only if its own consumer has asked within this time.
const STILL_WAITING: Time = Time::from_millis(100);
/// A Data may be sent more than once over a link that delivers less than this.
const WEAK_DELIVERY: f32 = 0.4;
/// A relay repairs a loss unasked only while the channel is less busy than this.
const REPAIR_BUSY: f32 = 0.5;
/// The first advert to arrive is often a lucky one from afar, so a seeker waits for more.
const ADVERTS_SETTLE: Time = Time::from_millis(30);
/// A consumer with no way floods more often than this. After so long a silence, it is out of reach.
const OUT_OF_REACH: Time = Time::from_millis(1500);

/// All that hearing a frame may touch beside the flows.
pub struct Hearer<'a, 'n> {
    pub config: &'a Config,
    pub info: &'a NodeInfo,
    pub waits: &'a Waits,
    pub load: &'a Load,
    pub routing: &'a mut Routing,
    pub agenda: &'a mut Agenda,
    pub node: &'a mut Node<'n>,
}

impl Hearer<'_, '_> {
    /// Says whether the forwarder is to take the Interest itself. It gets the other chunks here.
    pub fn interest(&mut self, flows: &mut Flows, heard: &Heard) -> bool {
        let Heard { interest, want, from } = *heard;
        let (id, round) = (want.stamp.flow(interest.name.content), want.stamp.round);
        if want.audience.is_everyone() {
            self.routing.gradient.answer_seeker(self.node);
        }
        let Self { config, info, waits, .. } = *self;
        let inviter = Inviter { config, info, waits, routing: self.routing };
        let (invitation, now) = (inviter.invitation(heard, self.node), self.node.now());
        if invitation.is_some() {
            let new = || Flow::new(id, Role::Bystander, round.wrapping_sub(1), now);
            flows.entry(id).or_insert_with(new);
        }
        let Some(flow) = flows.get_mut(&id) else { return false };
        // Rounds wrap round, as TCP's sequence numbers do. A carrier may have missed any number.
        let rounds_ahead = round.wrapping_sub(flow.round) as i8;
        if flow.is_own() || rounds_ahead < 0 && !flow.is_stale(now) {
            if rounds_ahead == 0 && !want.audience.relays().is_empty() {
                self.acknowledge(flow);
            }
            return false;
        }
        let is_invited = invitation.is_some();
        self.take_part(flow, heard, invitation);
        let mut is_taken = false;
        if want.stamp.depth < flow.depth {
            flow.exclude(from);
            is_taken = self.take_chunks(flow, interest, want, is_invited);
            // Another relay of its asker has passed the Interest on, and has not named this one.
            if !is_invited && want.stamp.depth > flow.asker_depth && flow.asking == Asking::FIRST {
                flow.asking = Asking::Idle;
            }
        } else {
            self.hear_echo(flow, want);
        }
        self.agenda.contend(flow, self.node);
        is_taken
    }

    /// Sets a relay's round, role and turn, and what is wanted of it again.
    fn take_part(&mut self, flow: &mut Flow, heard: &Heard, invitation: Option<(Role, Turn)>) {
        let (Heard { interest, want, from }, now) = (*heard, self.node.now());
        let (is_new_round, is_invited) = (want.stamp.round != flow.round, invitation.is_some());
        if is_new_round {
            flow.enter_round(want.stamp.round, now);
        }
        let relays = want.audience.relays().len();
        let last = || (Role::Bystander, self.waits.turn_as_relay(relays, relays, now));
        let (role, turn) = invitation.unwrap_or_else(last);
        if is_invited && flow.role == Role::Bystander {
            let distance_m = self.routing.links.distance_m(from, self.node).max(1.0);
            flow.asker_depth = want.stamp.depth;
            flow.depth = want.stamp.depth.saturating_add(distance_m as Depth);
            flow.role = role;
            flow.asking = Asking::FIRST;
        }
        let is_from_downstream = want.stamp.depth < flow.depth;
        if is_new_round || is_invited && is_from_downstream {
            flow.spare_sends =
                if is_invited && self.is_weak(from) { self.config.repeats } else { 0 };
            flow.turn = Turn { from: now.max(flow.turn.from), ..turn };
        }
        if is_new_round || is_from_downstream && want.repeat.is_some() {
            flow.renew_needs(want.chunks(interest.name), want.stamp.depth);
        }
    }

    fn is_weak(&self, neighbour: NodeId) -> bool {
        self.routing.links.delivery_to(neighbour, self.node) < WEAK_DELIVERY
    }

    /// Brings the flow's chunks up to date with an Interest from nearer the consumer. Says whether
    /// the forwarder is to take the Interest itself.
    fn take_chunks(
        &mut self,
        flow: &mut Flow,
        heard: &Interest,
        want: &Want,
        is_invited: bool,
    ) -> bool {
        let (now, first) = (self.node.now(), heard.name.chunk);
        // An in-record is renewed well before it ends.
        let renewal = heard.lifetime_or(self.info.interest_lifetime()) * 0.5;
        let is_current = |known: &Chunk| match &known.stock {
            Stock::Taken(since) | Stock::Missing(_, since) => !is_invited || now - *since < renewal,
            Stock::Held(_) => true,
        };
        let (mut earlier, mut is_taken) = (std::mem::take(&mut flow.chunks), false);
        for number in want.chunks(heard.name) {
            let chunk = match earlier.remove(&number).filter(is_current) {
                Some(known) => known,
                None if is_invited => {
                    match number == first {
                        true => is_taken = true,
                        false => self.node.take_interest(heard, number),
                    }
                    Chunk { stock: Stock::Taken(now), need: Need::Wanted }
                }
                None => continue,
            };
            flow.furthest = flow.furthest.max(number);
            flow.chunks.insert(number, chunk);
        }
        // What a relay does not name has come that far, but may yet be lost beyond it.
        if want.stamp.depth > 0 {
            let recent = earlier.split_off(&first.saturating_sub(u64::BITS)).into_iter();
            flow.chunks.extend(recent.map(|(at, it)| (at, Chunk { need: Need::Covered, ..it })));
        }
        is_taken
    }

    /// A node that is at least as deep has passed the Interest on.
    fn hear_echo(&mut self, flow: &mut Flow, want: &Want) {
        if let (Role::Flooder { echoes, .. }, Audience::Flood { .. }) =
            (&mut flow.role, &want.audience)
        {
            *echoes = echoes.saturating_add(1);
            if *echoes < ENOUGH_ECHOES {
                return;
            }
        }
        self.acknowledge(flow);
    }

    /// A deeper node has the Interest, so this one need not send it.
    fn acknowledge(&mut self, flow: &mut Flow) {
        flow.asking = match flow.asking {
            Asking::Idle | Asking::Seeking { .. } => return,
            _ if flow.is_own() => {
                let until = self.node.now() + flow.timeout;
                self.agenda.time_out_at(until, flow.id, self.node);
                Asking::Pending { until }
            }
            _ => Asking::Idle,
        };
    }

    /// The forwarder takes the Data next, and hands it to the flows that wait for it.
    pub fn data(&mut self, flows: &mut Flows, data: &Data, envelope: Envelope) {
        let (name, burst, now) = (data.name, data.fields.get::<Burst>(), self.node.now());
        let frame = self.waits.airtime(envelope.bytes).max(self.node.send_gap());
        let end = now + frame * f64::from(burst.map_or(0, |it| it.left));
        if let Some(burst) = burst.filter(|_| self.config.yields) {
            self.agenda.reserve(burst.stamp.flow(name.content), end, now);
        }
        for flow in of_content(flows, name.content) {
            let ours = burst.filter(|it| it.stamp.label == flow.id.label);
            let (is_own, is_recent) = (flow.is_own(), now - flow.asked < STILL_WAITING);
            let missed =
                flow.chunks.get_mut(&name.chunk).filter(|it| !matches!(it.stock, Stock::Held(_)));
            match (ours, missed) {
                (None, None) => continue,
                _ if is_own => {
                    flow.receive(name.chunk, envelope.from, self.is_weak(envelope.from));
                    flow.turn = self.waits.turn_of_consumer(end);
                    flow.asking = if ours.is_some() { Asking::FIRST } else { flow.asking };
                }
                (Some(burst), _) => self.data_at_relay(flow, burst, end),
                (None, Some(_)) if is_recent => flow.turn = self.waits.turn_after_data(-1.0, end),
                (None, Some(chunk)) => chunk.need = Need::Covered,
            }
            self.agenda.contend(flow, self.node);
        }
    }

    fn data_at_relay(&mut self, flow: &mut Flow, burst: Burst, end: Time) {
        let lead_m = f32::from(burst.stamp.depth) - f32::from(flow.depth);
        flow.turn = self.waits.turn_after_data(lead_m / self.routing.links.range_m(), end);
        if burst.stamp.depth <= flow.depth {
            flow.cover(burst.progress, burst.stamp.depth);
            let is_next = (flow.asker_depth..flow.depth).contains(&burst.stamp.depth);
            let has_room = self.config.repairs && self.load.busiest() < REPAIR_BUSY;
            if is_next && has_room && flow.role != Role::Bystander {
                flow.repair();
            }
        } else if burst.stamp.round == flow.round {
            self.acknowledge(flow);
        }
    }

    pub fn report(&mut self, flow: &mut Flow, report: &Report, from: NodeId) {
        match report.status {
            Status::Received(progress) if !flow.is_own() => flow.cover(progress, 0),
            Status::Nack if report.stamp.round == flow.round => self.hear_nack(flow, from),
            _ => {}
        }
    }

    /// A node that has asked the sender tries another way.
    fn hear_nack(&mut self, flow: &mut Flow, from: NodeId) {
        flow.exclude(from);
        if !flow.named.contains(&from) {
            return;
        }
        if matches!(flow.role, Role::Helper(_)) {
            flow.role = Role::Relay;
        }
        flow.turn = self.waits.turn_after_nack(self.node.now());
        flow.asking = Asking::FIRST;
        self.agenda.contend(flow, self.node);
    }

    /// The advert may show a way to the flows that have none.
    pub fn advert(&mut self, flows: &mut Flows, advert: &Advert) {
        if advert.way.is_none() && !self.info.vehicles_produce() {
            return;
        }
        let now = self.node.now();
        for flow in flows.values_mut().filter(|it| !it.id.content.is_of_application()) {
            let Asking::Seeking { until } = flow.asking else { continue };
            let carries = self.config.carries && now - flow.asked > OUT_OF_REACH;
            let soon = now + ADVERTS_SETTLE;
            if until > soon && (flow.is_own() || carries) {
                flow.asking = Asking::Seeking { until: soon };
                self.agenda.time_out_at(soon, flow.id, self.node);
            }
        }
    }
}
