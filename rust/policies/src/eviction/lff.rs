//! Least Fresh First, after the survey's description: evicts the chunk whose next version is
//! forecast to come first. The forecast is ARMA(1, 1) on the intervals between a content's versions.

use crate::parts::{ContentTable, LowestFirst, TableSize};
use crate::prelude::*;

/// Keeps the model stationary and invertible.
const LARGEST_COEFFICIENT: f64 = 0.95;

vndn_core::keys! {
    pub struct Config {
        /// The step with which the two coefficients follow the forecast errors. Both start at 0.
        learning_rate: Fraction = Fraction::new(0.05);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "lff";
    const SUMMARY: &str = "evict the chunk whose next version is forecast to come first";
    const SOURCE: &str = "Least Fresh First (the survey)";
    const RULE: &str = "The one whose next version is forecast to come first goes. The forecast is ARMA(1, 1) on \
        the intervals between versions, learnt online at `learning_rate`. Data carries the \
        length of the last interval.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::LAST_INTERVAL;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl EvictionScheme for Config {
    fn build(&self, _: Site) -> impl Eviction + 'static {
        let mut model = Arma { rate: self.learning_rate.get(), ar: 0.0, ma: 0.0 };
        let mut contents = ContentTable::new(self.table_size);
        LowestFirst::new(move |data: &Arrival| {
            let Some((made, interval)) = data.made().zip(data.last_interval()) else {
                return Time::MAX;
            };
            let series =
                contents.update(data.name.content, |old| model.extend(old, made, interval.secs()));
            made + Time::from_secs(model.forecast_s(&series))
        })
    }
}

/// What is kept of one content's intervals. Deviations and errors are shares of the mean, so that
/// all contents can teach one model.
#[derive(Clone, Copy)]
struct Series {
    made: Time,
    samples: f64,
    mean_s: f64,
    deviation: f64,
    error: f64,
}

struct Arma {
    rate: f64,
    ar: f64,
    ma: f64,
}

impl Arma {
    fn forecast_s(&self, series: &Series) -> f64 {
        (series.mean_s * (1.0 + self.ar * series.deviation + self.ma * series.error)).max(0.0)
    }

    fn extend(&mut self, series: Option<Series>, made: Time, interval_s: f64) -> Series {
        let interval_s = interval_s.max(1e-9);
        let Some(old) = series else {
            return Series { made, samples: 1.0, mean_s: interval_s, deviation: 0.0, error: 0.0 };
        };
        if made <= old.made {
            return old;
        }
        let samples = old.samples + 1.0;
        let mean_s = old.mean_s + (interval_s - old.mean_s) / samples;
        let error = ((interval_s - self.forecast_s(&old)) / mean_s).clamp(-1.0, 1.0);
        for (coefficient, input) in [(&mut self.ar, old.deviation), (&mut self.ma, old.error)] {
            *coefficient = (*coefficient + self.rate * error * input)
                .clamp(-LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
        }
        Series { made, samples, mean_s, deviation: interval_s / mean_s - 1.0, error }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_intervals_by_hand() {
        // After 10 s and 30 s: mean 20, deviation 0.5, error 1. Then 8 s: mean 16, deviation −0.5,
        // error (8 − 20) / 16 = −0.75, so ar = 0.4 · −0.75 · 0.5 and ma = 0.4 · −0.75 · 1.
        let (mut model, mut series) = (Arma { rate: 0.4, ar: 0.0, ma: 0.0 }, None);
        for (made_s, interval_s) in [(10.0, 10.0), (40.0, 30.0), (40.0, 30.0), (48.0, 8.0)] {
            series = Some(model.extend(series, Time::from_secs(made_s), interval_s));
        }
        let expected_s = 16.0 * (1.0 + 0.15 * 0.5 + 0.3 * 0.75);
        assert!((model.forecast_s(&series.unwrap()) - expected_s).abs() < 1e-9);
    }
}
