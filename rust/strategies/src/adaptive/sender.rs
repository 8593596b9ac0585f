//! What a node sends when it is a flow's turn, and what it does when no answer comes.

use rand::Rng as _;
use vndn_core::{Hop, Interest, Time};

use super::flow::{Chunk, ChunkState, Flow, Flows, InterestState, Need, NextPacket, Role, Turn};
use super::handler::Handler;
use super::routing::{Route, RouteQuery};
use super::scheduler::OwnBurst;
use super::waits::Round;
use super::wire::{self, Batch, Burst, Cost, NextHops, Report, Status};

/// The *risk* of an Interest is the chance that no relay has it, times the chunks that it asks for.
/// A node repeats it until the risk is below `IDLE_RISK` + `BUSY_RISK` × the squared busy ratio.
const IDLE_RISK: f32 = 0.03;
const BUSY_RISK: f32 = 4.0;
const MAX_TRIES: u8 = 5;
/// Below this busy ratio, a channel has spare airtime for floods and for unasked repeats.
const QUIET_BUSY: f32 = 0.12;
/// On a quiet channel, a consumer floods after this many rounds without Data.
const QUIET_ROUNDS: u8 = 3;
/// Up to this busy ratio, a consumer floods every other round, after this many rounds without Data.
const MODERATE_BUSY: f32 = 0.3;
const MODERATE_ROUNDS: u8 = 5;
/// A flood reaches the nodes whose path costs at most this many transmissions more than the
/// cheapest path of any node that has forwarded it.
const FLOOD_SLACK: f32 = 10.0;
/// The assumed cost of a flood, in transmissions of Data.
const FLOOD_COST: f32 = 10.0;
/// A consumer clears its list of Nack senders every this many rounds without Data.
const NACK_EXCLUSION_ROUNDS: u8 = 4;
/// After this many unanswered tries, any node with a cheaper path may substitute for the relays.
const TRIES_BEFORE_SUBSTITUTES: u8 = 2;
/// A substitute's path may cost at most this share of the sender's path.
const SUBSTITUTE_COST_SHARE: f32 = 0.9;
/// After this many tries, a relay to a store gives that store up and chooses a route itself.
const STORE_RELAY_TRIES: u8 = 2;

impl Handler<'_, '_> {
    pub fn send(&mut self, flow: &mut Flow, packet: NextPacket) {
        match packet {
            NextPacket::Report => self.send_report(flow, Status::Received(flow.progress())),
            NextPacket::Data => {
                let burst = flow.sendable().take(self.config.burst.get().into());
                let mut chunks: Vec<u32> = burst.map(|it| it.name.chunk).collect();
                chunks.reverse();
                self.send_next_data(flow, chunks);
            }
            NextPacket::Interest => self.send_interest(flow),
        }
    }

    fn send_report(&mut self, flow: &mut Flow, status: Status) {
        flow.is_report_due = false;
        let report = Report::new(flow.id.content, flow.header(), status);
        self.node.send_message(Hop::Broadcast, &report);
    }

    /// Call this when the MAC has sent the node's last frame.
    pub fn continue_burst(&mut self, flows: &mut Flows) {
        if let Some(OwnBurst { flow, chunks }) = self.scheduler.own_burst.take()
            && let Some(flow) = flows.get_mut(&flow)
        {
            self.send_next_data(flow, chunks);
        }
    }

    fn send_next_data(&mut self, flow: &mut Flow, mut chunks: Vec<u32>) {
        let now = self.node.now();
        chunks.retain(|it| flow.chunks.get(it).is_some_and(|it| it.need == Need::Wanted));
        while let Some(number) = chunks.pop() {
            let left = chunks.len() as u8;
            let burst = Burst { header: flow.header(), progress: flow.progress(), left };
            let Some(Chunk { state: ChunkState::Held(held), need }) = flow.chunks.get_mut(&number)
            else {
                continue;
            };
            let mut data = *held;
            data.fields.set(&burst);
            *need = Need::Sent;
            if self.node.try_send_data(Hop::Broadcast, data) {
                self.scheduler.hand_to_mac(now);
                self.scheduler.own_burst = Some(OwnBurst { flow: flow.id, chunks });
                return;
            }
            // The Data has expired, and is fetched again when it is next asked for.
            flow.chunks.remove(&number);
        }
        let repeats = self.load.busiest() < QUIET_BUSY && flow.take_repeat();
        flow.turn = if repeats {
            self.waits.turn_of_repeat(now)
        } else {
            self.waits.turn_after_data(0.0, now)
        };
        self.scheduler.contend(flow, self.node);
    }

    fn send_interest(&mut self, flow: &mut Flow) {
        let InterestState::Due { tries } = flow.interest else { return };
        flow.interest = InterestState::Idle;
        flow.drop_expired(self.info.interest_lifetime(), self.node.now());
        let Some(&first) = flow.missing().next().filter(|it| it.hop_limit > 0) else { return };
        if flow.is_own() && tries == 0 {
            self.start_round(flow);
        }
        let Some(route) = self.route(flow, tries) else {
            return match flow.role {
                Role::Carrier => flow.interest = InterestState::CARRIED,
                _ => self.send_report(flow, Status::Nack),
            };
        };
        // A flood's Data takes many paths, so a flood asks for one chunk only.
        let others = flow.missing().skip(1).filter(|_| !route.next_hops.relays().is_empty());
        let later = wire::bits(first.name.chunk, others.map(|it| it.name.chunk));
        let chunks = 1 + later.count_ones() as usize;
        flow.named = route.next_hops.relays().into();
        flow.interest = self.wait(flow, &route, chunks, tries + 1);
        let retry_bound = (tries > 0).then(|| self.substitute_bound(flow, tries));
        let batch = Batch { header: flow.header(), next_hops: route.next_hops, retry_bound, later };
        let mut interest = Interest { nonce: self.node.rng().random(), ..first };
        interest.fields.set(&batch);
        self.node.send_interest(Hop::Broadcast, interest);
        self.scheduler.hand_to_mac(self.node.now());
    }

