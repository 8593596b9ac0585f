//! The strategy of one node: its parts, and which of them each trigger goes to.

use rand::Rng as _;
use vndn_core::strategy::{Node, NodeInfo, Pending, Provider, Strategy, Timer};
use vndn_core::{Data, Encoded, Envelope, Hop, Interest, Packet, Time};

use super::agenda::{Agenda, TICK, TIMEOUT};
use super::config::Config;
use super::flow::{Asking, Chunk, Flow, Flows, Need, Role, Stock, of_content};
use super::gradient::ADVERTISE;
use super::hearing::Hearer;
use super::invitation::Heard;
use super::load::{Load, SAMPLE};
use super::routing::Routing;
use super::speaking::{Sending, Speaker};
use super::waits::Waits;
use super::wire::{self, Advert, FlowId, Report, Want};

/// A producer's rounds may be brisk while its channel is less busy than this.
const BRISK_BUSY: f32 = 0.4;
const SWEEP_PERIOD: Time = Time::from_millis(500);

pub struct Adaptive {
    config: Config,
    info: NodeInfo,
    waits: Waits,
    routing: Routing,
    load: Load,
    agenda: Agenda,
    flows: Flows,
    sending: Option<Sending>,
    swept: Time,
}

impl Adaptive {
    pub fn new(config: Config, info: NodeInfo) -> Self {
        Self {
            waits: Waits::new(&info),
            routing: Routing::new(config, info.clone()),
            load: Load::default(),
            agenda: Agenda::new(info.processing()),
            flows: Flows::new(),
            sending: None,
            swept: Time::ZERO,
            config,
            info,
        }
    }

    fn hearer<'a, 'n>(&'a mut self, node: &'a mut Node<'n>) -> (Hearer<'a, 'n>, &'a mut Flows) {
        let Self { config, info, waits, load, routing, agenda, flows, .. } = self;
        (Hearer { config, info, waits, load, routing, agenda, node }, flows)
    }

    fn speaker<'a, 'n>(&'a mut self, node: &'a mut Node<'n>) -> (Speaker<'a, 'n>, &'a mut Flows) {
        let Self { config, info, waits, routing, load, agenda, sending, flows, .. } = self;
        (Speaker { config, info, waits, routing, load, agenda, sending, node }, flows)
    }

    /// The node has heard or made an Interest, or carries one.
    fn keep_active(&mut self, node: &mut Node) {
        self.routing.gradient.keep_active(node);
        self.load.watch(node);
        self.sweep(node.now());
    }

    fn sweep(&mut self, now: Time) {
        if now - self.swept > SWEEP_PERIOD {
            self.swept = now;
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
        let has_room = self.load.busy() < BRISK_BUSY && node.send_gap() == Time::ZERO;
        if !self.routing.gradient.take_due(self.config.brisk_rounds && has_room, node) {
            return;
        }
        self.sweep(node.now());
        let is_carrying = self.config.carries && self.flows.values().any(Flow::is_carried);
        if is_carrying {
            self.keep_active(node);
        }
        let advert = self.routing.next_advert(self.load.percent(), is_carrying, node);
        self.load.set_busy_ahead(advert.way.map_or(0.0, |it| wire::share_of(it.busiest)));
        node.send_message(Hop::Broadcast, &advert);
    }

    /// The node's application wants a chunk that its store does not have.
    fn want(&mut self, interest: Interest, node: &mut Node) {
        let (name, now) = (interest.name, node.now());
        self.keep_active(node);
        let own = of_content(&mut self.flows, name.content).find(|it| it.goes_on_with(name.chunk));
        let id = own.map_or_else(
            || FlowId { content: name.content, label: node.rng().random() },
            |flow| flow.id,
        );
        let flow = self.flows.entry(id).or_insert_with(|| Flow::new(id, Role::Consumer, 0, now));
        if flow.chunks.is_empty() || flow.asking == Asking::Idle {
            flow.asking = Asking::FIRST;
            flow.turn.for_interest = Time::ZERO;
            // The Interest says as much as a report would.
            flow.owes_report &= !flow.chunks.is_empty();
        }
        let chunk = Chunk { stock: Stock::Missing(interest, now), need: Need::Wanted };
        flow.chunks.insert(name.chunk, chunk);
        flow.furthest = flow.furthest.max(name.chunk);
        self.agenda.contend(flow, node);
    }
}

impl Strategy for Adaptive {
    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        let Some(want) = interest.fields.get::<Want>() else { return false };
        self.routing.links.hear(envelope.from, node);
        self.keep_active(node);
        let (mut hearer, flows) = self.hearer(node);
        hearer.interest(flows, &Heard { interest, want: &want, from: envelope.from })
    }

    fn on_own_interest(&mut self, _: &Interest, _: &mut Node) {}

    fn after_miss(&mut self, interest: Interest, _: Pending, node: &mut Node) {
        let Some(want) = interest.fields.get::<Want>() else { return self.want(interest, node) };
        let flow = self.flows.get_mut(&want.stamp.flow(interest.name.content));
        if let Some(chunk) = flow.and_then(|it| it.chunks.get_mut(&interest.name.chunk)) {
            chunk.stock = Stock::Missing(interest, node.now() - want.audience.age());
        }
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.routing.links.hear(envelope.from, node);
        let (mut hearer, flows) = self.hearer(node);
        hearer.data(flows, data, envelope);
        true
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        for flow in of_content(&mut self.flows, data.name.content).filter(|it| !it.is_own()) {
            if let Some(chunk) = flow.chunks.get_mut(&data.name.chunk) {
                chunk.stock = Stock::Held(data);
                self.agenda.contend(flow, node);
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
            let (mut hearer, flows) = self.hearer(node);
            hearer.advert(flows, advert);
        } else if let Some(report) = message.get::<Report>() {
            self.routing.links.hear(envelope.from, node);
            let (mut hearer, flows) = self.hearer(node);
            if let Some(flow) = flows.get_mut(&report.flow()) {
                hearer.report(flow, report, envelope.from);
            }
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        match timer {
            ADVERTISE => self.advertise(node),
            SAMPLE => self.load.sample(self.routing.gradient.is_active(), node),
            TICK => {
                if let Some((id, speech)) = self.agenda.next_speaker(&mut self.flows, node) {
                    let (mut speaker, flows) = self.speaker(node);
                    flows.entry(id).and_modify(|flow| speaker.speak(flow, speech));
                }
            }
            TIMEOUT => {
                while let Some(id) = self.agenda.next_timeout(node.now()) {
                    let (mut speaker, flows) = self.speaker(node);
                    flows.entry(id).and_modify(|flow| speaker.time_out(flow));
                }
            }
            _ => {}
        }
    }

    fn after_transmission(&mut self, packet: &Packet, _: Hop, node: &mut Node) {
        if !matches!(packet, Packet::Message(_)) {
            self.agenda.after_transmission();
            let (mut speaker, flows) = self.speaker(node);
            speaker.go_on_with_burst(flows);
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.routing.clear();
        self.flows.clear();
        self.load = Load::default();
        self.agenda = Agenda::new(self.info.processing());
        self.sending = None;
    }

    fn table_entries(&self) -> usize {
        let chunks: usize = self.flows.values().map(|flow| 1 + flow.chunks.len()).sum();
        chunks + self.routing.entries() + self.agenda.entries()
    }
}
