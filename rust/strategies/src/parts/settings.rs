//! Settings that refuse an impossible value.

use vndn_core::Time;

vndn_core::bounded! {
    /// A wait, in seconds.
    pub struct Seconds(f64) in 0.0..=60.0;
    /// The period of a repeated event, in seconds.
    pub struct Period(f64) in 0.1..=60.0;
    /// A span in seconds that may be as long as a run.
    pub struct Lifetime(f64) in 0.0..=1e7;
    /// A distance, in metres.
    pub struct Metres(f64) in 1.0..=1e7;
}

macro_rules! spans {
    ($($name:ident),+) => {$(
        impl $name {
            /// The setting as a [`Time`].
            pub fn time(self) -> Time {
                Time::from_secs(self.0)
            }
        }
    )+};
}

spans!(Seconds, Period, Lifetime);

impl Metres {
    /// The distance as an `f32`, the type that positions use.
    pub fn get(self) -> f32 {
        self.0 as f32
    }
}
