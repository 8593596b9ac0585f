//! The strategy of one node: its parts, and which of them each trigger goes to.

use rand::Rng as _;
use vndn_core::strategy::{Node, NodeInfo, Pending, Provider, Strategy, Timer};
use vndn_core::{Data, Encoded, Envelope, Hop, Interest, Packet, Time};

use super::config::Config;
use super::flow::{Chunk, ChunkState, Flow, Flows, InterestState, Need, Role, of_content};
use super::gradient::ADVERTISE;
use super::handler::Handler;
use super::invitation::Heard;
use super::load::{Load, SAMPLE};
use super::routing::Routing;
use super::scheduler::{Scheduler, TICK, TIMEOUT};
use super::waits::Waits;
use super::wire::{self, Advert, Batch, FlowId, Report};

/// A producer's rounds may be fast while its busy ratio is below this.
const MAX_BUSY_FOR_FAST_ROUNDS: f32 = 0.4;
const SWEEP_PERIOD: Time = Time::from_millis(500);

pub struct Adaptive {
    config: Config,
    info: NodeInfo,
    waits: Waits,
    routing: Routing,
    load: Load,
    scheduler: Scheduler,
    flows: Flows,
    last_sweep: Time,
}

impl Adaptive {
    pub fn new(config: Config, info: NodeInfo) -> Self {
        Self {
            waits: Waits::new(&info),
            routing: Routing::new(config, info.clone()),
            load: Load::default(),
            scheduler: Scheduler::new(info.processing()),
            flows: Flows::new(),
            last_sweep: Time::ZERO,
            config,
            info,
        }
    }

    fn handler<'a, 'n>(&'a mut self, node: &'a mut Node<'n>) -> (Handler<'a, 'n>, &'a mut Flows) {
        let Self { config, info, waits, load, routing, scheduler, flows, .. } = self;
        (Handler { config, info, waits, load, routing, scheduler, node }, flows)
    }

    /// Call this when the node has heard or made an Interest, or carries one.
    fn keep_active(&mut self, node: &mut Node) {
        self.routing.gradient.keep_active(node);
        self.load.start(node);
        self.sweep(node.now());
    }

    fn sweep(&mut self, now: Time) {
        if now - self.last_sweep > SWEEP_PERIOD {
            self.last_sweep = now;
            let lifetime = self.info.interest_lifetime();
            self.flows.retain(|_, flow| {
                flow.drop_expired(lifetime, now);
                if flow.is_stale(now) && !flow.is_own() {
                    flow.keep_only_carried();
                }
                !flow.is_stale(now) || !flow.chunks.is_empty()
            });
        }
    }

    fn advertise(&mut self, node: &mut Node) {
        let has_room = self.load.busy() < MAX_BUSY_FOR_FAST_ROUNDS && node.send_gap() == Time::ZERO;
        if !self.routing.gradient.take_due(self.config.brisk_rounds && has_room, node) {
            return;
        }
        self.sweep(node.now());
        let is_carrying = self.config.carries && self.flows.values().any(Flow::is_carried);
        if is_carrying {
            self.keep_active(node);
        }
        let advert = self.routing.next_advert(self.load.percent(), is_carrying, node);
        self.load.set_busy_on_path(advert.path.map_or(0.0, |it| wire::share_of(it.busiest)));
        node.send_message(Hop::Broadcast, &advert);
    }

    /// Adds a chunk that the node's application wants, and that its store does not have.
    fn add_own_interest(&mut self, interest: Interest, node: &mut Node) {
        let (name, now) = (interest.name, node.now());
        self.keep_active(node);
        let own = of_content(&mut self.flows, name.content).find(|it| it.accepts(name.chunk));
        let id = own.map_or_else(
            || FlowId { content: name.content, label: node.rng().random() },
            |flow| flow.id,
        );
        let flow = self.flows.entry(id).or_insert_with(|| Flow::new(id, Role::Consumer, 0, now));
        if flow.chunks.is_empty() || flow.interest == InterestState::Idle {
            flow.interest = InterestState::FIRST_TRY;
            flow.turn.interest_wait = Time::ZERO;
            // The Interest says as much as a report would.
            flow.is_report_due &= !flow.chunks.is_empty();
        }
        let state = ChunkState::Missing { interest, since: now };
        flow.chunks.insert(name.chunk, Chunk { state, need: Need::Wanted });
        flow.highest_chunk = flow.highest_chunk.max(name.chunk);
        self.scheduler.contend(flow, node);
    }
}

