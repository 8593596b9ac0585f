//! The formulas of path loss. They take the distance along level ground, in metres, and allow for
//! the heights of the two antennas.

use std::f64::consts::PI;

use libm::log10;
use serde::{Deserialize, Serialize};

/// No link is longer than this.
pub const FARTHEST_M: f64 = 30_000.0;
const LIGHT_M_PER_S: f64 = 299_792_458.0;
/// The permittivity of asphalt, as Sommer, Joerer and Dressler (2012) have measured it.
const PERMITTIVITY: f64 = 1.02;
/// The vehicles that block a line in TR 37.885.
const CAR_HEIGHT_M: f64 = 1.6;
/// No vehicle blocks a line above this.
pub const LORRY_HEIGHT_M: f64 = 3.0;

/// `radio.model`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// A straight line against the logarithm of the distance.
    LogDistance,
    /// The direct ray, and the one that the road reflects.
    TwoRay,
    /// WINNER+ B1 with a line of sight.
    WinnerB1,
    /// 3GPP TR 37.885 in a city.
    #[serde(rename = "3gpp-urban")]
    Urban,
    /// 3GPP TR 37.885 on a highway.
    #[serde(rename = "3gpp-highway")]
    Highway,
}

impl Model {
    /// Only these have vehicles in the way, and a formula for links behind buildings.
    pub fn is_3gpp(self) -> bool {
        matches!(self, Self::Urban | Self::Highway)
    }

    /// Whether the road reflects a ray, so that the loss depends on the antennas' heights above it.
    pub fn has_reflection(self) -> bool {
        matches!(self, Self::TwoRay | Self::WinnerB1)
    }

    /// The shadowing that its source gives.
    pub fn shadowing_db(self) -> f64 {
        if self.is_3gpp() || self == Self::WinnerB1 { 3.0 } else { 0.0 }
    }
}

/// What a building in the way costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BuildingLoss {
    /// This many dB, however many walls there are.
    Fixed(f64),
    /// As in Veins.
    Walls {
        /// For each wall that is crossed.
        db: f64,
        /// For each metre inside.
        db_per_m: f64,
    },
    /// The link follows TR 37.885's formula for no line of sight.
    Nlos,
}

/// The loss from a vehicle in the way. As in ns-3, the number of dB is itself log-normal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blocker {
    /// Its mean.
    pub mean_db: f64,
    /// Its standard deviation.
    pub deviation_db: f64,
}

impl Blocker {
    /// The mean and the standard deviation of the number's natural logarithm.
    pub fn logarithm(self) -> [f64; 2] {
        if self.mean_db == 0.0 {
            return [f64::NEG_INFINITY, 0.0];
        }
        let variance = libm::log1p((self.deviation_db / self.mean_db).powi(2));
        [libm::log(self.mean_db) - variance / 2.0, variance.sqrt()]
    }
}

/// A model with its settings, for one pair of antennas.
#[derive(Clone, Copy, Debug)]
pub struct Propagation {
    /// Which formulas hold.
    pub model: Model,
    /// The slope of the log-distance model.
    pub exponent: f64,
    /// The loss of the log-distance model at 1 m.
    pub reference_loss_db: f64,
    /// The frequency of the carrier.
    pub frequency_ghz: f64,
    /// The heights of the two antennas.
    pub heights_m: [f64; 2],
    /// WINNER+ B1 takes this from the height of each antenna.
    pub environment_height_m: f64,
    /// The share of lorries among the vehicles that block a line.
    pub lorry_share: f64,
    /// The standard deviation of shadowing, with no building in the way.
    pub shadowing_db: f64,
    /// Where there are buildings.
    pub building_loss: BuildingLoss,
}

impl Propagation {
    /// With nothing in the way.
    pub fn clear_db(&self, distance_m: f64) -> f64 {
        let (direct_m, log_ghz) = (self.direct_m(distance_m), log10(self.frequency_ghz));
        match self.model {
            Model::LogDistance => self.reference_loss_db + 10.0 * self.exponent * log10(direct_m),
            Model::TwoRay => self.two_ray_db(distance_m.max(1.0)),
            Model::WinnerB1 => self.winner_db(direct_m.max(3.0)),
            Model::Urban => 38.77 + 16.7 * log10(direct_m) + 18.2 * log_ghz,
            Model::Highway => 32.4 + 20.0 * log10(direct_m) + 20.0 * log_ghz,
        }
    }

    /// TR 37.885 with a building in the way.
    pub fn nlos_db(&self, distance_m: f64) -> f64 {
        36.85 + 30.0 * log10(self.direct_m(distance_m)) + 18.9 * log10(self.frequency_ghz)
    }

    /// The shadowing there. TR 37.885 has 4 dB, against 3 in the open.
    pub fn nlos_shadowing_db(&self) -> f64 {
        self.shadowing_db * 4.0 / 3.0
    }

