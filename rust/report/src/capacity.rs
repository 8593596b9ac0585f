//! The capacity that a search has found, as a line of JSON and as a row of each table.

use serde::Serialize;
use vndn_study::Plan;
use vndn_study::capacity::Searched;
use vndn_study::load_curve::{LoadCurve, Sample, resampled};
use vndn_text::inert;
use vndn_world::RunResult;

use crate::change::in_percent;
use crate::statistics::Estimate;
use crate::table::to_csv;

/// A line of `vndn capacity --json`. Rates are requests a second.
#[derive(Serialize)]
pub struct Capacity {
    format: u32,
    engine: String,
    pub policy: String,
    pub strategy: String,
    /// The highest load that was tried at which the requests of all seeds together meet the target.
    pub rate: Option<f64>,
    /// The 95% interval, but no narrower than the step of the search.
    rate_low: Option<f64>,
    rate_high: Option<f64>,
    /// The target was met at the highest load that was tried.
    is_at_least: bool,
    /// Every load that was tried from this one to `rate` meets the target.
    lowest_rate: Option<f64>,
    /// A load below `lowest_rate` has missed.
    has_lighter_miss: bool,
    /// At `rate`.
    served_locally_ratio: Option<f64>,
    seeds: Vec<u64>,
    /// For each seed alone, or 0 where it never meets the target.
    rates: Vec<f64>,
    /// For each seed: each load that was tried, with its `on_time_ratio`.
    curves: Vec<Vec<(f64, f64)>>,
    /// The same for all seeds together.
    pooled_curve: Vec<(f64, f64)>,
    #[serde(skip)]
    pub(super) curve: LoadCurve,
}

impl Capacity {
    /// The capacity that each search has found, if it has ended.
    pub fn all(plan: &Plan, searches: &[Searched]) -> Vec<Self> {
        searches.iter().filter(|it| it.is_done).filter_map(|it| Self::of(plan, it)).collect()
    }

    fn of(plan: &Plan, searched: &Searched) -> Option<Self> {
        let samples = searched.samples();
        let curve = Some(LoadCurve::new(&samples)).filter(|it| !it.loads.is_empty())?;
        let RunResult { format, engine, policy, strategy, .. } =
            searched.loads.iter().flat_map(|(_, runs)| runs).flatten().next()?.clone();
        let passing = curve.passing();
        let passing = passing.as_ref();
        let [low, high] = resampled(samples.len(), |seeds| curve.crossing(seeds));
        let shares = |of_seed: &Vec<(f64, Sample)>| {
            let measured = of_seed.iter().filter(|(_, sample)| sample.requests > 0.0);
            measured.map(|(rate, sample)| (*rate, sample.on_time_ratio)).collect()
        };
        Some(Self {
            format,
            engine,
            policy,
            strategy,
            rate: passing.map(|it| it.highest.rate),
            rate_low: passing.map(|it| low.min(it.highest.rate)),
            rate_high: passing.map(|it| high.max(it.missed_rate.unwrap_or(it.highest.rate))),
            is_at_least: passing.is_some_and(|it| it.missed_rate.is_none()),
            lowest_rate: passing.map(|it| it.lowest_rate),
            has_lighter_miss: passing.is_some_and(|it| it.has_lighter_miss),
            served_locally_ratio: passing.and_then(|it| it.highest.served_locally_ratio()),
            seeds: plan.seeds.clone().collect(),
            rates: (0..samples.len()).map(|seed| curve.crossing(&[seed])).collect(),
            curves: samples.iter().map(shares).collect(),
            pooled_curve: curve.loads.iter().map(|it| (it.rate, it.pooled().share())).collect(),
            curve,
        })
    }

    pub const COLUMNS: [&str; 5] =
        ["policy", "strategy", "requests a second", "from the own store", "against the first"];

    pub fn rows(all: &[Self]) -> impl Iterator<Item = [String; 5]> {
        all.iter().enumerate().map(|(index, it)| {
            let own_store = it.served_locally_ratio.map_or("-".into(), |it| format!("{it:.2}"));
            let change = if index > 0 { it.against(&all[0]) } else { None };
            let (policy, strategy) = (it.policy.clone(), it.strategy.clone());
            [policy, strategy, it.in_words(), own_store, change.unwrap_or_default()]
        })
    }

    /// What a range in the table means, if it has one.
    pub fn note(all: &[Self]) -> Option<&'static str> {
        all.iter().any(|it| it.has_lighter_miss).then_some(
            "\"Only A to B\" means that a lighter load than A has missed the target. \
             The interval and the share from the own store belong to B.",
        )
    }

    fn in_words(&self) -> String {
        let digits = |mean: f64| Estimate { mean, half_width: None, runs: 1 }.to_string();
        let (Some(rate), Some(low), Some(high)) = (self.rate, self.rate_low, self.rate_high) else {
            let best = self.pooled_curve.iter().map(|(_, share)| *share).fold(0.0, f64::max);
            // Rounded down, since a miss must not read as 0.900.
            return format!("none: at best {:.3} are on time", (best * 1e3).floor() / 1e3);
        };
        let highest = if self.is_at_least {
            format!("at least {}", digits(rate))
        } else {
            format!("{} ({} to {})", digits(rate), digits(low), digits(high))
        };
        match self.lowest_rate.filter(|_| self.has_lighter_miss) {
            Some(lowest) => format!("only {} to {highest}", digits(lowest)),
            None => highest,
        }
    }

    /// The change in `rate`. Its interval draws the same seeds for both schemes.
    fn against(&self, first: &Self) -> Option<String> {
        if self.is_at_least || first.is_at_least {
            return None;
        }
        let (ours, theirs) = (self.curve.passing()?, first.curve.passing()?);
        let [low, high] = resampled(self.seeds.len(), |seeds| {
            let reference = first.curve.crossing(seeds);
            if reference > 0.0 { self.curve.crossing(seeds) / reference } else { f64::INFINITY }
        });
        let low = low.min(ours.highest.rate / theirs.missed_rate?);
        let high = high.max(ours.missed_rate? / theirs.highest.rate);
        let change = ours.highest.rate / theirs.highest.rate - 1.0;
        Some(if high.is_finite() {
            in_percent(change, (self.seeds.len() > 1).then_some([low - 1.0, high - 1.0]), 0)
        } else {
            format!("{}, undecided", in_percent(change, None, 0))
        })
    }

    /// `capacity.csv`.
    pub fn csv(all: &[Self]) -> Vec<u8> {
        let header = "engine policy strategy rate rate_low rate_high is_at_least runs \
                      lowest_rate has_lighter_miss served_locally_ratio";
        let rows = all.iter().map(|it| {
            (
                (&it.engine, inert(&it.policy), inert(&it.strategy)),
                (it.rate, it.rate_low, it.rate_high, it.is_at_least, it.seeds.len()),
                (it.lowest_rate, it.has_lighter_miss, it.served_locally_ratio),
            )
        });
        to_csv(header.split_whitespace(), rows)
    }
}
