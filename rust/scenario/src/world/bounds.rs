//! What the channel allows a scenario, whatever the strategy.

use serde::Serialize;
use vndn_core::Time;
use vndn_inputs::{Error, Result};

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
            if let Scheduled::Request(node, _) = scheduled
                && at.secs() >= self.scenario.warmup
            {
                let deadline = self.scenario.measurement().deadline.map_or(Time::MAX, |it| at + it);
                requests.push((node, at, self.end_of_stay(node, at).min(deadline)));
            }
        }
        let mut links = self.links().ok_or_else(|| {
            Error::Input(
                "bounds need a road without regions whose RSUs produce, such as urban".into(),
            )
        })?;
        let least = |&(node, from, to)| {
            let first = links.first_path(node, from, to)?;
            links.least_transmissions(node, first)
        };
        let least: Vec<f64> = requests.iter().filter_map(least).collect();
        let share = |sum: f64, count: usize| (count > 0).then(|| sum / count as f64);
        Ok(Bounds {
            requests: requests.len() as u64,
            path_ratio_bound: share(least.len() as f64, requests.len()),
            data_per_chunk_bound: share(least.iter().sum(), least.len()),
        })
    }
}