    /// The share of links in the open that no vehicle blocks.
    pub fn clear_share(&self, distance_m: f64) -> f64 {
        let share = match self.model {
            Model::Urban => 1.05 * libm::exp(-0.0114 * distance_m),
            Model::Highway if distance_m <= 475.0 => {
                2.1013e-6 * distance_m * distance_m - 0.002 * distance_m + 1.0193
            }
            Model::Highway => 0.54 - 0.001 * (distance_m - 475.0),
            _ => 1.0,
        };
        share.clamp(0.0, 1.0)
    }

    /// A car, and a lorry.
    pub fn blockers(&self, distance_m: f64) -> [Blocker; 2] {
        let [one, other] = self.heights_m;
        let far_db = (15.0 * log10(self.direct_m(distance_m)) - 41.0).max(0.0);
        [CAR_HEIGHT_M, LORRY_HEIGHT_M].map(|height_m| {
            if one.min(other) > height_m {
                Blocker::default()
            } else if one.max(other) < height_m {
                Blocker { mean_db: 9.0 + far_db, deviation_db: 4.5 }
            } else {
                Blocker { mean_db: 5.0 + far_db, deviation_db: 4.0 }
            }
        })
    }

    /// Over all links of this length in the open.
    pub fn mean_db(&self, distance_m: f64) -> f64 {
        let states = self.states(distance_m).into_iter();
        self.clear_db(distance_m) + states.map(|(share, it)| share * it.mean_db).sum::<f64>()
    }

    /// The mean of `of_loss` over all links of this length. A building is taken to be 20 m thick,
    /// and the loss from a vehicle to be normal.
    pub fn over_links(
        &self,
        distance_m: f64,
        is_blocked: bool,
        of_loss: impl Fn(f64) -> f64,
    ) -> f64 {
        let walls_db = match self.building_loss {
            _ if !is_blocked => 0.0,
            BuildingLoss::Fixed(db) => db,
            BuildingLoss::Walls { db, db_per_m } => 2.0 * db + 20.0 * db_per_m,
            BuildingLoss::Nlos => {
                return over_normal(self.nlos_db(distance_m), self.nlos_shadowing_db(), &of_loss);
            }
        };
        let clear_db = self.clear_db(distance_m) + walls_db;
        let of_state = |(share, blocker): (f64, Blocker)| {
            let deviation_db = libm::hypot(self.shadowing_db, blocker.deviation_db);
            share * over_normal(clear_db + blocker.mean_db, deviation_db, &of_loss)
        };
        self.states(distance_m).into_iter().filter(|it| it.0 > 0.0).map(of_state).sum()
    }

    /// The shares of links with a clear line, behind a car and behind a lorry.
    fn states(&self, distance_m: f64) -> [(f64, Blocker); 3] {
        let (clear, [car, lorry]) = (self.clear_share(distance_m), self.blockers(distance_m));
        [
            (clear, Blocker::default()),
            ((1.0 - clear) * (1.0 - self.lorry_share), car),
            ((1.0 - clear) * self.lorry_share, lorry),
        ]
    }

    fn direct_m(&self, distance_m: f64) -> f64 {
        libm::hypot(distance_m, self.heights_m[0] - self.heights_m[1]).max(1.0)
    }

    fn wavelength_m(&self) -> f64 {
        LIGHT_M_PER_S / (self.frequency_ghz * 1e9)
    }

    fn two_ray_db(&self, distance_m: f64) -> f64 {
        let heights_m = self.heights_m[0] + self.heights_m[1];
        let reflected_m = libm::hypot(distance_m, heights_m);
        let (sine, cosine) = (heights_m / reflected_m, distance_m / reflected_m);
        let root = (PERMITTIVITY - cosine * cosine).sqrt();
        let reflection = (sine - root) / (sine + root);
        let phase = 2.0 * PI * (self.direct_m(distance_m) - reflected_m) / self.wavelength_m();
        let both = libm::hypot(1.0 + reflection * libm::cos(phase), reflection * libm::sin(phase));
        20.0 * log10(4.0 * PI * distance_m / self.wavelength_m() / both)
    }

    fn winner_db(&self, distance_m: f64) -> f64 {
        let heights =
            self.heights_m.map(|it| it - self.environment_height_m).iter().product::<f64>();
        let (log_m, log_ghz) = (log10(distance_m), log10(self.frequency_ghz));
        let loss_db = if distance_m < 4.0 * heights / self.wavelength_m() {
            22.7 * log_m + 27.0 + 20.0 * log_ghz
        } else {
            40.0 * log_m + 7.56 - 17.3 * log10(heights) + 2.7 * log_ghz
        };
        let free_space_db = 20.0 * log_m + 46.4 + 20.0 * log10(self.frequency_ghz / 5.0);
        loss_db.max(free_space_db)
    }
}

