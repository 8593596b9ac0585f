//! What a node sends when it is a flow's turn, and what it does when no answer comes.

use rand::Rng as _;
use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{Hop, Interest, Time};

use super::agenda::Agenda;
use super::config::Config;
use super::flow::{Asking, Chunk, Flow, Flows, Need, Role, Speech, Stock, Turn};
use super::load::Load;
use super::routing::{Ask, Route, Routing};
use super::waits::{Round, Waits};
use super::wire::{self, Audience, Burst, Cost, FlowId, Report, Status, Want};

/// A node repeats an Interest until the chance that no relay has it, times the chunks that it
/// names, is below this. The second is added in proportion to the square of the busy ratio.
const IDLE_RISK: f32 = 0.03;
const BUSY_RISK: f32 = 4.0;
const MOST_TRIES: u8 = 5;
/// A channel that is less busy than this has airtime to spare for floods and for blind repeats.
const QUIET_BUSY: f32 = 0.12;
/// On a quiet channel, a consumer floods after this many barren rounds.
const QUIET_ROUNDS: u8 = 3;
/// Up to this busy ratio, a consumer floods every other round after this many barren rounds.
const MODERATE_BUSY: f32 = 0.3;
const MODERATE_ROUNDS: u8 = 5;
/// A flood reaches the nodes that are at most this many transmissions farther from the producer
/// than the best of those before them.
const FLOOD_SLACK: f32 = 10.0;
/// What a flood is taken to cost, in transmissions of Data.
const FLOOD_COST: f32 = 10.0;
/// After this many barren rounds, a consumer asks those again that have sent a Nack.
const ROUNDS_PER_PARDON: u8 = 4;
/// After this many tries without an answer, any node with a cheaper way may step in for the relays.
const TRIES_BEFORE_SUBSTITUTES: u8 = 2;
/// A substitute's way may cost at most this share of the sender's way.
const SUBSTITUTE_COST: f32 = 0.9;
/// After this many tries, a helper gives the store up and chooses a way itself.
const HELPER_TRIES: u8 = 2;

/// The burst that the node is sending.
pub struct Sending {
    flow: FlowId,
    /// The chunks that are still to go, the first one last.
    chunks: Vec<u32>,
}

/// All that speaking may touch beside the flows.
pub struct Speaker<'a, 'n> {
    pub config: &'a Config,
    pub info: &'a NodeInfo,
    pub waits: &'a Waits,
    pub routing: &'a mut Routing,
    pub load: &'a Load,
    pub agenda: &'a mut Agenda,
    pub sending: &'a mut Option<Sending>,
    pub node: &'a mut Node<'n>,
}

impl Speaker<'_, '_> {
    pub fn speak(&mut self, flow: &mut Flow, speech: Speech) {
        match speech {
            Speech::Report => self.report(flow, Status::Received(flow.progress())),
            Speech::Data => {
                let burst = flow.sendable().take(self.config.burst.get().into());
                let mut chunks: Vec<u32> = burst.map(|it| it.name.chunk).collect();
                chunks.reverse();
                self.send_next(flow, chunks);
            }
            Speech::Interest => self.ask(flow),
        }
    }

    fn report(&mut self, flow: &mut Flow, status: Status) {
        flow.owes_report = false;
        self.node.send_message(Hop::Broadcast, &Report::new(flow.id.content, flow.stamp(), status));
    }

    /// The MAC has sent the node's last frame.
    pub fn go_on_with_burst(&mut self, flows: &mut Flows) {
        if let Some(Sending { flow, chunks }) = self.sending.take()
            && let Some(flow) = flows.get_mut(&flow)
        {
            self.send_next(flow, chunks);
        }
    }

    fn send_next(&mut self, flow: &mut Flow, mut chunks: Vec<u32>) {
        let now = self.node.now();
        chunks.retain(|it| flow.chunks.get(it).is_some_and(|it| it.need == Need::Wanted));
        while let Some(number) = chunks.pop() {
            let burst =
                Burst { stamp: flow.stamp(), progress: flow.progress(), left: chunks.len() as u8 };
            let Some(Chunk { stock: Stock::Held(held), need }) = flow.chunks.get_mut(&number)
            else {
                continue;
            };
            let mut data = *held;
            data.fields.set(&burst);
            *need = Need::Sent;
            if self.node.try_send_data(Hop::Broadcast, data) {
                self.agenda.hand_to_mac(now);
                *self.sending = Some(Sending { flow: flow.id, chunks });
                return;
            }
            // It has expired, and is fetched anew when it is next asked for.
            flow.chunks.remove(&number);
        }
        let repeats = self.load.busiest() < QUIET_BUSY && flow.take_spare_send();
        flow.turn = match repeats {
            true => self.waits.turn_of_repeat(now),
            false => self.waits.turn_after_data(0.0, now),
        };
        self.agenda.contend(flow, self.node);
    }

