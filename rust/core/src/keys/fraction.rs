use serde::{Deserialize, Serialize};

/// A setting in `0.0..=1.0`. A scenario that gives another value is refused, with the key named.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Fraction(f64);

impl Fraction {
    /// # Panics
    /// If `value` is outside `0.0..=1.0`.
    pub const fn new(value: f64) -> Self {
        assert!(value >= 0.0 && value <= 1.0, "a fraction lies between 0 and 1");
        Self(value)
    }

    /// The fraction as a number.
    pub const fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Fraction {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let problem = || format!("must lie between 0 and 1, not {value}");
        (0.0..=1.0).contains(&value).then_some(Self(value)).ok_or_else(problem)
    }
}