/// The mean of a function of a normal value, by the midpoint rule.
fn over_normal(mean: f64, deviation: f64, function: impl Fn(f64) -> f64) -> f64 {
    const STEPS_A_SIDE: i32 = 18;
    const STEP: f64 = 0.25;
    if deviation == 0.0 {
        return function(mean);
    }
    let term = |step: i32| {
        let z = (f64::from(step) + 0.5) * STEP;
        function(mean + deviation * z) * libm::exp(-z * z / 2.0)
    };
    (-STEPS_A_SIDE..STEPS_A_SIDE).map(term).sum::<f64>() * STEP / (2.0 * PI).sqrt()
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn at(model: Model, frequency_ghz: f64) -> Propagation {
        Propagation {
            model,
            exponent: 2.0,
            reference_loss_db: 40.0,
            frequency_ghz,
            heights_m: [1.5; 2],
            environment_height_m: 0.5,
            lorry_share: 0.0,
            shadowing_db: model.shadowing_db(),
            building_loss: BuildingLoss::Nlos,
        }
    }

    #[track_caller]
    fn assert_near(actual: f64, expected: f64, tolerance: f64) {
        assert!((actual - expected).abs() <= tolerance, "{actual} against {expected}");
    }

    /// The values of ns-3's own tests.
    #[test]
    fn the_3gpp_losses_are_the_published_ones() {
        let (urban, highway) = (at(Model::Urban, 5.0), at(Model::Highway, 5.0));
        for (metres, open_road, street, behind_building) in [
            (10.0, 66.3794, 68.1913, 80.0605),
            (100.0, 86.3794, 84.8913, 110.0605),
            (1000.0, 106.3794, 101.5913, 140.0605),
        ] {
            assert_near(highway.clear_db(metres), open_road, 1e-4);
            assert_near(urban.clear_db(metres), street, 1e-4);
            assert_near(urban.nlos_db(metres), behind_building, 1e-4);
        }
    }

    #[test]
    fn a_line_is_clear_less_often_the_longer_it_is() {
        let (urban, highway) = (at(Model::Urban, 5.9), at(Model::Highway, 5.9));
        // 1.05 / e^1.14, then 0.021013 − 0.2 + 1.0193, then 0.54 − 0.125.
        assert_near(urban.clear_share(100.0), 0.33581, 1e-5);
        assert_near(highway.clear_share(100.0), 0.840313, 1e-6);
        assert_near(highway.clear_share(600.0), 0.415, 1e-9);
        assert_eq!([urban.clear_share(1.0), highway.clear_share(2000.0)], [1.0, 0.0]);
    }

    #[test]
    fn a_blocker_costs_by_the_antennas_that_are_below_it() {
        let means = |heights_m, metres| {
            let propagation = Propagation { heights_m, ..at(Model::Urban, 5.9) };
            propagation.blockers(metres).map(|it| it.mean_db.round())
        };
        assert_eq!(means([1.5, 1.5], 100.0), [9.0, 9.0]);
        assert_eq!(means([1.5, 2.0], 1000.0), [5.0 + 4.0, 9.0 + 4.0]);
        assert_eq!(means([2.0, 5.0], 100.0), [0.0, 5.0]);
    }

    #[test]
    fn winner_has_free_space_as_its_floor_and_falls_faster_beyond_the_breakpoint() {
        let winner = at(Model::WinnerB1, 5.89);
        // 20 log 50 + 46.4 + 20 log 1.178, then 40 log 300 + 7.56 + 2.7 log 5.89.
        assert_near(winner.clear_db(50.0), 81.802, 1e-3);
        assert_near(winner.clear_db(300.0), 108.724, 1e-3);
        assert_eq!(winner.clear_db(0.0), winner.clear_db(3.0));
    }

    #[test]
    fn two_rays_cancel_where_they_differ_by_a_wavelength_and_fall_with_the_fourth_power() {
        let two_ray = at(Model::TwoRay, 5.9);
        let free_space_db = |metres: f64| 47.865 + 20.0 * log10(metres);
        // At 2 h² / λ = 88.5 m the grazing angle's sine is 0.03388, and Γ is −0.6222.
        assert_near(two_ray.clear_db(88.53) - free_space_db(88.53), -20.0 * log10(0.3778), 0.02);
        // Far away, Γ is nearly −1, and |1 + Γ e^(iφ)| falls as 1 / d.
        assert_near(two_ray.clear_db(20_000.0) - two_ray.clear_db(2000.0), 40.0, 0.2);
    }

    #[test]
    fn the_mean_over_links_weighs_each_state() {
        let urban = at(Model::Urban, 5.0);
        // Two links in three lose 9 dB more.
        let expected_db = 84.8913 + (1.0 - 0.33581) * 9.0;
        assert_near(urban.mean_db(100.0), expected_db, 1e-3);
        assert_near(urban.over_links(100.0, false, |db| db), expected_db, 1e-2);
        // One standard deviation above the mean.
        assert_near(urban.over_links(100.0, true, |db| f64::from(db < 114.0605)), 0.8413, 2e-3);
    }
}