    fn ask(&mut self, flow: &mut Flow) {
        let Asking::Due { tries } = std::mem::replace(&mut flow.asking, Asking::Idle) else {
            return;
        };
        flow.drop_expired(self.info.interest_lifetime(), self.node.now());
        let Some(&first) = flow.missing().next().filter(|it| it.hop_limit > 0) else { return };
        if flow.is_own() && tries == 0 {
            self.start_round(flow);
        }
        let Some(route) = self.route(flow, tries) else {
            return match flow.role {
                Role::Carrier => flow.asking = Asking::Seeking { until: Time::MAX },
                _ => self.report(flow, Status::Nack),
            };
        };
        // A flood's Data takes many ways, so it asks for one chunk only.
        let later = flow.missing().skip(1).filter(|_| !route.audience.relays().is_empty());
        let more = wire::bits(first.name.chunk, later.map(|it| it.name.chunk));
        let chunks = 1 + more.count_ones() as usize;
        flow.named = route.audience.relays().into();
        flow.asking = self.expect_answer(flow, &route, chunks, tries + 1);
        let repeat = (tries > 0).then(|| self.bound_for_substitutes(flow, tries));
        let want = Want { stamp: flow.stamp(), audience: route.audience, repeat, more };
        let mut interest = Interest { nonce: self.node.rng().random(), ..first };
        interest.fields.set(&want);
        self.node.send_interest(Hop::Broadcast, interest);
        self.agenda.hand_to_mac(self.node.now());
    }

    fn start_round(&self, flow: &mut Flow) {
        if flow.barren_rounds == 0 {
            flow.asked = self.node.now();
        }
        flow.round = flow.round.wrapping_add(1);
        flow.barren_rounds = flow.barren_rounds.wrapping_add(1).max(1);
        if flow.barren_rounds.is_multiple_of(ROUNDS_PER_PARDON) {
            flow.excluded.clear();
        }
    }

    fn route(&self, flow: &Flow, tries: u8) -> Option<Route> {
        let ask = Ask {
            content: flow.id.content,
            is_relay: !flow.is_own(),
            busy: self.load.busy(),
            excluded: &flow.excluded,
        };
        match flow.role {
            Role::Store => None,
            Role::Helper(ref relays) if tries < HELPER_TRIES => {
                Some(self.routing.through(relays, self.node))
            }
            Role::Flooder { bound, .. } => Some(self.flood(flow, bound)),
            Role::Consumer if self.turns_to_flood(flow) => Some(self.flood(flow, Cost::MAX)),
            Role::Consumer => {
                self.routing.route(&ask, self.node).or_else(|| Some(self.flood(flow, Cost::MAX)))
            }
            _ => self.routing.route(&ask, self.node),
        }
    }

    /// Among buildings, links come and go sooner than adverts can tell.
    fn turns_to_flood(&self, flow: &Flow) -> bool {
        let (rounds, busy) = (flow.barren_rounds, self.load.busiest());
        let is_due_if_quiet = rounds > QUIET_ROUNDS && busy < QUIET_BUSY;
        let is_due = rounds > MODERATE_ROUNDS && rounds.is_multiple_of(2) && busy < MODERATE_BUSY;
        self.config.floods && (is_due_if_quiet || is_due)
    }

    fn flood(&self, flow: &Flow, bound: Cost) -> Route {
        let own = self.routing.cost(flow.id.content, self.node);
        let bound = own.map_or(bound, |it| bound.min(wire::cost_of(it + FLOOD_SLACK)));
        let age_ms = flow.age(self.node.now()).millis() as u32;
        Route {
            audience: Audience::Flood { bound, age_ms },
            cost: FLOOD_COST,
            loss: 0.0,
            busy: 0.0,
        }
    }

    /// What the node waits for after this many tries.
    fn expect_answer(
        &mut self,
        flow: &mut Flow,
        route: &Route,
        chunks: usize,
        tries: u8,
    ) -> Asking {
        let (now, busy) = (self.node.now(), route.busy.max(self.load.busy()));
        let failures = flow.barren_rounds.saturating_sub(1);
        let has_no_way = route.audience.is_everyone();
        flow.timeout = match has_no_way {
            true => self.waits.seek_timeout(failures, self.node),
            false => {
                let round = Round { chunks, cost: route.cost, busy, failures };
                self.waits.round_timeout(&round, self.node)
            }
        };
        let risk = route.loss.powi(tries.into()) * chunks as f32;
        if tries < MOST_TRIES && risk > IDLE_RISK + BUSY_RISK * busy * busy {
            let until = now + self.waits.echo_timeout(busy, self.node);
            self.agenda.time_out_at(until, flow.id, self.node);
            return Asking::Unanswered { tries, until };
        }
        // Only the consumer starts again. If relays did, their branches would multiply.
        if !flow.is_own() {
            return if has_no_way { Asking::Seeking { until: Time::MAX } } else { Asking::Idle };
        }
        let until = now + flow.timeout;
        self.agenda.time_out_at(until, flow.id, self.node);
        if has_no_way { Asking::Seeking { until } } else { Asking::Pending { until } }
    }

    fn bound_for_substitutes(&self, flow: &Flow, tries: u8) -> Cost {
        let own = self.routing.cost(flow.id.content, self.node);
        let own = own.filter(|_| tries >= TRIES_BEFORE_SUBSTITUTES);
        own.map_or(0, |it| wire::cost_of(it * SUBSTITUTE_COST))
    }

    /// The flow has set a timeout for now, which may no longer apply.
    pub fn time_out(&mut self, flow: &mut Flow) {
        let now = self.node.now();
        let tries = match flow.asking {
            Asking::Unanswered { tries, until } if until == now => tries,
            Asking::Pending { until } | Asking::Seeking { until } if until == now => 0,
            _ => return,
        };
        flow.named.iter().for_each(|&relay| self.routing.links.miss(relay));
        if matches!(flow.role, Role::Flooder { .. }) {
            flow.role = Role::Carrier;
        }
        flow.asking = Asking::Due { tries };
        flow.turn = Turn::new(flow.turn.from.max(now), flow.turn.for_data, Time::ZERO);
        self.agenda.contend(flow, self.node);
    }
}
