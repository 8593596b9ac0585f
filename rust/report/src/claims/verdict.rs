//! One claim under one reading.

use itertools::iproduct;
use serde::Serialize;

use super::mark::Mark;
use super::paper::{Claim, Paper, Reading};
use super::samples::Samples;
use crate::marks::COMPLETION;
use crate::{Change, Estimate};

/// A line of `vndn claims --json`.
#[derive(Serialize)]
pub struct Verdict<'a> {
    paper: &'a str,
    #[serde(flatten)]
    claim: &'a Claim,
    reading: &'a str,
    experiment: &'a str,
    /// The mean over the points; in a comparison, as a share of what it is compared with.
    #[serde(flatten)]
    pub(super) ours: Estimate,
    /// In a comparison: the ends of the interval, which on a log scale are not equally far.
    interval: Option<[f64; 2]>,
    #[serde(skip)]
    pub(super) change: Option<Change>,
    pub(super) points: usize,
    /// Those at which the difference has the published sign.
    pub(super) points_agreeing: Option<usize>,
    /// Only completed requests have a delay.
    pub(super) completion_differs: bool,
    pub mark: Option<Mark>,
}

impl<'a> Verdict<'a> {
    /// All that `samples` decide.
    pub fn all(paper: &'a Paper, samples: &'a [Samples]) -> impl Iterator<Item = Self> {
        let cells = paper.tables.iter().flat_map(|it| iproduct!(&it.claims, &it.readings));
        cells.filter_map(move |(claim, reading)| Self::of(paper, claim, reading, samples))
    }

    /// `None` if the experiment was not run, or lacks what the claim is about.
    pub(super) fn of(
        paper: &'a Paper,
        claim: &'a Claim,
        reading: &'a Reading,
        all: &[Samples],
    ) -> Option<Self> {
        let samples = paper.samples_of(&reading.experiment, all)?;
        let pairs = Pairs::of(samples, claim, reading, &claim.metric)?;
        let change = claim.against.as_ref().and_then(|_| Change::of(pairs.by_seed()));
        let (ours, interval) = match change {
            None => (Estimate::of(pairs.by_seed().map(|it| it.0))?, None),
            Some(change) => {
                let (mean, interval) = change.relative()?;
                let half_width = interval.map(|[low, high]| (high - low) / 2.0);
                (Estimate { mean, half_width, ..change.test }, interval)
            }
        };
        let is_beyond_noise = change.is_some_and(|it| it.test.is_beyond_noise());
        let completion =
            Pairs::of(samples, claim, reading, COMPLETION).and_then(|it| Change::of(it.by_seed()));
        let agreeing = claim.published.filter(|_| claim.against.is_some()).map(|published| {
            let of_points = pairs.points.iter().filter_map(|seeds| means(seeds.iter().copied()));
            of_points.filter(|(ours, other)| published.agrees_with(ours - other)).count()
        });
        Some(Self {
            paper: paper.name,
            claim,
            reading: &reading.title,
            experiment: &reading.experiment,
            ours,
            interval,
            change,
            points: pairs.points.len(),
            points_agreeing: agreeing,
            completion_differs: claim.against.is_some()
                && claim.metric.starts_with("delay")
                && completion.is_some_and(|it| it.test.is_beyond_noise()),
            mark: claim
                .published
                .filter(|_| !claim.has_no_mark)
                .map(|it| Mark::of(ours, is_beyond_noise, it)),
        })
    }
}

impl Paper {
    pub(super) fn samples_of<'a>(
        &self,
        experiment: &str,
        all: &'a [Samples],
    ) -> Option<&'a Samples> {
        all.iter().find(|it| it.paper == self.name && it.experiment == experiment)
    }
}

/// For each point and seed: our value, and the one that it is compared with, or else 0.
struct Pairs {
    points: Vec<Vec<Option<(f64, f64)>>>,
}

impl Pairs {
    fn of(samples: &Samples, claim: &Claim, reading: &Reading, metric: &str) -> Option<Self> {
        let mut points: Vec<Vec<_>> = Vec::new();
        for point in samples.select(&format!("{} {}", reading.at, claim.of)) {
            let values = point.by_seed(metric).iter();
            points.push(match &claim.against {
                None => values.map(|it| Some(((*it)?, 0.0))).collect(),
                Some(against) => {
                    let others = samples.beside(point, against)?.by_seed(metric);
                    values.zip(others).map(|(ours, other)| ours.zip(*other)).collect()
                }
            });
        }
        points.retain(|seeds| seeds.iter().any(Option::is_some));
        Some(Self { points })
    }

    /// A seed's points share their traffic, so each seed is one sample.
    fn by_seed(&self) -> impl Iterator<Item = (f64, f64)> {
        let seeds = 0..self.points.first().map_or(0, Vec::len);
        seeds.filter_map(|seed| means(self.points.iter().map(|it| it[seed])))
    }
}

fn means(pairs: impl Iterator<Item = Option<(f64, f64)>>) -> Option<(f64, f64)> {
    let (count, a, b) =
        pairs.flatten().fold((0.0, 0.0, 0.0), |(n, a, b), it| (n + 1.0, a + it.0, b + it.1));
    (count > 0.0).then(|| (a / count, b / count))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_is_paired_by_seed_and_averaged_over_the_points() {
        let mut paper: Paper = toml::from_str(
            r#"
            title = ""
            source = ""
            experiment = {}
            causes = {}
            [[table]]
            title = ""
            readings = [{ title = "", experiment = "e" }, { title = "", experiment = "e", at = "k=2" }]
            claims = [{ metric = "m", of = "a", against = "b", published = "lower" }]
            "#,
        )
        .unwrap();
        paper.name = "p";
        let point = |name: &str, values: [f64; 2]| serde_json::json!({ "point": name, "metrics": { "m": values } });
        let points = [
            point("cache.policy=a k=1", [5.0, 24.0]),
            point("cache.policy=b k=1", [10.0, 30.0]),
            point("cache.policy=a k=2", [11.0, 33.0]),
            point("cache.policy=b k=2", [10.0, 30.0]),
        ];
        let samples = serde_json::json!([{ "paper": "p", "experiment": "e", "command": "", "points": points }]);
        let samples: Vec<Samples> = serde_json::from_value(samples).unwrap();
        let [all, one] = &Vec::from_iter(Verdict::all(&paper, &samples))[..] else { panic!() };
        // The seeds' ratios are 0.8 and 0.95, and Student's t is 12.706.
        let (mean, noise) = ((0.8_f64 * 0.95).sqrt(), (0.95_f64 / 0.8).powf(12.706 / 2.0));
        assert!((1.0 + all.ours.mean - mean).abs() < 1e-9);
        assert!((1.0 + all.interval.unwrap()[1] - mean * noise).abs() < 1e-3);
        assert_eq!(
            (all.points, all.points_agreeing, all.mark),
            (2, Some(1), Some(Mark::WithinNoise))
        );
        assert_eq!(one.mark, Some(Mark::Contradicted));
    }
}
