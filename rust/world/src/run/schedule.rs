//! What happens in a run whatever the policy does: vehicles come and go, and users ask.

use std::sync::Arc;

use rand::Rng as _;
use rand::seq::IndexedRandom;
use vndn_core::engine::{Event, Purpose, Rng, stream};
use vndn_core::{ContentId, NodeId, Position, Time};

use vndn_demand::workload::{Arrivals, Consumers};
use vndn_demand::{Asker, Demand, Requests};

use crate::scenario::Scenario;

/// A consumer that draws this many contents in a row that are not near it asks for none.
const LOCAL_DRAWS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scheduled {
    Leave(NodeId),
    /// The node goes on the air.
    Enter(NodeId),
    Request(NodeId, ContentId),
    /// Live traffic takes a step. The engine must ask for what follows only when it has come here.
    Step,
}

impl Scheduled {
    /// The node that it concerns, and what happens to it.
    pub fn event(self) -> Option<(NodeId, Event<'static>)> {
        match self {
            Self::Enter(node) => Some((node, Event::Enter)),
            Self::Leave(node) => Some((node, Event::Leave)),
            Self::Request(node, content) => Some((node, Event::Request(content))),
            Self::Step => None,
        }
    }
}

/// When a node is on the air.
#[derive(Clone, Copy, Debug)]
pub struct Stay {
    pub node: NodeId,
    pub from: Time,
    pub to: Time,
}

/// The most of these stays that overlap before `end`.
pub fn most_at_once(stays: impl Iterator<Item = (Time, Time)>, end: Time) -> u32 {
    let stays = stays.filter(|&(from, _)| from < end);
    let mut changes: Vec<(Time, i32)> =
        stays.flat_map(|(from, to)| [(from, 1), (to, -1)]).collect();
    changes.sort_unstable();
    let counts = changes.iter().scan(0, |count, (_, change)| {
        *count += change;
        Some(*count)
    });
    counts.max().unwrap_or(0) as u32
}

/// Finds a consumer for each request. When a consumer leaves the road, another vehicle takes its seat.
pub struct Schedule {
    requests: Requests,
    demand: Arc<Demand>,
    locality_m: Option<f64>,
    /// The requests so far, and those that were not made, by [`Unmade`].
    drawn: u64,
    unmade: [u64; 4],
    end: Time,
    /// The latest comes first.
    comings_and_goings: Vec<(Time, Scheduled)>,
    may_consume: Vec<bool>,
    is_on_air: Vec<bool>,
    /// Nodes on the air that may consume, and have no seat.
    others: Vec<NodeId>,
    seats: Vec<Option<NodeId>>,
    /// Under periodic arrivals, the seat whose turn it is.
    turn: Option<usize>,
    /// Every vehicle asks at a rate of its own, so an empty seat makes no request.
    follows_traffic: bool,
    askers: Rng,
    /// A stream of its own, so that a crowd changes no other request.
    crowd_askers: Rng,
}

#[derive(Clone, Copy)]
enum Unmade {
    TooFar,
    NoVehicle,
    NamedVehicleAway,
    NobodyInCrowd,
}

const WHY_UNMADE: [&str; 4] = [
    "no content was within `workload.locality` of their consumer; raise it",
    "too few vehicles were on the road",
    "the vehicle that the log names was not on the road; `workload.columns` = \"consumer=none\" gives them to any",
    "no vehicle was within the `radius` of their flash crowd",
];

