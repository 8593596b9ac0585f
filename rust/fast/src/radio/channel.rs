//! The power that arrives, after the path loss and Nakagami fading.

use std::f64::consts::{LOG2_10, LOG10_2};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};
use rand::seq::SliceRandom;
use statrs::function::gamma::gamma_ur;
use vndn_channel::BuildingLoss;
use vndn_core::engine::{Rng, mix};
use vndn_links::radio::{Fading, Radio};

use super::lanes::{LANES, Lanes, exp2, log2};

/// A gain is drawn from this many that are equally likely.
const GAINS: usize = 1 << 12;
/// Beyond the horizon, fewer than this share of frames would add as much as the noise floor,
const FELT_BEYOND_HORIZON: f64 = 0.05;
/// fewer than this share would make the channel busy,
const BUSY_BEYOND_HORIZON: f64 = 1e-3;
/// and their mean power is this far below that, since weak signals add up.
const SHORT_OF_BUSY_DB: f64 = 6.0;
/// A power is cut off this far above the lowest threshold. A stronger one would leave a rounding
/// error in a node's sum that is itself above that.
const WIDEST_RANGE_DB: f64 = 100.0;
/// But never less far above the threshold of reception.
const HEADROOM_DB: f64 = 30.0;

pub fn milliwatts(dbm: f64) -> f32 {
    libm::pow(10.0, dbm / 10.0) as f32
}

/// Its powers are base-2 logarithms of milliwatts.
pub struct Channel {
    /// Nodes farther than this from a sender are not disturbed by it.
    pub horizon_m: f32,
    sensitivity: f32,
    strongest: f32,
    half_exponent: f32,
    /// For each of the three bands of distance: powers after fading, at 1 m if the radio is plain, in random order. The
    /// first are repeated at the end, so that a block may start its draws anywhere.
    faded: [Box<[f32; GAINS + LANES]>; 3],
    band_starts_squared: [f32; 2],
}

impl Channel {
    pub fn new(radio: &Radio, rng: &mut Rng) -> Self {
        let log2_mw = |dbm: f64| (dbm / 10.0 * LOG2_10) as f32;
        let at_1_m = log2_mw(
            radio.budget_dbm() - if radio.is_plain() { radio.reference_loss_db } else { 0.0 },
        );
        let strongest_dbm = radio.noise_dbm().min(radio.carrier_sense_dbm) + WIDEST_RANGE_DB;
        let mut order: Vec<usize> = (0..GAINS).collect();
        order.shuffle(rng);
        let gains = radio.nakagami_m.map(|m| match radio.fading {
            Fading::Nakagami => log2_gains(m),
            Fading::None => vec![0.0; GAINS],
        });
        let faded = |gains: Vec<f32>| {
            Box::new(std::array::from_fn(|index| at_1_m + gains[order[index % GAINS]]))
        };
        Self {
            horizon_m: horizon_m(&radio.at_best(), &gains),
            sensitivity: log2_mw(radio.sensitivity_dbm),
            strongest: log2_mw(strongest_dbm.max(radio.preamble_dbm + HEADROOM_DB)),
            half_exponent: radio.loss_exponent as f32 / 2.0,
            faded: gains.map(faded),
            band_starts_squared: radio.nakagami_distances.map(|metres| (metres * metres) as f32),
        }
    }

    /// The power in milliwatts at each of `hearers`, and 0 in the other lanes. `draw` decides the
    /// fading, so it is the same each time. A plain radio has no `losses_db`.
    #[inline(always)]
    pub fn powers<S: Simd>(
        &self,
        draw: u64,
        distance_squared: f32x16<S>,
        losses_db: Option<&Lanes>,
        hearers: u16,
    ) -> f32x16<S> {
        let (simd, first) = (distance_squared.simd, mix(draw) as usize % GAINS);
        let mut at_1_m = f32x16::from_slice(simd, &self.faded[2][first..first + LANES]);
        if distance_squared.simd_lt(self.band_starts_squared[1]).any_true() {
            for band in [1, 0] {
                let nearer = f32x16::from_slice(simd, &self.faded[band][first..first + LANES]);
                at_1_m =
                    distance_squared.simd_lt(self.band_starts_squared[band]).select(nearer, at_1_m);
            }
        }
        let power = match losses_db {
            None => at_1_m - log2(distance_squared.max(1.0)) * self.half_exponent,
            Some(losses_db) => at_1_m - losses_db.load(simd) * (LOG2_10 / 10.0) as f32,
        };
        let is_audible =
            power.simd_ge(self.sensitivity) & mask32x16::from_bitmask(simd, hearers.into());
        is_audible.select(exp2(power.min(self.strongest)), f32x16::splat(simd, 0.0))
    }
}

