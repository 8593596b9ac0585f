use vndn_core::Time;

vndn_core::bounded! {
    /// A setting for a span of time, from a millisecond to about four months.
    pub struct Seconds(f64) in 0.001..=1e7;
}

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