impl Schedule {
    pub fn new(
        scenario: &Scenario,
        seed: u64,
        demand: Arc<Demand>,
        stays: &[Stay],
        may_consume: Vec<bool>,
        consumers: usize,
    ) -> Self {
        let events = |stay: &Stay| {
            [(stay.from, Scheduled::Enter(stay.node)), (stay.to, Scheduled::Leave(stay.node))]
        };
        let mut comings_and_goings: Vec<_> = stays.iter().flat_map(events).collect();
        comings_and_goings.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            requests: Requests::new(demand.clone(), &scenario.workload, seed),
            demand,
            locality_m: scenario.workload.locality,
            drawn: 0,
            unmade: [0; 4],
            end: scenario.end(),
            comings_and_goings,
            is_on_air: vec![false; may_consume.len()],
            may_consume,
            others: Vec::new(),
            seats: vec![None; consumers],
            turn: (scenario.workload.arrivals == Arrivals::Periodic).then_some(0),
            follows_traffic: scenario.workload.consumer_rate.is_some()
                && scenario.workload.consumers == Some(Consumers::All),
            askers: stream(seed, Purpose::RequestConsumers, 0),
            crowd_askers: stream(seed, Purpose::RequestConsumers, 1),
        }
    }

    /// Drops the comings and goings of this node and of all later ones.
    pub fn forget_from(&mut self, first: NodeId) {
        self.comings_and_goings.retain(|(_, it)| it.event().is_some_and(|(node, _)| node < first));
    }

    /// Precondition: nothing later has been taken yet.
    pub fn add(&mut self, at: Time, scheduled: Scheduled) {
        let place = self.comings_and_goings.partition_point(|&it| it > (at, scheduled));
        self.comings_and_goings.insert(place, (at, scheduled));
    }

    /// The next event, in order of time.
    pub fn next(
        &mut self,
        mut locate: impl FnMut(NodeId, Time) -> Position,
    ) -> Option<(Time, Scheduled)> {
        loop {
            let at = Time::from_secs(self.requests.next_s()).min(self.end);
            let is_due = |&mut (time, _): &mut (Time, Scheduled)| time <= at && time < self.end;
            if let Some((time, scheduled)) = self.comings_and_goings.pop_if(is_due) {
                self.track(scheduled);
                return Some((time, scheduled));
            }
            if at == self.end {
                return None;
            }
            self.drawn += 1;
            match self.next_request(|node| locate(node, at)) {
                Ok(request) => return Some((at, request)),
                Err(Unmade::NoVehicle) if self.follows_traffic => self.drawn -= 1,
                Err(why) => self.unmade[why as usize] += 1,
            }
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let causes = self.unmade.iter().zip(WHY_UNMADE).filter(|(count, _)| **count > 0);
        let all = self.drawn;
        causes
            .map(|(count, why)| format!("{count} of {all} requests were not made, since {why}"))
            .collect()
    }

    fn next_request(
        &mut self,
        mut locate: impl FnMut(NodeId) -> Position,
    ) -> Result<Scheduled, Unmade> {
        let (content, asker) = self.requests.take();
        let node = match asker {
            Asker::Anyone => {
                let seat =
                    self.turn.unwrap_or_else(|| self.askers.random_range(0..self.seats.len()));
                self.turn = self.turn.map(|turn| (turn + 1) % self.seats.len());
                self.seated(seat).ok_or(Unmade::NoVehicle)?
            }
            Asker::Seat(number) => {
                self.seated((number % self.seats.len() as u64) as usize).ok_or(Unmade::NoVehicle)?
            }
            Asker::Node(node) if self.is_on_air[node as usize] => node,
            Asker::Node(_) | Asker::Nobody => return Err(Unmade::NamedVehicleAway),
            Asker::InCrowd(place) => {
                let mut is_near = |node| {
                    place.is_none_or(|(middle, radius_m)| locate(node).distance(middle) <= radius_m)
                };
                let all = self.others.iter().chain(self.seats.iter().flatten()).copied();
                let near: Vec<NodeId> = all.filter(|&node| is_near(node)).collect();
                let node = near.choose(&mut self.crowd_askers).ok_or(Unmade::NobodyInCrowd)?;
                return Ok(Scheduled::Request(*node, content));
            }
        };
        let Some(radius_m) = self.locality_m else { return Ok(Scheduled::Request(node, content)) };
        let here = locate(node);
        let is_near = |&content: &ContentId| {
            self.demand
                .catalog
                .place(content)
                .is_some_and(|it| f64::from(it.distance(here)) <= radius_m)
        };
        let more = std::iter::from_fn(|| self.requests.redraw()).take(LOCAL_DRAWS);
        let content = [content].into_iter().chain(more).find(is_near).ok_or(Unmade::TooFar)?;
        Ok(Scheduled::Request(node, content))
    }

    fn track(&mut self, scheduled: Scheduled) {
        match scheduled {
            Scheduled::Enter(node) if self.may_consume[node as usize] => {
                self.is_on_air[node as usize] = true;
                self.others.push(node);
            }
            Scheduled::Leave(node) => {
                self.is_on_air[node as usize] = false;
                self.others.retain(|&other| other != node);
                self.seats.iter_mut().for_each(|seat| *seat = seat.filter(|&it| it != node));
            }
            _ => {}
        }
    }

    /// `None` if the road is empty, or nobody is there to take this turn.
    fn seated(&mut self, seat: usize) -> Option<NodeId> {
        if self.seats[seat].is_none() && !self.others.is_empty() {
            let drawn = self.askers.random_range(0..self.others.len());
            self.seats[seat] = Some(self.others.swap_remove(drawn));
        }
        if self.seats[seat].is_some() || self.turn.is_some() || self.follows_traffic {
            return self.seats[seat];
        }
        let present: Vec<NodeId> = self.seats.iter().flatten().copied().collect();
        present.choose(&mut self.askers).copied()
    }
}
