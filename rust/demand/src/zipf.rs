//! Zipf-Mandelbrot ranks: k from 1 to n, in proportion to (k + plateau)^−exponent.

use rand::Rng as _;
use vndn_core::engine::Rng;

#[derive(Clone, Copy, Debug)]
pub struct Ranks {
    pub contents: u32,
    pub exponent: f64,
    pub plateau: f64,
    plain: rand_distr::Zipf<f64>,
}

impl Ranks {
    pub fn new(contents: u32, exponent: f64, plateau: f64) -> Self {
        let plain =
            rand_distr::Zipf::new(contents.into(), exponent).expect("both have been checked");
        Self { contents, exponent, plateau, plain }
    }

    /// With a plateau, it draws by Hörmann and Derflinger's rejection-inversion.
    pub fn draw(&self, rng: &mut Rng) -> u32 {
        if self.plateau == 0.0 {
            return (rng.sample(self.plain) as u32).min(self.contents);
        }
        let (low, high) = (self.area(1.5) - 1.0, self.area(f64::from(self.contents) + 0.5));
        loop {
            let area = low + (high - low) * rng.random::<f64>();
            let rank = self.rank_at(area).round().clamp(1.0, self.contents.into());
            if area >= self.area(rank + 0.5) - libm::pow(self.scaled(rank), -self.exponent) {
                return rank as u32;
            }
        }
    }

    /// Scales so that the first rank weighs 1, however long the plateau.
    fn scaled(&self, rank: f64) -> f64 {
        (rank + self.plateau) / (1.0 + self.plateau)
    }

    /// The area under the weights, from rank 1.
    fn area(&self, rank: f64) -> f64 {
        let (log, rise) = (libm::log(self.scaled(rank)), 1.0 - self.exponent);
        (1.0 + self.plateau) * if rise == 0.0 { log } else { libm::expm1(rise * log) / rise }
    }

    fn rank_at(&self, area: f64) -> f64 {
        let (area, rise) = (area / (1.0 + self.plateau), 1.0 - self.exponent);
        let log = if rise == 0.0 { area } else { libm::log1p((rise * area).max(-1.0)) / rise };
        (1.0 + self.plateau) * libm::exp(log) - self.plateau
    }
}
