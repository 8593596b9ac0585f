//! How far the radio reaches, with no other frame on the air.

use std::iter::successors;

use statrs::function::gamma::gamma_ur;
use vndn_channel::{ErrorTable, FARTHEST_M, bit_error};

use super::keys::{Fading, Radio};

/// No fading lifts a power by more than this.
const MOST_GAIN_DB: f64 = 20.0;
/// A frame that is decoded this often counts as always decoded.
const SURE: f64 = 0.999;

impl Radio {
    /// Where the mean power in the open falls to the threshold of reception.
    pub fn range_m(&self) -> f32 {
        self.distance_at(self.threshold_dbm()) as f32
    }

    /// The greatest distance at which the mean power before fading is still `dbm`.
    pub fn distance_at(&self, dbm: f64) -> f64 {
        if self.is_plain() {
            let spare_db = self.budget_dbm() - self.reference_loss_db - dbm;
            return libm::pow(10.0, spare_db / (10.0 * self.loss_exponent));
        }
        // From far away, since two rays also cancel near the sender.
        let propagation = self.propagation();
        let mut distances =
            successors(Some(FARTHEST_M), |it| Some(it / 1.005).filter(|&it| it > 1.0));
        distances
            .find(|&metres| self.budget_dbm() - propagation.mean_db(metres) >= dbm)
            .unwrap_or(1.0)
    }

    /// The power at 1 m and the exponent of a plain radio with the same range, and the same mean
    /// power at twice the range. Strategies are told these two.
    pub fn as_plain(&self) -> (f64, f64) {
        if self.is_plain() {
            return (self.budget_dbm() - self.reference_loss_db, self.loss_exponent);
        }
        let (propagation, range_m) = (self.propagation(), self.distance_at(self.threshold_dbm()));
        let doubling_db = propagation.mean_db(2.0 * range_m) - propagation.mean_db(range_m);
        let exponent = (doubling_db / (10.0 * std::f64::consts::LOG10_2)).max(1.0);
        (self.threshold_dbm() + 10.0 * exponent * libm::log10(range_m), exponent)
    }

    /// Beyond this, less than `share` of frames in the open reach `dbm`.
    pub fn reach_m(&self, dbm: f64, share: f64) -> f64 {
        self.reach_from(self.distance_at(dbm).max(1.0), dbm, share, false)
    }

    /// The same behind a building.
    pub fn blocked_reach_m(&self, dbm: f64, share: f64) -> f64 {
        self.reach_from(1.0, dbm, share, true)
    }

    fn reach_from(&self, start_m: f64, dbm: f64, share: f64, is_blocked: bool) -> f64 {
        let propagation = self.propagation();
        let reaching = |metres, m| {
            propagation.over_links(metres, is_blocked, |db| self.share_reaching(dbm, db, m))
        };
        let is_beyond =
            |&metres: &f64| self.nakagami_m.iter().all(|&m| reaching(metres, m) < share);
        // In steps of 2%, of which it first takes 16 at a time.
        let at = |step: i32| start_m * 1.02_f64.powi(step);
        let past = (0..).step_by(16).find(|&step| is_beyond(&at(step))).unwrap_or(0);
        let steps: Vec<i32> = ((past - 15).max(0)..=past).collect();
        at(steps[steps.partition_point(|&step| !is_beyond(&at(step))).min(steps.len() - 1)])
    }

    /// The share of frames whose power reaches `dbm`, on a link with this loss.
    fn share_reaching(&self, dbm: f64, loss_db: f64, nakagami_m: f64) -> f64 {
        match (dbm - (self.budget_dbm() - loss_db), self.fading) {
            (short_db @ ..MOST_GAIN_DB, Fading::Nakagami) => {
                gamma_ur(nakagami_m, (nakagami_m * libm::pow(10.0, short_db / 10.0)).max(1e-300))
            }
            (short_db, _) => f64::from(short_db <= 0.0),
        }
    }
}

