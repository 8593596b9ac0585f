//! Traverso et al.: Temporal Locality in Today's Content Caching, 2013. Contents are born at random,
//! each with a volume of requests that fades exponentially.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng as _;
use rand_distr::{Exp1, Pareto};
use vndn_core::ContentId;
use vndn_core::engine::{Purpose, Rng, stream};

use crate::workload::Workload;

#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub born_s: f64,
    /// The requests that it is expected to get in all.
    pub volume: f64,
}

/// The contents in order of birth; the first is content 1.
#[derive(Debug)]
pub struct Shots {
    pub all: Vec<Shot>,
    fade_s: f64,
}

impl Shots {
    pub fn new(workload: &Workload, births: f64, rate: f64, end_s: f64, seed: u64) -> Self {
        let shape = workload.volume_shape;
        let volumes = Pareto::new(rate / births * (shape - 1.0) / shape, shape)
            .expect("both have been checked");
        let (mut rng, mut born_s) =
            (stream(seed, Purpose::Births, 0), end_s - workload.span_of_births_s(end_s));
        let next = || {
            born_s += rng.sample::<f64, _>(Exp1) / births;
            (born_s < end_s).then(|| Shot { born_s, volume: rng.sample(volumes) })
        };
        Self { all: std::iter::from_fn(next).collect(), fade_s: workload.fade }
    }

    /// The requests that are still expected at `now_s`.
    pub fn left(&self, shot: &Shot, now_s: f64) -> f64 {
        shot.volume * libm::exp((shot.born_s - now_s).min(0.0) / self.fade_s)
    }

    pub fn rate(&self, content: ContentId, now_s: f64) -> f64 {
        let shot =
            self.all.get((content.0 as usize).wrapping_sub(1)).filter(|it| it.born_s <= now_s);
        shot.map_or(0.0, |shot| self.left(shot, now_s) / self.fade_s)
    }
}

/// Each content's next request. The bits of times from 0 order as the times do.
pub struct Upcoming(BinaryHeap<Reverse<(u64, u32)>>);

impl Upcoming {
    pub fn new(shots: &Shots, start_s: f64, rng: &mut Rng) -> Self {
        let mut upcoming = Self(BinaryHeap::new());
        (1..=shots.all.len() as u32)
            .for_each(|content| upcoming.draw(shots, content, start_s, rng));
        upcoming
    }

    pub fn next_s(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |next| f64::from_bits(next.0.0))
    }

    pub fn take(&mut self, shots: &Shots, rng: &mut Rng) -> ContentId {
        let Reverse((time, content)) = self.0.pop().expect("one is due");
        self.draw(shots, content, f64::from_bits(time), rng);
        ContentId(content)
    }

    /// A Poisson process of rate 1, on the clock of the requests that are still expected.
    fn draw(&mut self, shots: &Shots, content: u32, after_s: f64, rng: &mut Rng) {
        let shot = &shots.all[content as usize - 1];
        let left = shots.left(shot, after_s) - rng.sample::<f64, _>(Exp1);
        if left > 0.0 {
            let at_s = shot.born_s + shots.fade_s * libm::log(shot.volume / left);
            self.0.push(Reverse((at_s.max(after_s).to_bits(), content)));
        }
    }
}
