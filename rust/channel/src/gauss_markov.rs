//! A random value that changes slowly, and that any engine can ask for in any order.

use rand::Rng as _;
use rand_distr::StandardNormal;
use statrs::function::erf::erf_inv;
use vndn_core::engine::Rng;

const LENGTH: usize = 1 << 15;
/// Within one distance of decorrelation.
const STEPS: f32 = 16.0;

/// One long path of a process with mean 0 and variance 1, whose values at a distance of Δ have the
/// correlation e^(−Δ). Each user follows it from a start of its own, so it keeps no state.
pub struct GaussMarkov(Box<[f32; LENGTH]>);

impl GaussMarkov {
    /// Draws the path.
    pub fn new(rng: &mut Rng) -> Self {
        let memory = libm::exp(-1.0 / f64::from(STEPS));
        let mut value: f64 = rng.sample(StandardNormal);
        let mut step = |index| {
            let news: f64 = rng.sample(StandardNormal);
            value = memory * value + (1.0 - memory * memory).sqrt() * news;
            (value, index)
        };
        let mut steps: Vec<(f64, usize)> = (0..LENGTH).map(&mut step).collect();
        // All links share the path, so its own chance error would bias a whole run. Each value is
        // therefore replaced by the normal quantile of its rank.
        steps.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut path = Box::new([0.0; LENGTH]);
        for (rank, (_, index)) in steps.into_iter().enumerate() {
            let below = (rank as f64 + 0.5) / LENGTH as f64;
            path[index] = (std::f64::consts::SQRT_2 * erf_inv(2.0 * below - 1.0)) as f32;
        }
        Self(path)
    }

    /// The lowest 15 bits of `start` are random, and `way` is in distances of decorrelation.
    #[inline]
    pub fn at(&self, start: u64, way: f32) -> f32 {
        self.0[(start as usize).wrapping_add((way * STEPS) as u32 as usize) % LENGTH]
    }
}
