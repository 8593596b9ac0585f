//! What the built-in applications have in common.

use rand::Rng as _;
use serde::Serialize;
use serde::de::DeserializeOwned;
use vndn_core::Time;
use vndn_core::application::Host;

vndn_core::bounded! {
    pub struct Seconds(f64) in 0.001..=3600.0;
    pub struct Metres(f64) in 1.0..=1e5;
    pub struct Bytes(u32) in 16..=2000;
}

impl Seconds {
    pub fn time(self) -> Time {
        Time::from_secs(self.0)
    }

    /// The time to the next event of a Poisson process with this mean.
    pub fn exponential(self, host: &mut Host) -> Time {
        self.time() * -libm::log(1.0 - host.rng().random::<f64>())
    }

    /// Returns the current period's number, counted from the start of the run, and the time when
    /// the next period begins.
    pub fn round(self, now: Time) -> (u32, Time) {
        let round = now.nanos() / self.time().nanos();
        (round as u32, Time::from_nanos((round + 1) * self.time().nanos()))
    }
}

/// Encodes `value` with postcard, and pads it with zeros up to `least_bytes`.
pub fn encode(value: &impl Serialize, least_bytes: u32) -> Vec<u8> {
    let mut bytes = postcard::to_extend(value, Vec::new()).expect("it has only numbers");
    bytes.resize(bytes.len().max(least_bytes as usize), 0);
    bytes
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}
