use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU64;
use std::ops::{Add, AddAssign, Mul, Sub};

/// An instant since the start of the run, or a span, in whole nanoseconds like ns-3's `Time`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Time(
    /// Nanoseconds counted from `i64::MIN`, which is never a valid time. So an `Option<Time>` takes
    /// no extra room, and a packet is small enough to be copied inline.
    NonZeroU64,
);

impl Time {
    /// The start of the run, or no time at all.
    pub const ZERO: Self = Self::from_nanos(0);
    /// A time later than the end of any run.
    pub const MAX: Self = Self::from_nanos(i64::MAX);

    /// Makes a time from nanoseconds.
    #[inline]
    pub const fn from_nanos(nanos: i64) -> Self {
        match NonZeroU64::new((nanos ^ i64::MIN) as u64) {
            Some(biased) => Self(biased),
            None => Self(NonZeroU64::MIN),
        }
    }

    /// Makes a time from microseconds.
    pub const fn from_micros(micros: i64) -> Self {
        Self::from_nanos(micros * 1_000)
    }

    /// Makes a time from milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self::from_nanos(millis * 1_000_000)
    }

    /// Rounds seconds to whole milliseconds, in which NDN carries lifetimes.
    #[doc(hidden)]
    pub fn whole_millis(seconds: f64) -> Self {
        Self::from_millis((seconds * 1e3).round() as i64)
    }

    /// Makes a time from seconds, rounded to the nearest nanosecond.
    pub fn from_secs(secs: f64) -> Self {
        Self::from_nanos((secs * 1e9).round() as i64)
    }

    /// The time in nanoseconds.
    pub const fn nanos(self) -> i64 {
        self.0.get() as i64 ^ i64::MIN
    }

    /// The time in whole milliseconds, rounded down.
    pub const fn millis(self) -> i64 {
        self.nanos().div_euclid(1_000_000)
    }

    /// The time in seconds.
    pub fn secs(self) -> f64 {
        self.nanos() as f64 / 1e9
    }
}

impl PartialOrd for Time {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `Ord` is written by hand. With the derived `min`, Rust 1.95 compiles
/// `time.map(|it| it.min(other))` wrongly, and can turn `None` into `Some`.
impl Ord for Time {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        Self::from_nanos(self.nanos().min(other.nanos()))
    }

    #[inline]
    fn clamp(self, least: Self, most: Self) -> Self {
        Self::from_nanos(self.nanos().clamp(least.nanos(), most.nanos()))
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_nanos(self.nanos() + other.nanos())
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::from_nanos(self.nanos() - other.nanos())
    }
}

impl Mul<f64> for Time {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::from_nanos((self.nanos() as f64 * factor) as i64)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} s", self.secs())
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ns", self.nanos())
    }
}

impl Default for Time {
    fn default() -> Self {
        Self::ZERO
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    #[test]
    fn the_earliest_of_some_times_is_none_if_one_is_missing() {
        #[inline(never)]
        fn time(step: u32) -> Option<Time> {
            black_box((step == 0).then_some(Time::from_millis(5)))
        }
        let earliest = |steps: u32| {
            let earliest = (0..steps).try_fold(Time::MAX, |it, step| Some(it.min(time(step)?)))?;
            Some(earliest.millis())
        };
        assert_eq!([1, 3].map(|steps| earliest(black_box(steps))), [Some(5), None]);
    }
}
