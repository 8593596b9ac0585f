//! The share of requests on time against the load, pooled over seeds, and the capacity that it shows.

use itertools::Itertools;
use rand::Rng as _;
use vndn_core::Metrics;
use vndn_core::engine::{Purpose, stream};

/// The share of requests that must be on time.
pub const TARGET: f64 = 0.9;
/// A load with fewer requests, as under a trace that ends early, could pass or miss by luck alone.
pub const FEWEST_TO_JUDGE: f64 = 30.0;
const RESAMPLES: usize = 2000;

/// What one seed gives at one load. The counts are not whole where they are interpolated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub requests: f64,
    pub on_time_ratio: f64,
    pub chunks_delivered: f64,
    pub served_locally_ratio: f64,
}

impl Sample {
    /// A run in which no request was due has no weight.
    pub fn of(metrics: &Metrics) -> Self {
        let on_time_ratio = metrics.get("on_time_ratio");
        Self {
            requests: on_time_ratio.and(metrics.get("requests")).unwrap_or(0.0),
            on_time_ratio: on_time_ratio.unwrap_or(0.0),
            chunks_delivered: metrics.get("chunks_delivered").unwrap_or(0.0),
            served_locally_ratio: metrics.get("served_locally_ratio").unwrap_or(0.0),
        }
    }

    /// Along a straight line between the two loads around `rate`, if it was not tried itself.
    fn at(curve: &[(f64, Self)], rate: f64) -> Option<Self> {
        let next = curve.iter().position(|(load, _)| *load >= rate)?;
        let (to, after) = curve[next];
        if to == rate {
            return Some(after);
        }
        let (from, before) = curve[next.checked_sub(1)?];
        let between = |of: fn(&Self) -> f64| {
            of(&before) + (of(&after) - of(&before)) * (rate - from) / (to - from)
        };
        Some(Self {
            requests: between(|it| it.requests),
            on_time_ratio: between(|it| it.on_time_ratio),
            chunks_delivered: between(|it| it.chunks_delivered),
            served_locally_ratio: between(|it| it.served_locally_ratio),
        })
    }
}

/// The requests of several seeds at one load.
#[derive(Clone, Copy, Debug)]
pub struct Pooled {
    pub requests: f64,
    pub on_time: f64,
}

impl Pooled {
    pub fn of(samples: impl IntoIterator<Item = Sample>) -> Self {
        samples.into_iter().fold(Self { requests: 0.0, on_time: 0.0 }, |sum, it| Self {
            requests: sum.requests + it.requests,
            on_time: sum.on_time + it.requests * it.on_time_ratio,
        })
    }

    pub fn share(&self) -> f64 {
        if self.requests > 0.0 { self.on_time / self.requests } else { 0.0 }
    }

    pub fn can_be_judged(&self) -> bool {
        self.requests >= FEWEST_TO_JUDGE
    }

    pub fn is_on_time(&self) -> bool {
        // Exactly nine in ten must not miss by a rounding error.
        self.can_be_judged() && self.share() >= TARGET - 1e-12
    }
}

#[derive(Clone, Debug)]
pub struct Load {
    /// In requests a second.
    pub rate: f64,
    by_seed: Vec<Sample>,
}

impl Load {
    pub fn pooled(&self) -> Pooled {
        Pooled::of(self.by_seed.iter().copied())
    }

    /// The same over these seeds, which are counted from 0 and may repeat.
    pub fn pooled_over(&self, seeds: &[usize]) -> Pooled {
        Pooled::of(seeds.iter().map(|&seed| self.by_seed[seed]))
    }

    /// Over the delivered chunks of all seeds.
    pub fn served_locally_ratio(&self) -> Option<f64> {
        let chunks: f64 = self.by_seed.iter().map(|it| it.chunks_delivered).sum();
        let local = self.by_seed.iter().map(|it| it.chunks_delivered * it.served_locally_ratio);
        (chunks > 0.0).then(|| local.sum::<f64>() / chunks)
    }
}

/// The highest loads that are on time without a miss between them.
pub struct Passing<'a> {
    pub highest: &'a Load,
    pub lowest_rate: f64,
    pub has_lighter_miss: bool,
    /// The next load above, which has missed. `None` if no heavier one was tried.
    pub missed_rate: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct LoadCurve {
    /// The lightest first.
    pub loads: Vec<Load>,
}

impl LoadCurve {
    /// From each seed's loads, the lightest first. In a folder of release 3, each seed has tried
    /// loads of its own. The curve then has those that every seed has tried or passed over.
    pub fn new(of_seeds: &[Vec<(f64, Sample)>]) -> Self {
        let rates = of_seeds.iter().flatten().map(|(rate, _)| *rate).sorted_by(f64::total_cmp);
        let load = |rate| {
            let by_seed = of_seeds.iter().map(|it| Sample::at(it, rate)).collect::<Option<_>>()?;
            Some(Load { rate, by_seed }).filter(|load| load.pooled().can_be_judged())
        };
        Self { loads: rates.dedup().filter_map(load).collect() }
    }

