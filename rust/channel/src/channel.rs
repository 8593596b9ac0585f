//! The loss of each link in one run.
//!
//! A link's luck depends only on the seed, its two nodes and its way, which is the distance that
//! both have driven together. So it is the same in both directions, in every engine and under every
//! scheme, and it goes on changing between two cars that drive at one speed.

use std::sync::Arc;

use vndn_core::engine::{Purpose, mix, stream};
use vndn_core::{NodeId, Position};

use crate::buildings::Buildings;
use crate::gauss_markov::GaussMarkov;
use crate::propagation::{BuildingLoss, FARTHEST_M, Propagation};

/// The ways after which shadowing keeps 1/e of its correlation, as in TR 37.885.
const CLEAR_DECORRELATION_M: f32 = 10.0;
const BLOCKED_DECORRELATION_M: f32 = 13.0;
/// Whether a vehicle blocks a link, and how much, is drawn again after this way. TR 37.885 leaves it open.
const BLOCKER_WAY_M: f32 = 25.0;
/// The formulas are tabled by the bits of the squared distance, without this many of the lowest.
/// A step is then less than 0.4% of the distance.
const DROPPED_BITS: u32 = 16;

/// One end of a link.
#[derive(Clone, Copy, Debug, Default)]
pub struct End {
    /// Which node it is.
    pub node: NodeId,
    /// Where it truly is.
    pub position: Position,
    /// How far it has driven.
    pub way_m: f32,
    /// Its antenna may have another height.
    pub is_rsu: bool,
}

/// What buildings do to a link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Obstruction {
    /// Whether one stands in the way.
    pub is_blocked: bool,
    /// Their own loss, where the model has no formula for such links.
    pub walls_db: f32,
}

/// The formulas' values at one distance.
#[derive(Clone, Copy)]
struct Step {
    clear_db: f32,
    nlos_db: f32,
    clear_share: f32,
    /// [`Blocker::logarithm`](crate::Blocker::logarithm) for a car, and for a lorry.
    blockers: [[f32; 2]; 2],
}

/// All links of a run.
pub struct Channel {
    propagation: Propagation,
    buildings: Option<Arc<Buildings>>,
    /// For links with no, one and two RSUs.
    steps: [Arc<[Step]>; 3],
    path: GaussMarkov,
    key: u64,
    shadowing_db: f32,
    nlos_shadowing_db: f32,
    lorry_share: f32,
    has_nlos: bool,
}

impl Channel {
    /// The heights in `propagation` are those of a vehicle and of an RSU.
    pub fn new(propagation: Propagation, buildings: Option<Arc<Buildings>>, seed: u64) -> Self {
        let [vehicle_m, rsu_m] = propagation.heights_m;
        let between_vehicles = steps(Propagation { heights_m: [vehicle_m; 2], ..propagation });
        let between = |heights_m| match vehicle_m == rsu_m {
            true => between_vehicles.clone(),
            false => steps(Propagation { heights_m, ..propagation }),
        };
        Self {
            steps: [between_vehicles.clone(), between([vehicle_m, rsu_m]), between([rsu_m; 2])],
            path: GaussMarkov::new(&mut stream(seed, Purpose::Shadowing, 0)),
            key: mix(seed),
            shadowing_db: propagation.shadowing_db as f32,
            nlos_shadowing_db: propagation.nlos_shadowing_db() as f32,
            lorry_share: propagation.lorry_share as f32,
            has_nlos: propagation.building_loss == BuildingLoss::Nlos,
            propagation,
            buildings,
        }
    }

    /// Whether any link can be obstructed.
    pub fn has_buildings(&self) -> bool {
        self.buildings.is_some()
    }

    /// Without fast fading.
    pub fn loss_db(&self, a: &End, b: &End) -> f32 {
        self.loss_given(a, b, self.obstruction(a.position, b.position, 0.0).0)
    }

    /// With a way for which it is sure to stay as it is. The search for a longer one stops at `enough_m`.
    pub fn obstruction(&self, a: Position, b: Position, enough_m: f32) -> (Obstruction, f32) {
        let Some(buildings) = &self.buildings else { return (Obstruction::default(), f32::MAX) };
        let walls_db = match self.propagation.building_loss {
            BuildingLoss::Walls { db, db_per_m } => {
                let passage = buildings.passage(a, b);
                let walls_db =
                    db as f32 * passage.walls as f32 + db_per_m as f32 * passage.inside_m;
                return (Obstruction { is_blocked: passage.walls > 0, walls_db }, 0.0);
            }
            BuildingLoss::Fixed(db) => db as f32,
            BuildingLoss::Nlos => 0.0,
        };
        let margin_m = match enough_m > 0.0 {
            true => buildings.margin_of_block(a, b, enough_m),
            false => buildings.block(a, b).then_some(0.0),
        };
        match margin_m {
            Some(margin_m) => (Obstruction { is_blocked: true, walls_db }, margin_m),
            None => (Obstruction::default(), 0.0),
        }
    }

