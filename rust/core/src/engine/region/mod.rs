//! Region-based edge caching: vehicles, caching RSUs, a base station for each region, and the
//! origin behind their backhauls. This file forwards; the parts hold the paper's equations.

mod choice;
mod tables;
mod vehicle;

use std::sync::Arc;

use rand::Rng as _;

use self::tables::Ledger;
pub use self::tables::{Area, Report, Tables};
use self::vehicle::{Step, Vehicle};
use super::context::Ticker;
use super::unicast::Unicast;
use super::{
    Action, Catalog, Context, Envelope, Face, Hop, Interest, Message, NodeId, Pending, Position,
    Rng, Timer, UnicastSettings,
};
use crate::{ContentId, Name, Time};

/// A vehicle has left a region when this many of its reports in a row have not come.
const MISSED_REPORTS: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct RegionSettings {
    pub unicast: UnicastSettings,
    /// Without it, every request goes to the nearest RSU and from there to the origin.
    pub choose_provider: bool,
    /// The paper's T.
    pub slot: Time,
    pub report_period: Time,
    pub advert_period: Time,
    pub range_m: f32,
    pub loss_exponent: f32,
    pub rate_bps: f32,
    pub chunk_bytes: u32,
}

#[derive(Clone, Debug)]
pub enum RegionRole {
    Vehicle,
    Rsu { base: NodeId },
    Base { origin: NodeId, area: Area, rsus: Vec<(NodeId, Position)> },
    Origin,
}

enum Part {
    Vehicle(Vehicle),
    /// It broadcasts the pages of the last slot's tables in turn.
    Rsu {
        base: NodeId,
        pages: Vec<Arc<Tables>>,
    },
    Base {
        origin: NodeId,
        ledger: Ledger,
        last: Option<Arc<Tables>>,
    },
    Origin,
}

pub struct Region {
    pub links: Unicast,
    settings: RegionSettings,
    catalog: Arc<Catalog>,
    ticker: Ticker,
    part: Part,
}

impl Region {
    pub fn new(
        id: NodeId,
        role: RegionRole,
        settings: RegionSettings,
        catalog: Arc<Catalog>,
        rng: Rng,
    ) -> Self {
        let part = match role {
            RegionRole::Vehicle => Part::Vehicle(Vehicle::default()),
            RegionRole::Rsu { base } => Part::Rsu { base, pages: Vec::new() },
            RegionRole::Base { origin, area, rsus } => {
                Part::Base { origin, ledger: Ledger::new(id, area, &rsus), last: None }
            }
            RegionRole::Origin => Part::Origin,
        };
        let links = Unicast::new(id, settings.unicast, rng);
        Self { links, settings, catalog, ticker: Ticker::default(), part }
    }

    pub fn enter(&mut self, cx: &mut Context) {
        let phase = match &mut self.part {
            Part::Vehicle(vehicle) => {
                *vehicle = Vehicle::default();
                vehicle.entered = cx.now;
                self.settings.report_period * self.links.rng.random()
            }
            Part::Rsu { .. } => self.settings.advert_period * self.links.rng.random(),
            Part::Base { .. } => Time::ZERO,
            Part::Origin => return,
        };
        self.ticker.wake_after(phase, cx);
    }

    pub fn leave(&mut self) {
        self.ticker.stop();
        self.links.clear();
    }

    pub fn request(&mut self, content: ContentId) {
        if let Part::Vehicle(vehicle) = &mut self.part {
            vehicle.request(content);
        }
    }

    pub fn on_timer(&mut self, timer: Timer, cx: &mut Context) {
        match timer {
            Timer::Tick if self.ticker.is_due(cx.now) => self.tick(cx),
            Timer::Interest(name) if self.links.is_parked(name, cx.now) => {
                self.send(name, false, cx)
            }
            _ => {}
        }
    }

