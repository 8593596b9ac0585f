//! The forwarding logic. The other files hold the paper's equations.

use std::rc::Rc;

use vndn_core::strategy::{Node, NodeInfo, Pending, Provider, Role, Strategy, Timer};
use vndn_core::{ContentId, Data, Encoded, Envelope, Hop, Interest, Name, NodeId, Position, Time};

use super::settings::{Config, RegionSettings};
use super::tables::{Advert, Area, Ledger, Report, Tables};
use super::vehicle::{Step, Vehicle};
use crate::parts::{NotFound, Padding, Ticker, Unicast};

/// A vehicle has left a region when this many of its reports in a row have not come.
const MISSED_REPORTS: f64 = 3.0;

enum Part {
    Vehicle(Vehicle),
    /// An RSU broadcasts the pages of the last slot's tables in turn.
    Rsu {
        base: NodeId,
        pages: Vec<Rc<Tables>>,
    },
    Base {
        origin: NodeId,
        ledger: Ledger,
        last: Option<Rc<Tables>>,
    },
    Origin,
}

pub struct Region {
    links: Unicast,
    settings: RegionSettings,
    info: NodeInfo,
    ticker: Ticker,
    part: Part,
}

impl Strategy for Region {
    fn on_enter(&mut self, node: &mut Node) {
        let phase = match &mut self.part {
            Part::Vehicle(vehicle) => {
                *vehicle = Vehicle::default();
                vehicle.entered = node.now();
                node.jitter(self.settings.report_period)
            }
            Part::Rsu { .. } => node.jitter(self.settings.advert_period),
            Part::Base { .. } => Time::ZERO,
            Part::Origin => return,
        };
        self.ticker.wake_after(phase, node);
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.ticker.stop();
        self.links.clear();
    }

    fn on_request(&mut self, content: ContentId, _: &mut Node) {
        if let Part::Vehicle(vehicle) = &mut self.part {
            vehicle.request(content);
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        match timer {
            _ if self.ticker.is_due(timer, node.now()) => self.tick(node),
            Timer::Interest(name) if self.links.is_parked(name, node.now()) => {
                self.send(name, false, node)
            }
            _ => {}
        }
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        if let (Part::Vehicle(vehicle), Some(Advert(tables))) = (&mut self.part, message.get()) {
            return vehicle.hear_tables(tables, node.id(), node.now());
        }
        if !envelope.is_for(node.id()) {
            return;
        }
        match (&mut self.part, message.get(), message.get::<Report>()) {
            (Part::Rsu { pages, .. }, Some(Advert(tables)), _) => {
                pages.retain(|page| page.made_ns == tables.made_ns);
                pages.push(tables.clone());
            }
            (Part::Rsu { base, .. }, _, Some(report)) => {
                node.send_message(Hop::Wire(*base), report)
            }
            (Part::Base { ledger, .. }, _, Some(report)) => {
                ledger.record(*report, node.now(), self.settings.range_m)
            }
            _ => {}
        }
        if let Some(&NotFound(name)) = message.get()
            && self.links.reopen(name, envelope.from, node)
        {
            self.send(name, true, node);
        }
    }

    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        self.links.hear_interest(interest, envelope, node)
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.links.express(interest, node.now());
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let (name, asker) = (interest.name, self.links.asker);
        let was_a_guess = match self.part {
            Part::Vehicle(_) => asker.is_some(),
            Part::Rsu { base, .. } => self.links.is_asker(base),
            Part::Base { .. } | Part::Origin => false,
        };
        if was_a_guess {
            self.links.refuse(name, pending, node);
            return;
        }
        let joins = self.links.can_join(name, pending, node.now());
        let is_repeat = asker
            .map_or(pending.for_ingress, |it| self.links.is_waiting(it.node, name, node.now()));
        self.links.hold(interest, node.now());
        if joins {
            return;
        }
        self.send(name, is_repeat, node);
    }

