//! Arithmetic on sixteen nodes at once. It uses only operations that IEEE 754 defines to the last
//! bit, and never a fused multiply-add, so every processor gives the same result.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

pub const LANES: usize = 16;

/// A number for each node of a block, in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn of<S: Simd>(vector: f32x16<S>) -> Self {
        Self(vector.to_array())
    }
}

/// The lanes whose bits are set.
pub fn each(mut mask: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// The coefficients start with the constant.
#[inline(always)]
pub fn polynomial<S: Simd, const N: usize>(x: f32x16<S>, coefficients: &[f32; N]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, coefficients[N - 1]);
    for &coefficient in coefficients[..N - 1].iter().rev() {
        sum = sum * x + coefficient;
    }
    sum
}

/// The base-2 logarithm of positive numbers, exact to 0.001.
#[inline(always)]
pub fn log2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = x.bitcast();
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = (bits - (exponent << 23)).bitcast::<f32x16<S>>() - 1.0;
    exponent.to_float::<f32x16<S>>() + rest * polynomial(rest, &[1.445152, -0.7540817, 0.4450705])
}

/// From −125 to 125, to one part in 10,000.
#[inline(always)]
pub fn exp2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    /// Adding it rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let rounded = x + ROUNDER;
    let rest = polynomial(x - (rounded - ROUNDER), &[0.9999281, 0.693261, 0.2426111, 0.05517167]);
    (rest.bitcast::<i32x16<S>>() + (rounded.bitcast::<i32x16<S>>() << 23)).bitcast()
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn the_logarithm_and_the_power_are_as_exact_as_they_say() {
        for step in -10_000..10_000 {
            let exponent = step as f32 * 0.0123;
            let power = libm::exp2f(exponent);
            let (log, exp) = dispatch!(Level::new(), simd => (
                log2(f32x16::splat(simd, power))[3],
                exp2(f32x16::splat(simd, exponent))[3],
            ));
            assert!((log - exponent).abs() < 1e-3, "log2 of {power} is {log}");
            assert!((exp / power - 1.0).abs() < 1e-4, "2 to the {exponent} is {exp}");
        }
    }
}
