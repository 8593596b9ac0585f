use serde::{Deserialize, Serialize};
use vndn_core::Time;

/// A setting for a span of time, from a millisecond to about four months.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Seconds(f64);

impl Seconds {
    /// # Panics
    /// If `seconds` is out of range.
    pub fn new(seconds: f64) -> Self {
        Self::try_from(seconds).unwrap_or_else(|problem| panic!("a span of time {problem}"))
    }

    /// The setting as a [`Time`].
    pub fn get(self) -> Time {
        Time::from_nanos((self.0 * 1e9) as i64)
    }
}

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Self, String> {
        let problem = || format!("must lie between 0.001 and 10000000, not {seconds}");
        (0.001..=1e7).contains(&seconds).then_some(Self(seconds)).ok_or_else(problem)
    }
}