    /// `None` if no load is on time.
    pub fn passing(&self) -> Option<Passing<'_>> {
        let last = self.loads.iter().rposition(|load| load.pooled().is_on_time())?;
        let miss = self.loads[..last].iter().rposition(|load| !load.pooled().is_on_time());
        Some(Passing {
            highest: &self.loads[last],
            lowest_rate: self.loads[miss.map_or(0, |at| at + 1)].rate,
            has_lighter_miss: miss.is_some(),
            missed_rate: self.loads.get(last + 1).map(|load| load.rate),
        })
    }

    /// Where the share of these seeds last falls through the target, along a straight line.
    /// It is 0 if they never meet the target.
    pub fn crossing(&self, seeds: &[usize]) -> f64 {
        let is_on_time = |load: &Load| load.pooled_over(seeds).is_on_time();
        let Some(last) = self.loads.iter().rposition(is_on_time) else { return 0.0 };
        let passed = &self.loads[last];
        let Some(missed) = self.loads.get(last + 1) else { return passed.rate };
        let [above, below] = [passed, missed].map(|load| load.pooled_over(seeds).share());
        let part = if above > below { (above - TARGET) / (above - below) } else { 0.0 };
        passed.rate + (missed.rate - passed.rate) * part.clamp(0.0, 1.0)
    }
}

/// The middle 95% of what `statistic` gives when `seeds` seeds are drawn with replacement. The
/// draws are always the same, so a folder always gives the same report.
pub fn resampled(seeds: usize, statistic: impl Fn(&[usize]) -> f64) -> [f64; 2] {
    let mut random = stream(0, Purpose::Policy, 0);
    let mut draw = || Vec::from_iter((0..seeds).map(|_| random.random_range(0..seeds)));
    let mut values: Vec<f64> = (0..RESAMPLES).map(|_| statistic(&draw())).collect();
    values.sort_by(f64::total_cmp);
    let tail = RESAMPLES / 40;
    [values[tail], values[RESAMPLES - 1 - tail]]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each load is its rate and its share on time.
    fn seed(requests: f64, loads: &[(f64, f64)]) -> Vec<(f64, Sample)> {
        let sample = |rate: f64, on_time_ratio| Sample {
            requests,
            on_time_ratio,
            chunks_delivered: requests,
            served_locally_ratio: rate / requests,
        };
        loads.iter().map(|&(rate, share)| (rate, sample(rate, share))).collect()
    }

    #[test]
    fn requests_are_pooled_and_a_lighter_miss_makes_a_range() {
        // Pooled: 0.9125, 0.85, 0.905, 0.9125 and 0.5. The means at 40 and 80 are below 0.9.
        let curve = LoadCurve::new(&[
            seed(300.0, &[(10.0, 0.95), (20.0, 0.85), (40.0, 0.94), (80.0, 0.95), (160.0, 0.5)]),
            seed(100.0, &[(10.0, 0.8), (20.0, 0.85), (40.0, 0.8), (80.0, 0.8), (160.0, 0.5)]),
        ]);
        let passing = curve.passing().unwrap();
        assert_eq!((passing.lowest_rate, passing.highest.rate), (40.0, 80.0));
        assert_eq!((passing.has_lighter_miss, passing.missed_rate), (true, Some(160.0)));
        // Each seed has 80 chunks from the own store, of 400 in all.
        assert!((passing.highest.served_locally_ratio().unwrap() - 0.4).abs() < 1e-9);
        // A quarter of the draws has the second seed alone, and a quarter the first.
        let [low, high] = resampled(2, |seeds| curve.crossing(seeds));
        assert!(low == 0.0 && (high - (80.0 + 80.0 / 9.0)).abs() < 1e-9, "{low} {high}");
    }

    #[test]
    fn one_lucky_seed_gives_no_capacity() {
        let curve = LoadCurve::new(&[seed(100.0, &[(10.0, 0.91)]), seed(100.0, &[(10.0, 0.88)])]);
        assert!(curve.passing().is_none());
    }

    #[test]
    fn a_handful_of_requests_is_not_judged() {
        assert!(LoadCurve::new(&[seed(5.0, &[(10.0, 1.0)])]).loads.is_empty());
    }

    #[test]
    fn a_load_that_a_seed_has_passed_over_is_interpolated() {
        let curve = LoadCurve::new(&[
            seed(100.0, &[(10.0, 1.0), (15.0, 0.96), (20.0, 0.5), (40.0, 0.1)]),
            seed(100.0, &[(10.0, 1.0), (20.0, 0.8)]),
        ]);
        assert_eq!(Vec::from_iter(curve.loads.iter().map(|it| it.rate)), [10.0, 15.0, 20.0]);
        assert!((curve.loads[1].pooled().share() - 0.93).abs() < 1e-9);
    }
}
