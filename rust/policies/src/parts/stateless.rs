use vndn_core::{Admission, Arrival};

/// An admission policy that is one function of the solicited packet.
pub struct Stateless<F>(F);

impl<F: Fn(&Arrival) -> f64> Stateless<F> {
    /// Caches with the probability that `rule` gives.
    pub fn new(rule: F) -> Self {
        Self(rule)
    }
}

impl<F: Fn(&Arrival) -> f64> Admission for Stateless<F> {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.0(data)
    }
}
