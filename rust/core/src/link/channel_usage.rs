use crate::base::Time;
use crate::packet::{Envelope, Hop};

const WINDOW: Time = Time::from_millis(1000);
/// The preamble of 802.11p, and the bytes that the MAC adds.
const PREAMBLE_S: f64 = 40e-6;
const MAC_BYTES: u32 = 36;

/// The share of the last whole second that a node spent receiving frames which it could decode.
pub struct ChannelUsage {
    rate_bps: f64,
    window_ends: Time,
    busy_s: f64,
    last_busy_s: f64,
}

impl ChannelUsage {
    pub fn new(rate_bps: f64) -> Self {
        Self { rate_bps, window_ends: WINDOW, busy_s: 0.0, last_busy_s: 0.0 }
    }

    pub fn hear(&mut self, envelope: Envelope, now: Time) {
        if now >= self.window_ends {
            self.last_busy_s = if now < self.window_ends + WINDOW { self.busy_s } else { 0.0 };
            self.window_ends =
                Time::from_nanos((now.nanos() / WINDOW.nanos() + 1) * WINDOW.nanos());
            self.busy_s = 0.0;
        }
        if !matches!(envelope.hop, Hop::Wire(_)) {
            self.busy_s += PREAMBLE_S + f64::from(8 * (envelope.bytes + MAC_BYTES)) / self.rate_bps;
        }
    }

    pub fn share(&self) -> f64 {
        (self.last_busy_s / WINDOW.secs()).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sums_the_airtime_of_the_second_before() {
        // 714 + 36 bytes take 1 ms at 6 Mbit/s, and the preamble 40 µs.
        let frame = Envelope { from: 1, hop: Hop::Broadcast, bytes: 714 };
        let mut usage = ChannelUsage::new(6e6);
        (0..=100).for_each(|step| usage.hear(frame, Time::from_millis(10 * step)));
        assert!((usage.share() - 0.104).abs() < 1e-9);
        usage.hear(frame, Time::from_millis(3500));
        assert_eq!(usage.share(), 0.0);
    }
}
