//! A demand's requests, in order of time.

use std::sync::Arc;

use rand::Rng as _;
use rand_distr::Exp1;
use vndn_core::ContentId;
use vndn_core::engine::{Purpose, Rng, stream};

use crate::asker::Asker;
use crate::model::{Demand, Law};
use crate::shot_noise::Upcoming;
use crate::workload::{Arrivals, Workload};

pub struct Requests {
    demand: Arc<Demand>,
    is_periodic: bool,
    /// The time of the next request by the law, and by each crowd.
    next_s: f64,
    crowds: Vec<(f64, Rng)>,
    /// The next row of a log.
    row: usize,
    upcoming: Option<Upcoming>,
    times: Rng,
    contents: Rng,
}

impl Requests {
    pub fn new(demand: Arc<Demand>, workload: &Workload, seed: u64) -> Self {
        let mut times = stream(seed, Purpose::RequestTimes, 0);
        let crowds = (1..).zip(&demand.crowds);
        let crowds = crowds
            .map(|(index, it)| (it.during_s.start, stream(seed, Purpose::RequestTimes, index)));
        let mut requests = Self {
            is_periodic: workload.arrivals == Arrivals::Periodic,
            next_s: workload.start,
            crowds: crowds.collect(),
            row: 0,
            upcoming: match &demand.law {
                Law::ShotNoise(shots) => Some(Upcoming::new(shots, workload.start, &mut times)),
                _ => None,
            },
            times,
            contents: stream(seed, Purpose::RequestContents, 0),
            demand,
        };
        requests.advance();
        (0..requests.crowds.len()).for_each(|crowd| requests.advance_crowd(crowd));
        requests
    }

    /// The time of the next request, which is infinite once there are no more.
    #[inline]
    pub fn next_s(&self) -> f64 {
        self.crowds.iter().fold(self.next_s, |first, crowd| first.min(crowd.0))
    }

    /// The request at [`Self::next_s`].
    #[inline]
    pub fn take(&mut self) -> (ContentId, Asker) {
        let now_s = self.next_s();
        if let Some(index) = self.crowds.iter().position(|crowd| crowd.0 == now_s) {
            self.advance_crowd(index);
            let crowd = &self.demand.crowds[index];
            return (crowd.content, Asker::InCrowd(crowd.place));
        }
        let (ranked, asker) = match (&self.demand.law, &mut self.upcoming) {
            (Law::Log(log), _) => log.request(self.row),
            (Law::ShotNoise(shots), Some(it)) => (it.take(shots, &mut self.times), Asker::Anyone),
            _ => (self.draw_rank().expect("the law is Zipf's"), Asker::Anyone),
        };
        self.row += 1;
        self.advance();
        (self.demand.catalog.content(ranked.0), asker)
    }

    /// Another content for the last request, where contents are drawn.
    #[inline]
    pub fn redraw(&mut self) -> Option<ContentId> {
        self.draw_rank().map(|ranked| self.demand.catalog.content(ranked.0))
    }

    #[inline]
    fn draw_rank(&mut self) -> Option<ContentId> {
        let Law::Zipf(ranks) = &self.demand.law else { return None };
        Some(ContentId(ranks.draw(&mut self.contents)))
    }

    #[inline]
    fn advance(&mut self) {
        self.next_s = match (&self.demand.law, &self.upcoming) {
            (Law::Log(log), _) => log.time_s(self.row),
            (_, Some(upcoming)) => upcoming.next_s(),
            _ if self.is_periodic => self.next_s + 1.0 / self.demand.rate,
            _ => self.next_s + self.times.sample::<f64, _>(Exp1) / self.demand.rate,
        };
    }

    fn advance_crowd(&mut self, index: usize) {
        let (crowd, (next_s, rng)) = (&self.demand.crowds[index], &mut self.crowds[index]);
        *next_s += rng.sample::<f64, _>(Exp1) / crowd.rate;
        if *next_s >= crowd.during_s.end {
            *next_s = f64::INFINITY;
        }
    }
}
