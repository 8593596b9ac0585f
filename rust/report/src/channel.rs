//! Delivery against distance, from runs that have counted their receptions.

use std::iter::zip;

use serde::Serialize;
use vndn_world::{RECEPTION_STEP_M, RunResult};

use crate::panels::Cell;
use crate::plot::Point;

/// A curve goes at least this far, even where no frame arrives.
const LEAST_LENGTH_M: f64 = 500.0;

/// The line of `vndn channel --json`. The frames of all seeds are counted together.
#[derive(Serialize)]
pub struct ChannelCurve {
    format: u32,
    pub engine: String,
    pub policy: String,
    pub strategy: String,
    seeds: Vec<u64>,
    /// Each stands for the pairs of nodes whose distance rounds to it.
    pub distance_m: Vec<f64>,
    pub delivery_ratio: Vec<f64>,
    /// The pairs of a frame and a possible receiver, at each distance.
    pub samples: Vec<u64>,
    pub channel_busy_ratio: Option<f64>,
}

impl ChannelCurve {
    /// For the runs of one scheme. `None` if there is none.
    pub fn of(results: &[Option<RunResult>]) -> Option<Self> {
        let runs = || results.iter().flatten();
        let RunResult { format, engine, policy, strategy, distributions, .. } =
            runs().next()?.clone();
        let step = |index: usize| {
            let sum = |column: usize| {
                runs().map(|it| it.distributions.receptions[index][column]).sum::<u64>()
            };
            (index as f64 * RECEPTION_STEP_M, sum(0), sum(1))
        };
        let mut steps: Vec<_> =
            (0..distributions.receptions.len()).map(step).filter(|it| it.1 > 0).collect();
        let farthest_m = steps.iter().rfind(|it| it.2 > 0).map_or(0.0, |it| it.0);
        steps.retain(|it| it.0 <= LEAST_LENGTH_M.max(farthest_m + RECEPTION_STEP_M));
        Some(Self {
            format,
            engine,
            policy,
            strategy,
            seeds: runs().map(|it| it.seed).collect(),
            distance_m: steps.iter().map(|it| it.0).collect(),
            delivery_ratio: steps
                .iter()
                .map(|&(_, chances, heard)| heard as f64 / chances as f64)
                .collect(),
            samples: steps.iter().map(|it| it.1).collect(),
            channel_busy_ratio: Cell::new(results).estimate("channel_busy_ratio").map(|it| it.mean),
        })
    }

    pub(super) fn points(self) -> Vec<Point> {
        zip(self.distance_m, self.delivery_ratio).map(|(x, y)| Point::exact(x, y)).collect()
    }
}
