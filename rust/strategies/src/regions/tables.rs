//! What a base station knows about its region, and tells its RSUs at the end of each time slot.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use vndn_core::{Message, Motion, NodeId, Position, Time, Velocity};

/// The most vehicles that fit in one frame, beside the region's RSUs.
const VEHICLES_PER_PAGE: usize = 60;

/// The circle that a region serves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub centre: Position,
    pub radius_m: f32,
}

/// What a vehicle tells the base station, through an RSU.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub vehicle: NodeId,
    pub position: Position,
    /// All the vehicle's requests so far, so that a lost report loses none.
    pub requests: u32,
    /// The paper's λ, per second.
    pub rate: f32,
}

impl Message for Report {
    const TYPE: u8 = 6;
}

/// A page on its way to the vehicles.
#[derive(Serialize, Deserialize)]
pub struct Advert(pub Rc<Tables>);

impl Message for Advert {
    const TYPE: u8 = 7;
}

/// One page of a region's tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tables {
    pub base: NodeId,
    pub area: Area,
    /// When the slot ended, in nanoseconds.
    pub made_ns: i64,
    /// The paper's treq_i.
    pub requests: u32,
    /// The sum of λ over the region's vehicles.
    pub total_rate: f32,
    pub rsus: Vec<RsuRow>,
    pub vehicles: Vec<VehicleRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RsuRow {
    pub id: NodeId,
    pub position: Position,
    /// The paper's treq_R: requests made within its range.
    pub requests: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct VehicleRow {
    pub id: NodeId,
    /// When the slot ended.
    pub motion: Motion,
    pub rate: f32,
}

/// A vehicle's rows in the location and sojourn time tables; they give its row in the speed table.
struct Visit {
    entered: (Time, Position),
    seen: Time,
    last: Report,
}

impl Visit {
    /// Equations 13 and 14.
    fn velocity(&self) -> Option<Velocity> {
        let (entered, place) = self.entered;
        let sojourn = self.seen - entered;
        (sojourn > Time::ZERO).then(|| Velocity::between(place, self.last.position, sojourn))
    }
}

/// The tables of the current slot.
pub struct Ledger {
    base: NodeId,
    area: Area,
    requests: u32,
    rsus: Vec<RsuRow>,
    visits: BTreeMap<NodeId, Visit>,
}

impl Ledger {
    pub fn new(base: NodeId, area: Area, rsus: &[(NodeId, Position)]) -> Self {
        let rsus =
            rsus.iter().map(|&(id, position)| RsuRow { id, position, requests: 0 }).collect();
        Self { base, area, requests: 0, rsus, visits: BTreeMap::new() }
    }

    pub fn record(&mut self, report: Report, now: Time, range_m: f32) {
        let first = Visit { entered: (now, report.position), seen: now, last: report };
        let visit = self.visits.entry(report.vehicle).or_insert(first);
        let new = report.requests.saturating_sub(visit.last.requests);
        (visit.seen, visit.last) = (now, report);
        self.requests += new;
        let is_near = |rsu: &&mut RsuRow| rsu.position.distance(report.position) <= range_m;
        self.rsus.iter_mut().filter(is_near).for_each(|rsu| rsu.requests += new);
    }

    /// Ends the slot. Vehicles not heard from for `patience` have left.
    pub fn renew(&mut self, now: Time, patience: Time) -> Vec<Tables> {
        self.visits.retain(|_, visit| now - visit.seen <= patience);
        let row = |(&id, visit): (&NodeId, &Visit)| {
            let motion = Motion { position: visit.last.position, velocity: visit.velocity()? };
            Some(VehicleRow { id, motion: motion.after(now - visit.seen), rate: visit.last.rate })
        };
        let rows: Vec<VehicleRow> = self.visits.iter().filter_map(row).collect();
        let page = |vehicles: &[VehicleRow]| Tables {
            base: self.base,
            area: self.area,
            made_ns: now.nanos(),
            requests: self.requests,
            total_rate: self.visits.values().map(|visit| visit.last.rate).sum(),
            rsus: self.rsus.clone(),
            vehicles: vehicles.to_vec(),
        };
        let mut pages: Vec<Tables> = rows.chunks(VEHICLES_PER_PAGE).map(page).collect();
        if pages.is_empty() {
            pages.push(page(&[]));
        }
        self.requests = 0;
        self.rsus.iter_mut().for_each(|rsu| rsu.requests = 0);
        self.visits.values_mut().for_each(|it| it.entered = (it.seen, it.last.position));
        pages
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speed_is_the_distance_between_entry_and_exit_over_the_sojourn_time() {
        let area = Area { centre: Position::default(), radius_m: 500.0 };
        let rsus = [(1, Position::default()), (2, Position { x: 400.0, y: 0.0 })];
        let mut ledger = Ledger::new(9, area, &rsus);
        for (at_s, x, y, requests) in
            [(1.0, 0.0, 0.0, 40), (3.0, 99.0, 0.0, 41), (6.0, 60.0, 80.0, 43)]
        {
            let report = Report { vehicle: 7, position: Position { x, y }, requests, rate: 0.5 };
            ledger.record(report, Time::from_secs(at_s), 200.0);
        }
        let tables = ledger.renew(Time::from_secs(7.0), Time::from_secs(3.0)).remove(0);
        // 100 m in 5 s, and one more second of it to the end of the slot.
        let expected = Motion {
            position: Position { x: 72.0, y: 96.0 },
            velocity: Velocity { x: 12.0, y: 16.0 },
        };
        assert!(tables.vehicles[0].motion.distance(expected) < 1e-3);
        assert_eq!(tables.vehicles[0].motion.velocity, expected.velocity);
        assert_eq!((tables.requests, tables.rsus[0].requests, tables.rsus[1].requests), (3, 3, 0));

        let next = ledger.renew(Time::from_secs(14.0), Time::from_secs(3.0)).remove(0);
        assert_eq!((next.requests, next.vehicles.len()), (0, 0));
    }
}
