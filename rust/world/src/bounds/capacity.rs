//! The load at which the channel around a node would be full of Data alone.
//!
//! The first request for a version must reach the producer. Of the others, a node's own store
//! answers those for the most popular chunks, and a neighbour answers the rest in one transmission.
//! The costliest tenth may go unanswered. `docs/metrics.md` has the assumptions.

use vndn_core::engine::{Catalog, Expiry, Versions};

use crate::scenario::Scenario;

/// The share of requests that may be late at a scheme's capacity.
const MAY_BE_LATE: f64 = 0.1;
/// Contents whose ranks differ by less than this share are taken together.
const RANK_STEP: f64 = 0.02;
/// The lightest and the heaviest load that is tried, in requests a second.
const LOADS: (f64, f64) = (1e-4, 1e8);

/// The transmissions of one Data that the observed node senses.
#[derive(Clone, Copy)]
pub struct Sensed {
    pub from_producer: f64,
    pub from_neighbour: f64,
}

/// Contents that are alike.
struct Group {
    count: f64,
    /// Each one's share of the requests.
    share: f64,
    chunks: f64,
    /// `None` if a copy may serve for the whole run.
    lifetime_s: Option<f64>,
}

pub struct Workload<'a> {
    scenario: &'a Scenario,
    groups: Vec<Group>,
    /// The chunks that the largest store holds.
    capacity: f64,
}

impl<'a> Workload<'a> {
    /// `None` unless requests go by a catalog whose popularity stays as it is.
    pub fn new(scenario: &'a Scenario, catalog: &Catalog, capacity: usize) -> Option<Self> {
        if !scenario.workload.has_fixed_catalog() {
            return None;
        }
        let expires = matches!(scenario.cache.expiry, Expiry::Residual | Expiry::Carried)
            && catalog.versions != Versions::Random;
        let (mut groups, mut ranked) = (Vec::new(), 0);
        while ranked < scenario.content.catalog {
            let count = (f64::from(ranked) * RANK_STEP) as u32;
            let count = count.clamp(1, scenario.content.catalog - ranked);
            let content = catalog.content(ranked + count.div_ceil(2));
            groups.push(Group {
                count: count.into(),
                share: catalog.popularity(content),
                chunks: catalog.chunks(content).into(),
                lifetime_s: catalog.period(content).filter(|_| expires).map(|it| it.secs()),
            });
            ranked += count;
        }
        Some(Self { scenario, groups, capacity: capacity as f64 })
    }

    /// The lowest load that fills the channel, in requests a second, for requests like those of `sample`.
    pub fn bound(&self, sample: &[Sensed], data_s: f64) -> Option<f64> {
        let is_full = |rate: f64| rate * self.sensed_per_request(rate, sample) * data_s > 1.0;
        let loads = std::iter::successors(Some(LOADS.0), |it| Some(it * 2.0));
        let mut high = loads.take_while(|&it| it < LOADS.1).find(|&it| is_full(it))?;
        let mut low = high / 2.0;
        for _ in 0..20 {
            let middle = (low * high).sqrt();
            *(if is_full(middle) { &mut high } else { &mut low }) = middle;
        }
        Some(high)
    }

    fn sensed_per_request(&self, rate: f64, sample: &[Sensed]) -> f64 {
        // Each is a share of the requests, and what one of them costs.
        let mut parts: Vec<(f64, f64)> = Vec::new();
        let mut room = self.capacity;
        for group in &self.groups {
            let held = (room / (group.count * group.chunks)).min(1.0);
            room -= held * group.count * group.chunks;
            let share = group.count * group.share / sample.len() as f64;
            let first = self.first_share(rate * group.share, group.lifetime_s);
            for it in sample {
                parts.push((share * first, group.chunks * it.from_producer));
                let missing = group.chunks * (1.0 - held);
                parts.push((share * (1.0 - first), missing * it.from_neighbour));
            }
        }
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut may_be_late = MAY_BE_LATE;
        let answered = |(share, cost): (f64, f64)| {
            let late = share.min(may_be_late);
            may_be_late -= late;
            (share - late) * cost
        };
        parts.into_iter().map(answered).sum()
    }

    /// The share of the requests for a content with this rate that are the first for a version.
    fn first_share(&self, rate: f64, lifetime_s: Option<f64>) -> f64 {
        let Scenario { duration, warmup, workload, content, .. } = self.scenario;
        let asked_within = |span_s: f64| -libm::expm1(-rate * span_s);
        match lifetime_s {
            _ if self.capacity == 0.0 || rate == 0.0 => 1.0,
            Some(span_s) if content.versions == Versions::OnDemand => 1.0 / (1.0 + rate * span_s),
            Some(span_s) => asked_within(span_s) / (rate * span_s),
            None => {
                let before_s = (warmup - workload.start).max(0.0);
                let measured_s = duration - warmup.max(workload.start);
                (1.0 - asked_within(before_s)) * asked_within(measured_s) / (rate * measured_s)
            }
        }
    }
}
