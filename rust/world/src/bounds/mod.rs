//! What the channel allows a scenario, whatever the strategy.

mod capacity;

use serde::Serialize;
use vndn_channel::End;
use vndn_core::{ContentId, Data, Name, NodeId, Packet, Time};
use vndn_inputs::{Error, Result};

use self::capacity::{Sensed, Workload};
use crate::run::links::{Connected, Links};
use crate::run::{Live, Scheduled, World};

/// The bound on capacity rests on at most this many requests, spread evenly over the run.
const SAMPLED_REQUESTS: usize = 200;

/// The bounds for the requests of one seed, with no collision.
#[derive(Debug, Serialize)]
pub struct Bounds {
    pub requests: u64,
    /// The share that had a path to a producer before their deadline, and before their consumer left
    /// or the run ended.
    pub path_ratio_bound: Option<f64>,
    /// The mean over those of the least expected transmissions of one Data, when the path was first there.
    pub data_per_chunk_bound: Option<f64>,
    /// The requests a second at which ideal stores would leave the channel full of Data.
    pub capacity_bound: Option<f64>,
}

struct Request {
    consumer: NodeId,
    content: ContentId,
    from: Time,
    to: Time,
}

impl World {
    pub fn bounds(mut self) -> Result<Bounds> {
        if self.nearest_vehicles.is_none() && self.links().is_none() {
            let problem = "bounds need a road without base stations, such as urban; where vehicles \
                           produce, they need a general strategy too, such as v-ndn";
            return Err(Error::Input(problem.into()));
        }
        // Nobody steers here, so the recorded traffic is the same.
        self.live = Live::Off;
        let requests = self.measured_requests();
        let middle = requests.get(requests.len() / 2).map(|it| it.from);
        let observer = middle.and_then(|at| self.busiest_node(at));
        let (mut least, mut at_busiest, mut at_any) = (Vec::new(), Vec::new(), Vec::new());
        let mut connected = Connected::default();
        for (index, request) in requests.iter().enumerate() {
            let nearest = self.nearest_vehicles.as_mut().map(|vehicles| {
                // Each content has a producer of its own.
                connected.clear();
                vehicles.move_on(request.from, &mut self.layout, &self.stays);
                Vec::from_iter(vehicles.producer(request.content, &self.catalog))
            });
            let mut links = Links {
                coupling: &self.coupling,
                layout: &mut self.layout,
                stays: &self.stays,
                producers: nearest.as_ref().unwrap_or(&self.producers),
                connected: &mut connected,
            };
            let first = links.first_path(request.consumer, request.from, request.to);
            least.extend(first.and_then(|at| links.least_cost(request.consumer, at, |_| 1.0)));
            if index % requests.len().div_ceil(SAMPLED_REQUESTS) == 0 {
                at_busiest.extend(observer.map(|it| sensed(&mut links, request, first, &it)));
                at_any.push(sensed_on_average(&mut links, request));
            }
        }
        let share = |sum: f64, count: usize| (count > 0).then(|| sum / count as f64);
        Ok(Bounds {
            requests: requests.len() as u64,
            path_ratio_bound: share(least.len() as f64, requests.len()),
            data_per_chunk_bound: share(least.iter().sum(), least.len()),
            capacity_bound: [at_busiest, at_any]
                .iter()
                .filter_map(|it| self.capacity_bound(it))
                .reduce(f64::min),
        })
    }

    fn measured_requests(&mut self) -> Vec<Request> {
        let mut requests = Vec::new();
        while let Some((from, scheduled)) = self.next_scheduled() {
            if let Scheduled::Request(consumer, content) = scheduled
                && from.secs() >= self.scenario.warmup
            {
                let deadline = self.scenario.measurement().deadline;
                let deadline = deadline.map_or(Time::MAX, |it| from + it);
                let to = self.end_of_stay(consumer, from).min(deadline);
                requests.push(Request { consumer, content, from, to });
            }
        }
        requests
    }

    fn end_of_stay(&self, node: NodeId, now: Time) -> Time {
        let stay = self.stays.iter().find(|it| it.node == node && (it.from..=it.to).contains(&now));
        stay.map_or(now, |stay| stay.to.min(self.scenario.end()))
    }

    /// The producer that senses the most nodes, or any such node where vehicles produce.
    fn busiest_node(&mut self, now: Time) -> Option<End> {
        let present = self.stays.iter().filter(|stay| (stay.from..=stay.to).contains(&now));
        let ends: Vec<End> = present.map(|stay| self.layout.end_of(stay.node, now)).collect();
        let is_eligible =
            |it: &&End| self.producers.is_empty() || self.producers.contains(&it.node);
        let sensed = |end: &End| ends.iter().map(|it| self.coupling.sensed(it, end)).sum::<f64>();
        let scored = ends.iter().filter(is_eligible).map(|it| (*it, sensed(it)));
        scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
    }

    fn capacity_bound(&self, sample: &[Sensed]) -> Option<f64> {
        let capacity = self.nodes.iter().filter_map(|it| Some(it.cache()?.capacity())).max();
        let data = Packet::Data(Data::new(Name::new(1, 0), None));
        let bytes = self.format.encoded_bytes(&data, &self.cx.payloads);
        let workload = Workload::new(&self.scenario, &self.catalog, capacity.unwrap_or(0))?;
        workload.bound(sample, self.mac.airtime_of(bytes as u32).secs())
    }
}

/// What `observer` senses of one Data for a request, whose path was first there at `first`. A request
/// with no path can still be answered by a neighbour.
fn sensed(links: &mut Links, request: &Request, first: Option<Time>, observer: &End) -> Sensed {
    let coupling = links.coupling;
    let weight = |sender: &End| coupling.sensed(sender, observer);
    let beside = weight(&links.layout.end_of(request.consumer, request.from));
    let from_producer = first.and_then(|at| links.least_cost(request.consumer, at, weight));
    let from_producer = from_producer.unwrap_or(beside);
    Sensed { from_producer, from_neighbour: beside.min(from_producer) }
}

/// What a node senses on average of one transmission beside the consumer. Among buildings this is
/// the tighter bound, since no one node senses much of the traffic.
fn sensed_on_average(links: &mut Links, request: &Request) -> Sensed {
    let (sender, all) =
        (links.layout.end_of(request.consumer, request.from), links.ends(request.from));
    let sensing: f64 = all.iter().map(|it| links.coupling.sensed(&sender, it)).sum();
    let produces = links.producers.contains(&request.consumer);
    let share = if produces { 0.0 } else { sensing / all.len().max(1) as f64 };
    Sensed { from_producer: share, from_neighbour: share }
}
