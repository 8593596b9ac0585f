//! The 802.11p physical layer on a 10 MHz channel: airtime and frame errors.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rand::Rng as _;
use vndn_channel::{ErrorTable, bit_error};
use vndn_core::Time;
use vndn_core::engine::Rng;
use vndn_links::radio::Radio;
use vndn_links::wifi;

use super::channel::milliwatts;
use super::lanes::{exp2, polynomial};

pub const SLOT: Time = Time::from_micros(13);
pub const SIFS: Time = Time::from_micros(32);
pub const HEADER: Time = wifi::HEADER;
/// How long a receiver takes to notice a frame. Two senders closer in time than this collide.
pub const DETECTION: Time = Time::from_micros(4);

/// Outside these bit error rates, a frame is as good as lost or safe.
const WORST_BIT_ERROR: f64 = 0.1;
const BEST_BIT_ERROR: f64 = 1e-11;

pub struct Phy {
    pub noise_mw: f32,
    rate_mbps: u32,
    /// The base-2 logarithm of the hazard, as a polynomial of an SINR within `sinr_range`.
    hazard: [f32; 6],
    sinr_range: [f32; 2],
    /// In place of the hazard.
    pub table: Option<ErrorTable>,
}

impl Phy {
    pub fn new(radio: &Radio) -> Self {
        let rate_mbps = radio.rate_mbps;
        let range = [WORST_BIT_ERROR, BEST_BIT_ERROR].map(|error| sinr_with(rate_mbps, error));
        Self {
            noise_mw: milliwatts(radio.noise_dbm()),
            rate_mbps,
            hazard: interpolate(range, |sinr| libm::log2(hazard_per_ns(rate_mbps, sinr))),
            sinr_range: range.map(|it| it as f32),
            table: radio.errors.clone(),
        }
    }

    pub fn airtime(&self, mac_bytes: u32) -> Time {
        wifi::airtime(self.rate_mbps, mac_bytes)
    }

    /// Whether a frame with this [`Block::reception`](super::block::Block::reception) is decoded.
    #[inline]
    pub fn decodes(&self, damage: f32, rng: &mut Rng) -> bool {
        match &self.table {
            None => damage < 1e-6 || damage < 20.0 && rng.random::<f32>() < libm::expf(-damage),
            Some(table) => {
                rng.random::<f64>()
                    >= ErrorTable::error_rate(&table.0, -10.0 * libm::log10(damage.into()))
            }
        }
    }

    /// −ln of the chance that a nanosecond of payload is decoded.
    #[inline(always)]
    pub fn hazard_per_ns<S: Simd>(&self, sinr: f32x16<S>) -> f32x16<S> {
        exp2(polynomial(sinr.max(self.sinr_range[0]).min(self.sinr_range[1]), &self.hazard))
    }
}

fn hazard_per_ns(rate_mbps: u32, sinr: f64) -> f64 {
    -libm::log1p(-bit_error(rate_mbps, sinr)) * f64::from(rate_mbps) / 1e3
}

fn sinr_with(rate_mbps: u32, error: f64) -> f64 {
    let (mut low, mut high) = (0.0, 1000.0);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        if bit_error(rate_mbps, middle) > error { low = middle } else { high = middle }
    }
    low
}

/// The polynomial through the function's values at Chebyshev's nodes.
fn interpolate<const N: usize>([low, high]: [f64; 2], function: impl Fn(f64) -> f64) -> [f32; N] {
    let nodes: [f64; N] = std::array::from_fn(|index| {
        let angle = std::f64::consts::PI * (index as f64 + 0.5) / N as f64;
        (low + high) / 2.0 + (high - low) / 2.0 * libm::cos(angle)
    });
    // Björck and Pereyra: divided differences, and from them the coefficients.
    let mut terms = nodes.map(function);
    for order in 1..N {
        for at in (order..N).rev() {
            terms[at] = (terms[at] - terms[at - 1]) / (nodes[at] - nodes[at - order]);
        }
    }
    for order in (0..N - 1).rev() {
        (order..N - 1).for_each(|at| terms[at] -= nodes[order] * terms[at + 1]);
    }
    terms.map(|it| it as f32)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn the_hazard_is_the_nist_models_within_a_twentieth_of_a_decibel() {
        for rate_mbps in vndn_channel::RATES_MBPS {
            let phy = Phy::new(&Radio { rate_mbps, ..crate::radio::tests::radio() });
            let [low, high] = phy.sinr_range;
            for sinr in (0..=100).map(|step| low + (high - low) * step as f32 / 100.0) {
                let ours = dispatch!(Level::new(), simd => phy.hazard_per_ns(f32x16::splat(simd, sinr))[0]);
                let [least, most] =
                    [1.0116, 0.9886].map(|it| hazard_per_ns(rate_mbps, f64::from(sinr) * it));
                assert!((least..most).contains(&ours.into()), "{rate_mbps} Mbit/s at {sinr}");
            }
        }
    }
}