    fn before_answer(&mut self, interest: &Interest, provider: Provider, node: &mut Node) {
        self.links.answer(interest.name, provider, node.now());
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.links.hear_data(data.name, envelope, node.now())
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        self.links.send_data(data, |asker| asker.back, node);
    }

    fn table_entries(&self) -> usize {
        let own = if let Part::Vehicle(vehicle) = &self.part { vehicle.table_entries() } else { 0 };
        self.links.table_entries() + own
    }
}

impl Region {
    pub fn new(config: &Config, info: NodeInfo) -> Self {
        let part = match info.role() {
            Role::Vehicle => Part::Vehicle(Vehicle::default()),
            &Role::Rsu { base: Some(base) } => Part::Rsu { base, pages: Vec::new() },
            Role::BaseStation { origin, rsus } => {
                let mean = |of: fn(Position) -> f32| {
                    rsus.iter().map(|&(_, at)| of(at)).sum::<f32>() / rsus.len() as f32
                };
                let centre = Position { x: mean(|at| at.x), y: mean(|at| at.y) };
                let area = Area { centre, radius_m: config.radius as f32 };
                Part::Base {
                    origin: *origin,
                    ledger: Ledger::new(info.id(), area, rsus),
                    last: None,
                }
            }
            _ => Part::Origin,
        };
        let (links, settings) =
            (Unicast::new(&info, Padding::default()), RegionSettings::new(config, &info));
        Self { links, settings, info, ticker: Ticker::default(), part }
    }

    /// Sends on the Interest that is held. After a failure nobody guesses again.
    fn send(&mut self, name: Name, has_failed: bool, node: &mut Node) {
        let hop = match &mut self.part {
            Part::Vehicle(vehicle) => {
                match vehicle.next_step(name.content, has_failed, &self.settings, &self.info, node)
                {
                    Step::Ask(next) => Hop::Unicast(next),
                    Step::WaitUntil(time) => {
                        return node.wake_at(time, Timer::Interest(name));
                    }
                    Step::Nobody => return,
                }
            }
            Part::Rsu { base, .. } => Hop::Wire(*base),
            Part::Base { origin, last, .. } => {
                // Equation 9, for the RSUs that the vehicle did not reach itself.
                let popularity = self.info.popularity(name.content);
                let rsus = last.iter().flat_map(|tables| &tables.rsus);
                let candidate = rsus
                    .filter(|rsu| f64::from(rsu.requests) * popularity >= 1.0)
                    .filter(|rsu| !self.links.is_waiting(rsu.id, name, node.now()))
                    .max_by_key(|rsu| rsu.requests)
                    .filter(|_| self.settings.ask_siblings && !has_failed);
                Hop::Wire(candidate.map_or(*origin, |rsu| rsu.id))
            }
            Part::Origin => return,
        };
        self.links.send(name, hop, None, node);
    }

    fn tick(&mut self, node: &mut Node) {
        let settings = &self.settings;
        let period = match &mut self.part {
            Part::Vehicle(vehicle) => {
                if let Some((rsu, report)) = vehicle.report(self.links.id, settings, node) {
                    node.send_message(Hop::Unicast(rsu), &report);
                }
                settings.report_period
            }
            Part::Rsu { pages, .. } => {
                if let Some(page) = pages.first() {
                    node.send_message(Hop::Broadcast, &Advert(page.clone()));
                    pages.rotate_left(1);
                }
                settings.advert_period
            }
            Part::Base { ledger, last, .. } => {
                for page in ledger.renew(node.now(), settings.report_period * MISSED_REPORTS) {
                    let page = last.insert(Rc::new(page));
                    page.rsus.iter().for_each(|rsu| {
                        node.send_message(Hop::Wire(rsu.id), &Advert(page.clone()))
                    });
                }
                settings.slot
            }
            Part::Origin => return,
        };
        self.ticker.wake_after(period, node);
    }
}