    fn start_round(&self, flow: &mut Flow) {
        if flow.rounds_without_data == 0 {
            flow.round_start = self.node.now();
        }
        flow.round = flow.round.wrapping_add(1);
        flow.rounds_without_data = flow.rounds_without_data.wrapping_add(1).max(1);
        if flow.rounds_without_data.is_multiple_of(NACK_EXCLUSION_ROUNDS) {
            flow.excluded.clear();
        }
    }

    fn route(&self, flow: &Flow, tries: u8) -> Option<Route> {
        let query = RouteQuery {
            content: flow.id.content,
            is_relay: !flow.is_own(),
            busy: self.load.busy(),
            excluded: &flow.excluded,
        };
        match flow.role {
            Role::Store => None,
            Role::StoreRelay(ref relays) if tries < STORE_RELAY_TRIES => {
                Some(self.routing.through(relays, self.node))
            }
            Role::Flooder { bound, .. } => Some(self.flood(flow, bound)),
            Role::Consumer if self.should_flood(flow) => Some(self.flood(flow, Cost::MAX)),
            Role::Consumer => {
                self.routing.route(&query, self.node).or_else(|| Some(self.flood(flow, Cost::MAX)))
            }
            _ => self.routing.route(&query, self.node),
        }
    }

    /// Among buildings, links change faster than adverts can report.
    fn should_flood(&self, flow: &Flow) -> bool {
        let rounds = flow.rounds_without_data;
        let busy = self.load.busiest();
        let is_due_if_quiet = rounds > QUIET_ROUNDS && busy < QUIET_BUSY;
        let is_due = rounds > MODERATE_ROUNDS && rounds.is_multiple_of(2) && busy < MODERATE_BUSY;
        self.config.floods && (is_due_if_quiet || is_due)
    }

    fn flood(&self, flow: &Flow, bound: Cost) -> Route {
        let own = self.routing.cost(flow.id.content, self.node);
        let bound = own.map_or(bound, |it| bound.min(wire::cost_of(it + FLOOD_SLACK)));
        let age_ms = flow.age(self.node.now()).millis() as u32;
        let next_hops = NextHops::Flood { bound, age_ms };
        Route { next_hops, cost: FLOOD_COST, loss: 0.0, busy: 0.0 }
    }

    /// What the node waits for after this many tries.
    fn wait(&mut self, flow: &mut Flow, route: &Route, chunks: usize, tries: u8) -> InterestState {
        let (now, busy) = (self.node.now(), route.busy.max(self.load.busy()));
        let failures = flow.rounds_without_data.saturating_sub(1);
        let has_no_path = route.next_hops.is_unbounded_flood();
        flow.timeout = if has_no_path {
            self.waits.flood_timeout(failures, self.node)
        } else {
            let round = Round { chunks, cost: route.cost, busy, failures };
            self.waits.round_timeout(&round, self.node)
        };
        let risk = route.loss.powi(tries.into()) * chunks as f32;
        if tries < MAX_TRIES && risk > IDLE_RISK + BUSY_RISK * busy * busy {
            let until = now + self.waits.ack_timeout(busy, self.node);
            self.scheduler.time_out_at(until, flow.id, self.node);
            return InterestState::AwaitingAck { tries, until };
        }
        // Only the consumer starts again. If relays did, their branches would multiply.
        if !flow.is_own() {
            return if has_no_path { InterestState::CARRIED } else { InterestState::Idle };
        }
        let until = now + flow.timeout;
        self.scheduler.time_out_at(until, flow.id, self.node);
        if has_no_path { InterestState::NoPath { until } } else { InterestState::Pending { until } }
    }

    fn substitute_bound(&self, flow: &Flow, tries: u8) -> Cost {
        let own = self.routing.cost(flow.id.content, self.node);
        let own = own.filter(|_| tries >= TRIES_BEFORE_SUBSTITUTES);
        own.map_or(0, |it| wire::cost_of(it * SUBSTITUTE_COST_SHARE))
    }

    /// Handles a timeout of the flow, which may no longer apply.
    pub fn time_out(&mut self, flow: &mut Flow) {
        let now = self.node.now();
        let tries = match flow.interest {
            InterestState::AwaitingAck { tries, until } if until == now => tries,
            InterestState::Pending { until } | InterestState::NoPath { until } if until == now => 0,
            _ => return,
        };
        flow.named.iter().for_each(|&relay| self.routing.links.note_unanswered(relay));
        if matches!(flow.role, Role::Flooder { .. }) {
            flow.role = Role::Carrier;
        }
        flow.interest = InterestState::Due { tries };
        flow.turn = Turn::new(flow.turn.from.max(now), flow.turn.data_wait, Time::ZERO);
        self.scheduler.contend(flow, self.node);
    }
}
