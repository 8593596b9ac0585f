//! Yao, Wang, Xia, Xu: Popularity Prediction Caching Using Hidden Markov Model for Vehicular
//! Content Centric Networks, 2019, after its description in the survey.

use std::num::NonZeroU32;

use rand::Rng;
use rustc_hash::FxHashMap;

use crate::parts::{Candidates, Seconds, TableSize};
use crate::prelude::*;

/// A content that nobody has asked for in this many periods is forgotten.
const SILENT_PERIODS: u8 = 30;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        period: Seconds = Seconds::new(20.0);
        sample: NonZeroU32 = NonZeroU32::new(32).unwrap();
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "popcc";
    const SUMMARY: &str = "evict by the popularity that a hidden Markov model forecasts";
    const SOURCE: &str = "Yao, Wang, Xia, Xu 2019 (the survey, reference 56)";
    const RULE: &str = "A content is cold or hot, and shows 0, 1 or more requests in each `period`. One model \
        for all contents learns its transitions and emissions from the node's own counts. Of \
        `sample` drawn chunks, the one with the fewest requests forecast for the next period \
        goes. The model's shape and starting values are ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        PopCc {
            config: *self,
            model: Model::PRIOR,
            contents: FxHashMap::default(),
            period: 0,
            held: Candidates::new(self.sample.get() as usize, site.into_rng()),
        }
    }
}

/// The chance of being cold, and hot.
type Belief = [f64; 2];

/// Counts, by the state that they come from.
#[derive(Clone, Copy)]
struct Model {
    transitions: [[f64; 2]; 2],
    /// The counts of periods with no request, one request, and more.
    emissions: [[f64; 3]; 2],
}

fn shares<const N: usize>(counts: [f64; N]) -> [f64; N] {
    let total: f64 = counts.iter().sum();
    counts.map(|count| count / total)
}

impl Model {
    const PRIOR: Self = Self {
        transitions: [[18.0, 2.0], [2.0, 18.0]],
        emissions: [[18.0, 1.8, 0.2], [8.0, 8.0, 4.0]],
    };

    /// The chance of each state before and after a period with these requests.
    fn step(&self, before: Belief, requests: usize) -> [[f64; 2]; 2] {
        let shown = self.emissions.map(|counts| shares(counts)[requests]);
        let joint = [0, 1].map(|from| {
            let moves = shares(self.transitions[from]);
            [0, 1].map(|to| before[from] * moves[to] * shown[to])
        });
        let total: f64 = joint.as_flattened().iter().sum();
        joint.map(|row| row.map(|chance| chance / total))
    }

    fn learn(&mut self, joint: [[f64; 2]; 2], requests: usize) {
        for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            self.transitions[from][to] += joint[from][to];
            self.emissions[to][requests] += joint[from][to];
        }
    }

    fn forecast(&self, belief: Belief) -> f64 {
        let means = self.emissions.map(|counts| shares(counts)[1] + 2.0 * shares(counts)[2]);
        let next =
            self.transitions.map(shares).map(|moves| moves[0] * means[0] + moves[1] * means[1]);
        belief[0] * next[0] + belief[1] * next[1]
    }
}

fn after(joint: [[f64; 2]; 2]) -> Belief {
    [0, 1].map(|to| joint[0][to] + joint[1][to])
}

struct Demand {
    belief: Belief,
    /// The Interests in the current period.
    interests: u32,
    /// The content's number of chunks, as far as this node has seen.
    chunks: u32,
    silent_periods: u8,
}

impl Demand {
    const UNSEEN: Self = Self { belief: [1.0, 0.0], interests: 0, chunks: 1, silent_periods: 0 };

    fn requests(&self) -> usize {
        let downloads = f64::from(self.interests) / f64::from(self.chunks);
        usize::from(self.interests > 0) + usize::from(downloads >= 1.5)
    }
}

struct PopCc<R> {
    config: Config,
    model: Model,
    contents: FxHashMap<ContentId, Demand>,
    period: i64,
    held: Candidates<ContentId, R>,
}

impl<R> PopCc<R> {
    fn end_periods(&mut self, now: Time) {
        let period = now.nanos() / self.config.period.get().nanos();
        for _ in (self.period..period).take(usize::from(SILENT_PERIODS) + 1) {
            let model = self.model;
            self.contents.retain(|_, demand| {
                let requests = demand.requests();
                let joint = model.step(demand.belief, requests);
                self.model.learn(joint, requests);
                let silent_periods = if requests == 0 { demand.silent_periods + 1 } else { 0 };
                *demand = Demand { belief: after(joint), interests: 0, silent_periods, ..*demand };
                silent_periods < SILENT_PERIODS
            });
        }
        self.period = period;
    }
}

impl<R: Rng> Eviction for PopCc<R> {
    fn on_interest(&mut self, request: &Request) {
        self.end_periods(request.now);
        let content = request.name.content;
        if self.contents.len() < self.config.table_size.0.get() {
            self.contents.entry(content).or_insert(Demand::UNSEEN);
        }
        if let Some(demand) = self.contents.get_mut(&content) {
            demand.interests = demand.interests.saturating_add(1);
            demand.chunks = demand.chunks.max(request.name.chunk.saturating_add(1));
        }
    }

    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.held.set(slot, data.name.content);
    }

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, now: Time) -> Slot {
        self.end_periods(now);
        let forecast = |content: &ContentId| {
            let demand = self.contents.get(content).unwrap_or(&Demand::UNSEEN);
            // Requests in the current period count at once; their absence only when it has ended.
            self.model.forecast(match demand.requests() {
                0 => demand.belief,
                requests => after(self.model.step(demand.belief, requests)),
            })
        };
        self.held.lowest(forecast).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_step_is_the_forward_algorithm() {
        // Cold, then one request: 0.9 · 0.09 against 0.1 · 0.4.
        let [cold, hot] = after(Model::PRIOR.step([1.0, 0.0], 1));
        assert!((hot - 0.04 / 0.121).abs() < 1e-12 && (cold - 0.081 / 0.121).abs() < 1e-12);
        // Cold shows 0.11 requests, and hot 0.8.
        assert!((Model::PRIOR.forecast([0.0, 1.0]) - (0.1 * 0.11 + 0.9 * 0.8)).abs() < 1e-12);
    }

    #[test]
    fn the_model_learns_that_hot_contents_cool_at_once() {
        let (mut model, mut belief) = (Model::PRIOR, [1.0, 0.0]);
        for requests in [2, 0, 0].into_iter().cycle().take(3000) {
            let joint = model.step(belief, requests);
            model.learn(joint, requests);
            belief = after(joint);
        }
        assert!(model.forecast([0.0, 1.0]) < Model::PRIOR.forecast([0.0, 1.0]));
        assert!(shares(model.transitions[1])[1] < 0.9);
    }
}
