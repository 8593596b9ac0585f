//! From values to places along an axis, and its ticks.

/// Values that span this factor get a logarithmic axis.
const DECADES: f64 = 100.0;
const MOST_TICKS: f64 = 6.0;

pub struct Axis {
    pub is_log: bool,
    /// Logarithms, if it is.
    ends: (f64, f64),
}

impl Axis {
    /// Takes in `values` and `intervals`; only the first decide on a logarithmic one. It stays
    /// within `limits`.
    pub fn fitting(values: &[f64], intervals: &[f64], limits: (f64, f64)) -> Self {
        let (least, most) = extremes(values.iter().copied());
        let is_log = least > 0.0 && most >= DECADES * least;
        let scale = |value: f64| if is_log { value.log10() } else { value };
        // An interval that reaches 0 has no place on a logarithmic axis, and runs off its end.
        let all = values.iter().chain(intervals).filter(|&&it| !is_log || it >= least / 10.0);
        let (low, high) = extremes(all.map(|&it| scale(it)));
        let margin = match high - low {
            span if span > 1e-9 * high.abs() => 0.05 * span,
            _ => 0.1 * high.abs().max(0.1),
        };
        let floor = if is_log { f64::MIN } else { limits.0 };
        Self { is_log, ends: ((low - margin).max(floor), (high + margin).min(scale(limits.1))) }
    }

    /// From 0 to 1.
    pub fn place(&self, value: f64) -> f64 {
        let value = if self.is_log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((value - self.ends.0) / (self.ends.1 - self.ends.0)).clamp(0.0, 1.0)
    }

    /// `is_whole` keeps them to whole numbers.
    pub fn ticks(&self, is_whole: bool) -> Vec<(f64, String)> {
        let (low, high) = self.ends;
        let least =
            ((high - low) / MOST_TICKS).max(if is_whole || self.is_log { 1.0 } else { 0.0 });
        let unit = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|it| it * unit)
            .into_iter()
            .find(|&it| it >= least)
            .unwrap_or(10.0 * unit);
        let steps = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let value = |count: i64| {
            if self.is_log { 10_f64.powf(count as f64 * step) } else { count as f64 * step }
        };
        let largest = if self.is_log { 0.0 } else { high.abs() };
        steps.map(value).map(|it| (self.place(it), text(it, largest.max(it)))).collect()
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

fn text(value: f64, largest: f64) -> String {
    let (scaled, unit) = match largest {
        _ if value == 0.0 => (0.0, ""),
        1e6.. => (value / 1e6, "M"),
        1e4.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    format!("{}{unit}", (scaled * 1e9).round() / 1e9)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticks(false).into_iter().map(|it| it.1).collect()
    }

    #[test]
    fn decades_get_a_logarithmic_axis() {
        let axis = Axis::fitting(&[0.01, 20.0], &[-3.0], (0.0, f64::MAX));
        assert_eq!(labels(&axis), ["0.01", "0.1", "1", "10"]);
        assert_eq!(axis.place(-3.0), 0.0);
        assert!(!Axis::fitting(&[0.0, 20.0], &[], (0.0, f64::MAX)).is_log);
    }

    #[test]
    fn a_ratio_stays_between_0_and_1() {
        let axis = Axis::fitting(&[0.1, 0.99], &[-0.2, 1.3], (0.0, 1.0));
        assert_eq!(labels(&axis), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
        assert_eq!([axis.place(0.0), axis.place(1.3)], [0.0, 1.0]);
    }
}