/// The horizon behind a building, on a radio that is not plain.
pub fn blocked_horizon_m(radio: &Radio) -> f32 {
    // A wall may be clipped at a corner, and then costs little.
    if matches!(radio.propagation().building_loss, BuildingLoss::Walls { .. }) {
        return f32::INFINITY;
    }
    let radio = radio.at_best();
    let range = |dbm: f64, chance| radio.blocked_reach_m(dbm.max(radio.sensitivity_dbm), chance);
    range(radio.noise_dbm(), FELT_BEYOND_HORIZON)
        .max(range(radio.carrier_sense_dbm.min(radio.preamble_dbm), BUSY_BEYOND_HORIZON))
        .max(range(radio.carrier_sense_dbm - SHORT_OF_BUSY_DB, 0.5)) as f32
}

fn horizon_m(radio: &Radio, log2_gains: &[Vec<f32>]) -> f32 {
    let range = |dbm: f64, chance: f64| {
        if !radio.is_plain() {
            return radio.reach_m(dbm.max(radio.sensitivity_dbm), chance);
        }
        let rank = ((1.0 - chance) * GAINS as f64) as usize;
        let luckiest = log2_gains.iter().map(|it| it[rank]).fold(0.0, f32::max);
        radio.distance_at(dbm.max(radio.sensitivity_dbm) - 10.0 * LOG10_2 * f64::from(luckiest))
    };
    let busy_dbm = radio.carrier_sense_dbm.min(radio.preamble_dbm);
    let adding_up = (radio.carrier_sense_dbm - SHORT_OF_BUSY_DB).max(radio.sensitivity_dbm);
    range(radio.noise_dbm(), FELT_BEYOND_HORIZON)
        .max(range(busy_dbm, BUSY_BEYOND_HORIZON))
        .max(radio.distance_at(adding_up)) as f32
}

/// The power gain is gamma-distributed with shape `m` and mean 1. These are the middles of equally
/// likely slices of that distribution, rising.
fn log2_gains(m: f64) -> Vec<f32> {
    let chance_below = |log2_gain: f64| 1.0 - gamma_ur(m, m * libm::exp2(log2_gain));
    let step = 1.0 / 32.0 / m.sqrt();
    let (mut low, mut high) = ((0.0, 0.0), (-32.0 / m.sqrt(), 0.0));
    let quantile = |index: usize| {
        let chance = (index as f64 + 0.5) / GAINS as f64;
        while high.1 < chance {
            (low, high) = (high, (high.0 + step, chance_below(high.0 + step)));
        }
        (low.0 + step * (chance - low.1) / (high.1 - low.1)) as f32
    };
    (0..GAINS).map(quantile).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_have_the_mean_and_variance_of_the_gamma_distribution() {
        for m in [0.5, 0.75, 1.0, 1.5, 7.0, 100.0] {
            let gains: Vec<f64> = log2_gains(m).iter().map(|&it| libm::exp2(it.into())).collect();
            let mean = gains.iter().sum::<f64>() / GAINS as f64;
            let variance =
                gains.iter().map(|it| (it - mean) * (it - mean)).sum::<f64>() / GAINS as f64;
            assert!((mean - 1.0).abs() < 1e-3, "m = {m}: mean {mean}");
            assert!((variance * m - 1.0).abs() < 5e-3, "m = {m}: variance {variance}");
        }
    }
}
