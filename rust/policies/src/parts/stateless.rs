use vndn_core::{Admission, Arrival};

/// An admission policy that is one function of the solicited packet.
pub struct Stateless<F>(F);

impl<F: Fn(&Arrival) -> f64> Stateless<F> {
    /// Creates a policy that caches with the probability that `rule` returns.
    pub fn new(rule: F) -> Self {
        Self(rule)
    }
}

impl<F: Fn(&Arrival) -> f64> Admission for Stateless<F> {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.0(data)
    }
}
