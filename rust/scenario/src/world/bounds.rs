//! What the channel allows a scenario, whatever the strategy.

use serde::Serialize;
use vndn_core::{NodeId, Time};
use vndn_inputs::{Error, Result};

use super::links::{Connected, Links};
use super::schedule::Scheduled;
use super::state::World;

/// For the requests of one seed, with no cache and no collision.
#[derive(Debug, Serialize)]
pub struct Bounds {
    pub requests: u64,
    /// The share that had a path to a producer before their deadline, and before their consumer left
    /// or the run ended.
    pub path_ratio_bound: Option<f64>,
    /// The mean over those of the least expected transmissions of one Data, when the path was first there.
    pub data_per_chunk_bound: Option<f64>,
}

impl World {
    pub fn bounds(mut self) -> Result<Bounds> {
        let mut requests = Vec::new();
        while let Some((at, scheduled)) = self.next_scheduled() {
            if let Scheduled::Request(node, content) = scheduled
                && at.secs() >= self.scenario.warmup
            {
                let deadline = self.scenario.measurement().deadline.map_or(Time::MAX, |it| at + it);
                requests.push((node, content, at, self.end_of_stay(node, at).min(deadline)));
            }
        }
        let least: Vec<f64> = if let Some(mut vehicles) = self.nearest_vehicles.take() {
            let least = |&(node, content, from, to)| {
                vehicles.move_on(from, &mut self.layout);
                let producer = [vehicles.producer(content, &self.catalog)?];
                let links = &mut Links {
                    coupling: &self.coupling,
                    layout: &mut self.layout,
                    stays: &self.stays,
                    producers: &producer,
                    connected: &mut Connected::default(),
                };
                least_transmissions(links, node, from, to)
            };
            requests.iter().filter_map(least).collect()
        } else {
            let problem = "bounds need a road without regions, such as urban; where vehicles \
                           produce, they need a general strategy too, such as v-ndn";
            let links = &mut self.links().ok_or(Error::Input(problem.into()))?;
            requests
                .iter()
                .filter_map(|&(node, _, from, to)| least_transmissions(links, node, from, to))
                .collect()
        };
        let share = |sum: f64, count: usize| (count > 0).then(|| sum / count as f64);
        Ok(Bounds {
            requests: requests.len() as u64,
            path_ratio_bound: share(least.len() as f64, requests.len()),
            data_per_chunk_bound: share(least.iter().sum(), least.len()),
        })
    }
}

/// When a path is first there.
fn least_transmissions(links: &mut Links, consumer: NodeId, from: Time, to: Time) -> Option<f64> {
    let first = links.first_path(consumer, from, to)?;
    links.least_transmissions(consumer, first)
}
