//! How one scheme differs from another, paired by seed.

use crate::statistics::Estimate;

/// Where all values are positive, their ratios are compared on a log scale. A difference would be
/// as scattered as the larger values are, and so hide even a tenfold gain.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// What says whether it is beyond noise: the logarithm of the ratio, or else the difference.
    pub test: Estimate,
    scale: Scale,
}

#[derive(Clone, Copy, Debug)]
enum Scale {
    Log,
    /// With the mean of the reference.
    Linear(f64),
}

impl Change {
    /// Each pair is our value and the reference's, for one seed.
    pub fn of(pairs: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let pairs: Vec<(f64, f64)> = pairs.into_iter().collect();
        if pairs.iter().all(|&(ours, other)| ours > 0.0 && other > 0.0) {
            let test = Estimate::of(pairs.iter().map(|(ours, other)| (ours / other).ln()))?;
            return Some(Self { test, scale: Scale::Log });
        }
        let base = Estimate::of(pairs.iter().map(|it| it.1))?.mean;
        let test = Estimate::of(pairs.iter().map(|(ours, other)| ours - other))?;
        Some(Self { test, scale: Scale::Linear(base.abs()) })
    }

    /// As a share of the reference, with the ends of its interval. `None` if the reference is 0.
    pub fn relative(&self) -> Option<(f64, Option<[f64; 2]>)> {
        let share = |value: f64| match self.scale {
            Scale::Log => value.exp_m1(),
            Scale::Linear(base) => value / base,
        };
        let Estimate { mean, half_width, .. } = self.test;
        let ends = half_width.map(|noise| [mean - noise, mean + noise].map(share));
        Some((share(mean), ends)).filter(|it| it.0.is_finite())
    }

    /// The geometric mean of the ratios and the ends of its interval, if all values are positive.
    pub fn ratio(&self) -> [Option<f64>; 3] {
        let relative = self.relative().filter(|_| matches!(self.scale, Scale::Log));
        let ends = relative.and_then(|it| it.1);
        let shares = [relative.map(|it| it.0), ends.map(|it| it[0]), ends.map(|it| it[1])];
        shares.map(|share| Some(1.0 + share?))
    }

    /// As in `-93% (-95 to -91)`.
    pub fn in_percent(&self, decimals: usize) -> String {
        match self.relative() {
            None => self.test.to_string(),
            Some((mean, ends)) => in_percent(mean, ends, decimals),
        }
    }
}

/// A relative change, with the ends of its interval.
pub fn in_percent(mean: f64, ends: Option<[f64; 2]>, decimals: usize) -> String {
    let percent = |share: f64| {
        let scale = 10_f64.powi(decimals as i32);
        // Adding 0 turns a negative zero into a plain one.
        format!("{:+.decimals$}", (100.0 * share * scale).round() / scale + 0.0)
    };
    match ends {
        None => format!("{}%", percent(mean)),
        Some([low, high]) => format!("{}% ({} to {})", percent(mean), percent(low), percent(high)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_ratio_is_beyond_noise_however_the_values_scatter() {
        // The logarithms have a mean of −2.7021 and a deviation of 0.1343, and Student's t is 4.303.
        let pairs = [(0.6, 0.6 * 13.0), (0.8, 0.8 * 15.0), (1.2, 1.2 * 17.0)];
        let change = Change::of(pairs).unwrap();
        assert_eq!(change.in_percent(1), "-93.3% (-95.2 to -90.6)");
        assert_eq!(change.test.sign(), "lower");
        assert_eq!(Estimate::of(pairs.map(|(a, b)| a - b)).unwrap().sign(), "within noise");
    }

    #[test]
    fn a_zero_has_no_logarithm() {
        let change = Change::of([(0.0, 2.0), (0.0, 2.0)]).unwrap();
        assert_eq!((&*change.in_percent(0), change.ratio()), ("-100% (-100 to -100)", [None; 3]));
        assert_eq!(Change::of([(3.0, 0.0)]).unwrap().in_percent(0), "3");
    }
}
