//! The search for the highest load at which enough requests are on time, for one scheme and seed.
//!
//! Loads lie on a ladder around the scenario's own rate. The next one to try follows from the results
//! so far, so a search that was stopped finds its stored runs again.

use std::collections::BTreeMap;

/// The share of requests that must be on time.
pub const TARGET: f64 = 0.9;
const NEAR: f64 = 0.85;
/// Rungs from one load to twice that. Two rungs are so 9% apart.
const DOUBLE: i32 = 8;
/// Fewer requests than this cannot tell 0.9 from 0.8.
const FEWEST_REQUESTS: f64 = 100.0;
/// More than this take too long.
const MOST_REQUESTS: f64 = 2e6;

#[derive(Clone, Debug)]
pub struct Search {
    first_rate: f64,
    /// The seconds in which requests count.
    span_s: f64,
    /// The share on time, by rung.
    shares: BTreeMap<i32, f64>,
}

/// In requests a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub rate: f64,
    /// The highest load that met the target, or 0 if none did.
    pub passed: f64,
    /// The next one, which missed it. `None` if every load that was tried has met it.
    pub failed: Option<f64>,
}

impl Search {
    /// What a search usually takes, for the progress bar.
    pub const USUAL_RUNS: usize = 6;

    pub fn new(first_rate: f64, span_s: f64) -> Self {
        Self { first_rate, span_s, shares: BTreeMap::new() }
    }

    /// Tries loads until the crossing is found, or until `measure` has no share to give.
    pub fn go_on<E>(&mut self, mut measure: impl FnMut(f64) -> Result<f64, E>) -> Result<(), E> {
        while let Some(rung) = self.next_rung() {
            self.shares.insert(rung, measure(self.rate(rung))?);
        }
        Ok(())
    }

    /// Each load that was tried and its share on time, the lowest first.
    pub fn curve(&self) -> Vec<(f64, f64)> {
        self.shares.iter().map(|(&rung, &share)| (self.rate(rung), share)).collect()
    }

    /// Between the two rungs around the target, along a straight line. `None` until it is found.
    pub fn crossing(&self) -> Option<Crossing> {
        if self.next_rung().is_some() {
            return None;
        }
        let Some((low, above)) = self.highest_passed() else {
            return Some(Crossing { rate: 0.0, passed: 0.0, failed: Some(0.0) });
        };
        let passed = self.rate(low);
        let next = self.shares.range(low + 1..).next().map(|(&it, &share)| (self.rate(it), share));
        let between = |(failed, below): (f64, f64)| {
            passed + (failed - passed) * (above - TARGET) / (above - below)
        };
        Some(Crossing { rate: next.map_or(passed, between), passed, failed: next.map(|it| it.0) })
    }

    fn next_rung(&self) -> Option<i32> {
        let requests = |rung| self.rate(rung) * self.span_s;
        let Some((&lowest, _)) = self.shares.first_key_value() else {
            let mut rungs = (0..64).map(|times| times * DOUBLE);
            return rungs.find(|&it| requests(it) >= FEWEST_REQUESTS).or(Some(0));
        };
        let (&highest, &at_highest) = self.shares.last_key_value()?;
        let higher = Some(highest + DOUBLE).filter(|&it| requests(it) <= MOST_REQUESTS);
        if let Some((low, _)) = self.highest_passed() {
            return match self.shares.range(low + 1..).next() {
                Some((&high, _)) => (high > low + 1).then(|| (low + high) / 2),
                None => higher,
            };
        }
        // Stores are warmer under more load, so a share may rise before it falls. And one
        // that is near the target may have missed it by chance.
        let is_rising = self.shares.values().all(|&share| share <= at_highest) && at_highest > 0.5;
        let lower = Some(lowest - DOUBLE).filter(|&it| requests(it) >= FEWEST_REQUESTS);
        lower
            .filter(|_| self.shares.len() == 1)
            .or(higher.filter(|_| is_rising || at_highest > NEAR))
            .or(lower)
    }

    fn highest_passed(&self) -> Option<(i32, f64)> {
        self.shares.iter().map(|(&rung, &share)| (rung, share)).rfind(|it| it.1 >= TARGET)
    }

    /// To three digits, so that it can be given to `vndn run` as it is printed.
    fn rate(&self, rung: i32) -> f64 {
        let exact = self.first_rate * (f64::from(rung) / f64::from(DOUBLE)).exp2();
        format!("{exact:.2e}").parse().expect("it is a number")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(first_rate: f64, share: impl Fn(f64) -> f64) -> (Crossing, usize) {
        let mut search = Search::new(first_rate, 85.0);
        search.go_on(|rate| Ok::<_, ()>(share(rate))).unwrap();
        (search.crossing().unwrap(), search.curve().len())
    }

    #[test]
    fn it_finds_the_crossing_from_below_and_from_above() {
        let falling = |rate: f64| (1.0 - rate / 800.0).max(0.0);
        for (first_rate, runs) in [(30.0, 6), (3000.0, 10)] {
            let (crossing, tried) = found(first_rate, falling);
            assert!((crossing.rate - 80.0).abs() < 1e-9 && tried == runs, "{crossing:?} {tried}");
            assert!(crossing.failed.unwrap() / crossing.passed < 1.1);
        }
    }

    #[test]
    fn it_climbs_to_a_hump_that_lies_above_the_first_load() {
        let hump = |rate: f64| 0.95 - (rate - 150.0).abs() / 1000.0;
        assert!((found(30.0, hump).0.rate - 200.0).abs() < 1e-9);
    }

    #[test]
    fn a_few_unlucky_requests_do_not_end_the_search() {
        let share = |rate: f64| match rate {
            ..1.0 => 0.5,
            ..5.0 => 0.89 - rate / 1000.0,
            _ => 1.0 - rate / 800.0,
        };
        assert!((found(0.1, share).0.rate - 80.0).abs() < 1e-9);
    }

    #[test]
    fn a_target_that_is_never_or_always_met_ends_the_search() {
        assert_eq!(found(30.0, |_| 0.4).0.rate, 0.0);
        assert_eq!(
            found(30.0, |_| 1.0).0,
            Crossing { rate: 15400.0, passed: 15400.0, failed: None }
        );
    }
}