/// The share of frames of one size that arrive.
pub struct Delivery {
    radio: Radio,
    /// Rising powers in dBm, each with the share of frames that it adds to those decoded.
    steps: Vec<(f64, f64)>,
}

impl Delivery {
    pub fn new(radio: &Radio, bytes: u32) -> Self {
        let noise_dbm = radio.noise_dbm();
        let least_dbm =
            radio.preamble_dbm.max(radio.sensitivity_dbm).max(noise_dbm + radio.preamble_snr_db);
        let decoded = |snr_db: f64| match &radio.errors {
            Some(table) => 1.0 - ErrorTable::error_rate(&table.0, snr_db),
            None => {
                let error = bit_error(radio.rate_mbps, libm::pow(10.0, snr_db / 10.0));
                libm::pow(1.0 - error.min(1.0), 8.0 * f64::from(bytes))
            }
        };
        let (mut steps, mut so_far) = (Vec::new(), 0.0);
        for dbm in (0..80).map(|db| least_dbm + f64::from(db)) {
            let share = Some(decoded(dbm + 0.5 - noise_dbm)).filter(|&it| it < SURE).unwrap_or(1.0);
            if (share - so_far).abs() > 1.0 - SURE {
                steps.push((dbm, share - so_far));
                so_far = share;
            }
        }
        Self { radio: radio.clone(), steps }
    }

    /// The share on one link.
    pub fn of_link(&self, distance_m: f32, loss_db: f64) -> f64 {
        let Radio { nakagami_distances, nakagami_m, .. } = self.radio;
        let band =
            nakagami_distances.iter().filter(|&&start| f64::from(distance_m) >= start).count();
        let of_step = |&(dbm, share): &(f64, f64)| {
            share * self.radio.share_reaching(dbm, loss_db, nakagami_m[band])
        };
        self.steps.iter().map(of_step).sum()
    }

    /// The share over all links of this length.
    pub fn at(&self, distance_m: f32, is_blocked: bool) -> f64 {
        self.radio
            .propagation()
            .over_links(distance_m.into(), is_blocked, |db| self.of_link(distance_m, db))
    }
}

#[cfg(test)]
mod tests {
    use vndn_channel::Model;

    use super::*;

    #[test]
    fn delivery_is_what_ns3_gives() {
        let delivery = Delivery::new(&Radio::default(), 1000);
        // Each share is of 6,000 frames in ns-3.37.
        for (metres, share) in [(100.0, 0.856), (200.0, 0.581), (300.0, 0.320), (450.0, 0.085)] {
            assert!((delivery.at(metres, false) - share).abs() < 0.015, "{metres}");
        }
    }

    #[test]
    fn delivery_follows_shadowing_and_the_error_table() {
        // At 300 m WINNER+ B1 loses 108.73 dB, so 29.73 dBm arrives one deviation above −82 dBm.
        let winner = Radio {
            model: Model::WinnerB1,
            power_dbm: 29.73,
            fading: Fading::None,
            ..Radio::default()
        };
        assert!((Delivery::new(&winner, 1000).at(300.0, false) - 0.841).abs() < 0.01);
        let lossy = Radio { errors: Some(ErrorTable(vec![[0.0, 0.25]])), ..winner };
        assert!((Delivery::new(&lossy, 1000).at(300.0, false) - 0.75 * 0.841).abs() < 0.01);
    }

    #[test]
    fn strategies_are_told_a_plain_radio_with_the_same_range() {
        // 40 log d + 7.56 + 2.7 log 5.9 is 102 dB at 203.7 m.
        let winner = Radio { model: Model::WinnerB1, ..Radio::default() };
        let (at_1_m_dbm, exponent) = winner.as_plain();
        assert!((winner.range_m() - 203.7).abs() < 1.1 && (exponent - 4.0).abs() < 1e-6);
        assert!((at_1_m_dbm - (20.0 - 9.64)).abs() < 0.1);
    }
}
