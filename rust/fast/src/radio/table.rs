/// 256 entries to each doubling of the argument: steps of 0.017 dB at most.
const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - 8;

/// A function of a positive number, looked up by the number's leading bits.
pub struct LogTable {
    first: u32,
    values: Vec<f32>,
}

impl LogTable {
    /// Arguments outside `low..=high` get the value at the nearer end.
    pub fn new(low: f32, high: f32, function: impl Fn(f64) -> f64) -> Self {
        let (first, last) = (low.to_bits() >> DROPPED_BITS, high.to_bits() >> DROPPED_BITS);
        let middle = |bin: u32| f32::from_bits(bin << DROPPED_BITS | 1 << (DROPPED_BITS - 1));
        let values = (first..=last).map(|bin| function(middle(bin).into()) as f32).collect();
        Self { first, values }
    }

    pub fn at(&self, argument: f32) -> f32 {
        let bin = (argument.to_bits() >> DROPPED_BITS).saturating_sub(self.first) as usize;
        self.values[bin.min(self.values.len() - 1)]
    }
}