    pub fn hear_message(&mut self, message: &Message, envelope: Envelope, cx: &mut Context) {
        let is_for_us = envelope.is_for(self.links.id);
        match (message, &mut self.part) {
            (Message::Tables(tables), Part::Vehicle(vehicle)) => {
                vehicle.hear_tables(tables, self.links.id, cx.now)
            }
            _ if !is_for_us => {}
            (Message::Tables(tables), Part::Rsu { pages, .. }) => {
                pages.retain(|page| page.made_ns == tables.made_ns);
                pages.push(tables.clone());
            }
            (Message::Report(_), Part::Rsu { base, .. }) => {
                cx.tell(Hop::Wire(*base), message.clone())
            }
            (Message::Report(report), Part::Base { ledger, .. }) => {
                ledger.record(*report, cx.now, self.settings.range_m)
            }
            (&Message::NotFound(name), _) if self.links.reopen(name, envelope.from, cx.now) => {
                self.send(name, true, cx)
            }
            _ => {}
        }
    }

    /// The node's own store has missed.
    pub fn forward(
        &mut self,
        interest: Interest,
        pending: Pending,
        cx: &mut Context,
    ) -> Option<Face> {
        let (name, asker) = (interest.name, self.links.asker);
        let was_a_guess = match self.part {
            Part::Vehicle(_) => asker.is_some(),
            Part::Rsu { base, .. } => self.links.is_asker(base),
            Part::Base { .. } | Part::Origin => false,
        };
        if was_a_guess {
            self.links.refuse(name, pending, cx);
            return None;
        }
        let joins = self.links.can_join(name, pending, cx.now);
        let is_repeat =
            asker.map_or(pending.for_ingress, |it| self.links.is_waiting(it.node, name, cx.now));
        self.links.hold(interest, cx.now);
        if joins {
            return None;
        }
        self.send(name, is_repeat, cx);
        Some(Face::Radio)
    }

    pub fn table_entries(&self) -> usize {
        let own = if let Part::Vehicle(vehicle) = &self.part { vehicle.table_entries() } else { 0 };
        self.links.table_entries() + own
    }

    /// Sends on the Interest that is held. After a failure nobody guesses again.
    fn send(&mut self, name: Name, has_failed: bool, cx: &mut Context) {
        let hop = match &mut self.part {
            Part::Vehicle(vehicle) => {
                match vehicle.next_step(name.content, has_failed, &self.settings, &self.catalog, cx)
                {
                    Step::Ask(node) => Hop::Unicast(node),
                    Step::WaitUntil(time) => {
                        return cx.push(Action::WakeAt(time, Timer::Interest(name)));
                    }
                    Step::Nobody => return,
                }
            }
            Part::Rsu { base, .. } => Hop::Wire(*base),
            Part::Base { origin, last, .. } => {
                // Equation 9, for the RSUs that the vehicle did not reach itself.
                let popularity = self.catalog.popularity(name.content);
                let rsus = last.iter().flat_map(|tables| &tables.rsus);
                let candidate = rsus
                    .filter(|rsu| f64::from(rsu.requests) * popularity >= 1.0)
                    .filter(|rsu| !self.links.is_waiting(rsu.id, name, cx.now))
                    .max_by_key(|rsu| rsu.requests)
                    .filter(|_| self.settings.choose_provider && !has_failed);
                Hop::Wire(candidate.map_or(*origin, |rsu| rsu.id))
            }
            Part::Origin => return,
        };
        self.links.send(name, hop, None, cx);
    }

    fn tick(&mut self, cx: &mut Context) {
        let settings = &self.settings;
        let period = match &mut self.part {
            Part::Vehicle(vehicle) => {
                if let Some((rsu, report)) = vehicle.report(self.links.id, settings, cx) {
                    cx.tell(Hop::Unicast(rsu), Message::Report(report));
                }
                settings.report_period
            }
            Part::Rsu { pages, .. } => {
                if let Some(page) = pages.first() {
                    cx.tell(Hop::Broadcast, Message::Tables(page.clone()));
                    pages.rotate_left(1);
                }
                settings.advert_period
            }
            Part::Base { ledger, last, .. } => {
                for page in ledger.renew(cx.now, settings.report_period * MISSED_REPORTS) {
                    let page = last.insert(Arc::new(page));
                    page.rsus
                        .iter()
                        .for_each(|rsu| cx.tell(Hop::Wire(rsu.id), Message::Tables(page.clone())));
                }
                settings.slot
            }
            Part::Origin => return,
        };
        self.ticker.wake_after(period, cx);
    }
}
