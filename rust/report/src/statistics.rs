use std::fmt;

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

/// A mean over runs, with Student's 95% confidence interval.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Estimate {
    pub mean: f64,
    /// `None` for a single run.
    pub half_width: Option<f64>,
    pub runs: usize,
}

impl Estimate {
    pub const MOST_SEEDS: usize = 1000;

    pub fn of(samples: impl IntoIterator<Item = f64>) -> Option<Self> {
        let samples: Vec<f64> = samples.into_iter().collect();
        let runs = samples.len();
        let half_width = StudentsT::new(0.0, 1.0, runs as f64 - 1.0)
            .map(|t| t.inverse_cdf(0.975) * samples.iter().std_dev() / (runs as f64).sqrt());
        (runs > 0).then(|| Self { mean: samples.iter().mean(), half_width: half_width.ok(), runs })
    }

    pub fn without_interval(self) -> Self {
        Self { half_width: None, ..self }
    }

    pub fn is_beyond_noise(&self) -> bool {
        self.half_width.is_some_and(|noise| self.mean.abs() > noise)
    }

    /// Whether every sample was 0.
    pub fn is_nothing(&self) -> bool {
        self.mean == 0.0 && self.half_width.is_none_or(|noise| noise == 0.0)
    }

    /// How many give a difference four chances in five to be beyond noise, if it is as large and
    /// as scattered as it looks.
    pub fn seeds_to_decide(&self) -> Option<usize> {
        let quantile = |runs: usize, share| {
            StudentsT::new(0.0, 1.0, runs as f64 - 1.0).map(|t| t.inverse_cdf(share))
        };
        let deviation =
            self.half_width? * (self.runs as f64).sqrt() / quantile(self.runs, 0.975).ok()?;
        let is_too_few = |&runs: &usize| {
            let needed = [0.975, 0.8].iter().flat_map(|&share| quantile(runs, share)).sum::<f64>();
            self.mean.abs() * (runs as f64).sqrt() < needed * deviation
        };
        let counts: Vec<usize> = (self.runs + 1..=Self::MOST_SEEDS).collect();
        counts.get(counts.partition_point(is_too_few)).copied()
    }

    /// What a difference says.
    pub fn sign(&self) -> &'static str {
        match self.half_width {
            None => "one run cannot tell",
            Some(noise) if self.mean.abs() <= noise => "within noise",
            Some(_) if self.mean > 0.0 => "higher",
            Some(_) => "lower",
        }
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_whole = self.mean.fract() == 0.0 && self.half_width.is_none_or(|it| it == 0.0);
        let decimals = if is_whole { 0.0 } else { 2.0 - self.mean.abs().max(1e-3).log10().floor() };
        // An interval must not print as 0, unless it is only a rounding error.
        let first_digit = self.half_width.map(|it| -it.log10().floor()).filter(|&it| it <= 9.0);
        let decimals = decimals.max(first_digit.unwrap_or(0.0)).max(0.0) as usize;
        write!(f, "{:.decimals$}", self.mean)?;
        self.half_width.map_or(Ok(()), |half_width| write!(f, " ± {half_width:.decimals$}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_deviation_takes_34_seeds() {
        // The textbook's sample size for a paired test at 5%, with a power of 80%.
        assert_eq!(Estimate::of([-0.5, 0.5, 1.5]).unwrap().seeds_to_decide(), Some(34));
        assert_eq!(Estimate::of([-1.0, 0.0, 1.0]).unwrap().seeds_to_decide(), None);
    }

    #[test]
    fn the_interval_is_students() {
        // s = √2.5, and t(0.975, 4) = 2.7764 in the tables.
        let estimate = Estimate::of([1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
        assert!((estimate.half_width.unwrap() - 2.7764 * 0.5_f64.sqrt()).abs() < 1e-3);
        assert_eq!(estimate.to_string(), "3.00 ± 1.96");
    }

    #[test]
    fn a_narrow_interval_keeps_a_digit() {
        // 12.706 times half the gap.
        assert_eq!(Estimate::of([4.73, 4.7304]).unwrap().to_string(), "4.730 ± 0.003");
    }

    #[test]
    fn a_difference_counts_only_beyond_its_interval() {
        // ± 1.96 around −2 and around 1.
        assert_eq!(Estimate::of([-4.0, -3.0, -2.0, -1.0, 0.0]).unwrap().sign(), "lower");
        assert_eq!(Estimate::of([-1.0, 0.0, 1.0, 2.0, 3.0]).unwrap().sign(), "within noise");
    }

    #[test]
    fn one_run_has_no_interval_and_none_has_no_mean() {
        assert_eq!(Estimate::of([0.12345]).unwrap().to_string(), "0.123");
        assert!(Estimate::of([]).is_none());
    }
}