impl Strategy for Adaptive {
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        let Some(batch) = interest.fields.get::<Batch>() else { return false };
        self.routing.links.hear(envelope.from, node);
        self.keep_active(node);
        let (mut handler, flows) = self.handler(node);
        handler.hear_interest(flows, &Heard { interest, batch: &batch, from: envelope.from })
    }

    fn on_own_interest(&mut self, _: &Interest, _: &mut Node) {}

    fn after_miss(&mut self, interest: Interest, _: Pending, node: &mut Node) {
        let Some(batch) = interest.fields.get::<Batch>() else {
            return self.add_own_interest(interest, node);
        };
        let flow = self.flows.get_mut(&batch.header.flow(interest.name.content));
        if let Some(chunk) = flow.and_then(|it| it.chunks.get_mut(&interest.name.chunk)) {
            let since = node.now() - batch.next_hops.age();
            chunk.state = ChunkState::Missing { interest, since };
        }
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.routing.links.hear(envelope.from, node);
        let (mut handler, flows) = self.handler(node);
        handler.hear_data(flows, data, envelope);
        true
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        for flow in of_content(&mut self.flows, data.name.content).filter(|it| !it.is_own()) {
            if let Some(chunk) = flow.chunks.get_mut(&data.name.chunk) {
                chunk.state = ChunkState::Held(data);
                self.scheduler.contend(flow, node);
            }
        }
    }

    fn before_answer(&mut self, _: &Interest, provider: Provider, node: &mut Node) {
        // Another node that answers for an application must not draw the catalog's Interests.
        let is_producer = node.is_producer() || !self.info.are_producers_told();
        if provider == Provider::Application && is_producer {
            self.routing.gradient.serve(node);
        }
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        if let Some(advert) = message.get::<Advert>() {
            self.routing.hear_advert(envelope.from, advert, node);
            let (mut handler, flows) = self.handler(node);
            handler.hear_advert(flows, advert);
        } else if let Some(report) = message.get::<Report>() {
            self.routing.links.hear(envelope.from, node);
            let (mut handler, flows) = self.handler(node);
            if let Some(flow) = flows.get_mut(&report.flow()) {
                handler.hear_report(flow, report, envelope.from);
            }
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        match timer {
            ADVERTISE => self.advertise(node),
            SAMPLE => self.load.sample(self.routing.gradient.is_active(), node),
            TICK => {
                if let Some((id, packet)) = self.scheduler.next_turn(&mut self.flows, node) {
                    let (mut handler, flows) = self.handler(node);
                    flows.entry(id).and_modify(|flow| handler.send(flow, packet));
                }
            }
            TIMEOUT => {
                while let Some(id) = self.scheduler.next_timeout(node.now()) {
                    let (mut handler, flows) = self.handler(node);
                    flows.entry(id).and_modify(|flow| handler.time_out(flow));
                }
            }
            _ => {}
        }
    }

    fn after_transmission(&mut self, packet: &Packet, _: Hop, node: &mut Node) {
        if !matches!(packet, Packet::Message(_)) {
            self.scheduler.after_transmission();
            let (mut handler, flows) = self.handler(node);
            handler.continue_burst(flows);
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.routing.clear();
        self.flows.clear();
        self.load = Load::default();
        self.scheduler = Scheduler::new(self.info.processing());
    }

    fn table_entries(&self) -> usize {
        let chunks: usize = self.flows.values().map(|flow| 1 + flow.chunks.len()).sum();
        chunks + self.routing.entries() + self.scheduler.entries()
    }
}