    /// [`Self::loss_db`], for an engine that remembers the obstruction.
    #[inline(always)]
    pub fn loss_given(&self, a: &End, b: &End, obstruction: Obstruction) -> f32 {
        let steps = &self.steps[usize::from(a.is_rsu) + usize::from(b.is_rsu)];
        let step = &steps[step_of(a.position.distance_squared(b.position)).min(steps.len() - 1)];
        let pair = u64::from(a.node.min(b.node)) << 32 | u64::from(a.node.max(b.node));
        let (link, way_m) = (mix(self.key ^ pair), a.way_m + b.way_m);
        // Each state follows the path from a start of its own, so a change draws the shadowing anew.
        let shadowing = |state: u32, decorrelation_m: f32| {
            self.path.at(link >> (16 * state), way_m * (1.0 / decorrelation_m))
        };
        if obstruction.is_blocked && self.has_nlos {
            return step.nlos_db + self.nlos_shadowing_db * shadowing(2, BLOCKED_DECORRELATION_M);
        }
        let path_db = step.clear_db + obstruction.walls_db;
        match self.blocker_db(step, link, way_m) {
            None => path_db + self.shadowing_db * shadowing(0, CLEAR_DECORRELATION_M),
            Some(db) => path_db + db + self.shadowing_db * shadowing(1, BLOCKED_DECORRELATION_M),
        }
    }

    /// `None` where no vehicle is in the way.
    #[inline(always)]
    fn blocker_db(&self, step: &Step, link: u64, way_m: f32) -> Option<f32> {
        let share = |bits: u64| f32::from(bits as u16) / 65536.0;
        if step.clear_share >= 1.0 {
            return None;
        }
        let stretch = (way_m * (1.0 / BLOCKER_WAY_M) + share(link >> 48)) as u32;
        let draw = mix(link ^ u64::from(stretch));
        (share(draw >> 16) >= step.clear_share).then(|| {
            let is_lorry = share(draw >> 32) < self.lorry_share;
            let [mean, deviation] = step.blockers[usize::from(is_lorry)];
            exp(mean + deviation * self.path.at(draw, 0.0))
        })
    }
}

/// To one part in 1,000 between −3 and 5. It is quicker than the library's, and alike on every machine.
#[inline(always)]
fn exp(x: f32) -> f32 {
    let part = x.max(-32.0) / 32.0;
    (0..5).fold(1.0 + part * (1.0 + part * (0.5 + part / 6.0)), |power, _| power * power)
}

#[inline(always)]
fn step_of(distance_squared: f32) -> usize {
    (distance_squared.to_bits().saturating_sub(1_f32.to_bits()) >> DROPPED_BITS) as usize
}

