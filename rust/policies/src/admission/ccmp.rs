//! Yao, Chen, Deng, Wang, Wu: A Cooperative Caching Scheme Based on Mobility Prediction in
//! Vehicular Content Centric Networks, 2018, after its abstract and its description in the FDC
//! paper.

use std::num::NonZeroU32;

use crate::parts::{AboveAverage, ContentTable, Seconds, TableSize};
use crate::prelude::*;

/// How often a node notes where it and its neighbours are.
const SAMPLE_PERIOD: Time = Time::from_millis(1000);

vndn_core::keys! {
    pub struct Config {
        region_m: NonZeroU32 = NonZeroU32::new(250).unwrap();
        horizon: Seconds = Seconds::new(30.0);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "ccmp";
    const SUMMARY: &str = "vehicles that will stay in a hot region cache";
    const SOURCE: &str = "Yao et al. 2018 (FDC, reference 27)";
    const RULE: &str = "Regions are squares of `region_m` metres, and hot if the node has seen at least the mean \
        number of vehicles in them. The probability is S if its region is hot, plus (1 − S) \
        times the chance that its next one is. S is its time to the border over `horizon`, at \
        most 1. The next region is forecast from its own path by partial matching of order 2, or \
        else lies straight ahead.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::NEIGHBOURS;
}

impl AdmissionScheme for Config {
    const EVICTION: &str = "least-popular";

    fn build(&self, _: Site) -> impl Admission + 'static {
        Ccmp {
            side_m: self.region_m.get() as f32,
            horizon_s: self.horizon.get().secs(),
            sightings: AboveAverage::new(self.table_size),
            moves: ContentTable::new(self.table_size),
            path: (None, None),
            next_sample: Time::ZERO,
        }
    }
}

type Region = (i32, i32);
/// A region, and for order 2 the one before it.
type History = (Option<Region>, Region);
/// To each region of the three by three around one.
type Moves = [[u32; 3]; 3];

struct Ccmp {
    side_m: f32,
    horizon_s: f64,
    sightings: AboveAverage<Region>,
    moves: ContentTable<Moves, History>,
    /// The region before the current one, and that.
    path: (Option<Region>, Option<Region>),
    next_sample: Time,
}

impl Ccmp {
    fn region(&self, at: Position) -> Region {
        ((at.x / self.side_m).floor() as i32, (at.y / self.side_m).floor() as i32)
    }

    fn hot(&self, region: Region) -> f64 {
        self.sightings.includes(region).into()
    }

    /// The seconds to the border, and the region behind it.
    fn straight_ahead(&self, Motion { position, velocity }: Motion) -> (f64, Region) {
        let seconds = |at: f32, speed: f32| {
            let inside = at.rem_euclid(self.side_m);
            (if speed < 0.0 { inside } else { self.side_m - inside }) / speed.abs()
        };
        let (along_x, along_y) = (seconds(position.x, velocity.x), seconds(position.y, velocity.y));
        let (x, y) = self.region(position);
        if along_x < along_y {
            (along_x.into(), (x + velocity.x.signum() as i32, y))
        } else {
            (along_y.into(), (x, y + velocity.y.signum() as i32))
        }
    }

    /// By the longest history that has been seen before.
    fn chance_of_hot_next(&self, here: Region) -> Option<f64> {
        let before = self.path.0.filter(|_| self.path.1 == Some(here));
        let moves = self.moves.get((before, here)).or(self.moves.get((None, here)))?;
        let (mut hot, mut all) = (0.0, 0.0);
        for (x, column) in (-1..).zip(moves) {
            for (y, &count) in (-1..).zip(column) {
                hot += f64::from(count) * self.hot((here.0 + x, here.1 + y));
                all += f64::from(count);
            }
        }
        Some(hot / all)
    }

    fn move_to(&mut self, next: Region) {
        let (before, Some(last)) = self.path else { return self.path.1 = Some(next) };
        if next == last {
            return;
        }
        let side = |step: i32| (step.signum() + 1) as usize;
        for history in before.map(|_| (before, last)).into_iter().chain([(None, last)]) {
            self.moves.update(history, |old| {
                let mut moves: Moves = old.unwrap_or_default();
                moves[side(next.0 - last.0)][side(next.1 - last.1)] += 1;
                moves
            });
        }
        self.path = (Some(last), Some(next));
    }
}

impl Admission for Ccmp {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let here = self.region(data.motion().position);
        let (staying_s, ahead) = self.straight_ahead(data.motion());
        let stays = (staying_s / self.horizon_s).min(1.0);
        let hot_next = self.chance_of_hot_next(here).unwrap_or(self.hot(ahead));
        (stays * self.hot(here) + (1.0 - stays) * hot_next).min(1.0)
    }

    fn due(&self) -> Option<Time> {
        Some(self.next_sample)
    }

    fn on_timer(&mut self, wakeup: &mut Wakeup) {
        let others = wakeup.neighbours().iter().map(|it| it.motion_at(wakeup.now));
        for motion in others.chain([wakeup.motion]) {
            self.sightings.count(self.region(motion.position));
        }
        self.move_to(self.region(wakeup.motion.position));
        self.next_sample = wakeup.now + SAMPLE_PERIOD;
    }
}
