use vndn_core::{Arrival, Fraction, Time};

/// FDC's L = min(1, RL / Th), where Th is a moving average of the residual lifetimes seen.
pub struct LifetimeIndex {
    weight: f64,
    threshold_s: Option<f64>,
}

impl LifetimeIndex {
    /// The weight of a new sample in the FDC and DANTE papers.
    pub const PUBLISHED_WEIGHT: Fraction = Fraction::new(0.125);

    /// Creates an index that has seen no Data. `weight` is the weight of each new sample.
    pub fn new(weight: Fraction) -> Self {
        Self { weight: weight.get(), threshold_s: None }
    }

    /// Returns L for `data`, using the threshold from before this packet. Then updates the
    /// threshold. The first packet sets the threshold. Content that never expires gets 1 and leaves
    /// it alone.
    pub fn observe(&mut self, data: &Arrival) -> f64 {
        self.observe_lifetime(data.residual_lifetime())
    }

    /// Works like [`Self::observe`], but takes any measure of lifetime.
    pub fn observe_lifetime(&mut self, lifetime: Option<Time>) -> f64 {
        self.observe_against(lifetime, 1.0)
    }

    /// Works like [`Self::observe_lifetime`], but compares with `scale` times the threshold.
    pub(crate) fn observe_against(&mut self, lifetime: Option<Time>, scale: f64) -> f64 {
        let Some(residual) = lifetime else { return 1.0 };
        let residual = residual.secs();
        let threshold = self.threshold_s.unwrap_or(residual);
        self.threshold_s = Some((1.0 - self.weight) * threshold + self.weight * residual);
        if residual >= scale * threshold { 1.0 } else { residual / (scale * threshold) }
    }
}

/// The share of the lifetime that is left: RL / FP. It is 1 for content that never expires.
pub(crate) fn share_left(data: &Arrival) -> f64 {
    let lifetimes = data.residual_lifetime().zip(data.freshness());
    lifetimes.map_or(1.0, |(left, all)| (left.secs() / all.secs().max(1e-9)).min(1.0))
}