fn steps(propagation: Propagation) -> Arc<[Step]> {
    let step = |index: u32| {
        let middle = 1_f32.to_bits() + (index << DROPPED_BITS) + (1 << (DROPPED_BITS - 1));
        let distance_m = f64::from(f32::from_bits(middle)).sqrt();
        let blockers = propagation.blockers(distance_m);
        Step {
            clear_db: propagation.clear_db(distance_m) as f32,
            nlos_db: propagation.nlos_db(distance_m) as f32,
            clear_share: propagation.clear_share(distance_m) as f32,
            blockers: blockers.map(|it| it.logarithm().map(|value| value as f32)),
        }
    };
    let last = step_of((FARTHEST_M * FARTHEST_M) as f32) as u32;
    let beyond = Step { clear_db: 1000.0, nlos_db: 1000.0, ..step(last) };
    (0..=last).map(step).chain([beyond]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::propagation::Model;
    use crate::propagation::tests::at;

    /// Link `number`, of this length, once each end has driven half of `way_m`.
    fn link(number: u32, length_m: f32, way_m: f32) -> [End; 2] {
        [(0, 0.0), (1, length_m)].map(|(end, x)| End {
            node: 2 * number + end,
            position: Position { x, y: 0.0 },
            way_m: way_m / 2.0,
            is_rsu: false,
        })
    }

    fn losses(channel: &Channel, length_m: f32, way_m: f32) -> Vec<f64> {
        let loss = |[a, b]: [End; 2]| f64::from(channel.loss_db(&a, &b));
        (0..20_000).map(|number| loss(link(number, length_m, way_m))).collect()
    }

    fn mean(values: &[f64]) -> f64 {
        values.iter().sum::<f64>() / values.len() as f64
    }

    fn covariance(a: &[f64], b: &[f64]) -> f64 {
        mean(&a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>()) - mean(a) * mean(b)
    }

    fn house() -> Option<Arc<Buildings>> {
        let corners = [(40.0, -9.0), (70.0, -9.0), (70.0, 9.0), (40.0, 9.0)];
        Some(Arc::new(Buildings::new(&[corners.map(|(x, y)| Position { x, y }).to_vec()])))
    }

    #[test]
    fn shadowing_has_its_deviation_and_decorrelates_along_the_way() {
        let channel = Channel::new(at(Model::WinnerB1, 5.89), None, 1);
        let start = losses(&channel, 300.0, 0.0);
        assert!((mean(&start) - 108.724).abs() < 0.1, "{}", mean(&start));
        for (way_m, correlation) in [(0.0, 1.0), (5.0, 0.607), (10.0, 0.368), (100.0, 0.0)] {
            let actual = covariance(&start, &losses(&channel, 300.0, way_m)) / 9.0;
            assert!((actual - correlation).abs() < 0.05, "{actual} after {way_m} m");
        }
    }

    #[test]
    fn a_link_is_alike_both_ways_and_another_under_another_seed() {
        let [a, b] = link(3, 120.0, 77.0);
        let [first, second] = [1, 2].map(|seed| Channel::new(at(Model::Urban, 5.9), None, seed));
        assert_eq!(first.loss_db(&a, &b), first.loss_db(&b, &a));
        assert_ne!(first.loss_db(&a, &b), second.loss_db(&a, &b));
    }

    #[test]
    fn vehicles_block_their_share_of_links_and_make_way_again() {
        let still = Propagation { shadowing_db: 0.0, ..at(Model::Urban, 5.0) };
        let channel = Channel::new(still, None, 1);
        let [start, near, later] = [0.0, 1.0, 30.0].map(|way_m| losses(&channel, 100.0, way_m));
        // A third of the lines are clear, and the others lose 9 dB more.
        assert!((mean(&start) - (84.8913 + 0.6642 * 9.0)).abs() < 0.15, "{}", mean(&start));
        let correlation = |other: &[f64]| covariance(&start, other) / covariance(&start, &start);
        assert!(correlation(&near) > 0.9 && correlation(&later).abs() < 0.05);
    }

    #[test]
    fn a_high_rsu_sees_over_cars_but_not_over_lorries() {
        let mean_with = |lorry_share| {
            let heights_m = [2.0, 5.0];
            let high = Propagation { heights_m, lorry_share, ..at(Model::Highway, 5.0) };
            let channel = Channel::new(high, None, 1);
            let loss = |[a, b]: [End; 2]| channel.loss_db(&a, &End { is_rsu: true, ..b }).into();
            mean(&(0..20_000).map(|it| loss(link(it, 1100.0, 0.0))).collect::<Vec<f64>>())
        };
        // No line is clear at 1,100 m, where free space loses 107.21 dB and a lorry 5 + 4.62.
        assert!((mean_with(0.0) - 107.21).abs() < 0.1);
        assert!((mean_with(0.5) - (107.21 + 9.62 / 2.0)).abs() < 0.15);
    }

    #[test]
    fn a_building_costs_what_is_set() {
        let nlos = losses(&Channel::new(at(Model::Urban, 5.0), house(), 1), 100.0, 0.0);
        assert!(
            (mean(&nlos) - 110.06).abs() < 0.1 && (covariance(&nlos, &nlos) - 16.0).abs() < 0.5
        );
        let [a, b] = link(0, 100.0, 0.0);
        for (building_loss, db) in [
            (BuildingLoss::Fixed(15.0), 15.0),
            (BuildingLoss::Walls { db: 9.0, db_per_m: 0.4 }, 2.0 * 9.0 + 30.0 * 0.4),
        ] {
            let propagation = Propagation { building_loss, ..at(Model::LogDistance, 5.9) };
            let loss_db = Channel::new(propagation, house(), 1).loss_db(&a, &b);
            assert!((loss_db - (80.0 + db)).abs() < 0.03, "{loss_db}");
        }
    }
}
