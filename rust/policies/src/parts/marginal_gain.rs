use vndn_core::Arrival;

/// The Δ of qLRU-Δ: the hops that a copy here saves, divided by the most that any copy has saved.
#[derive(Default)]
pub(crate) struct MarginalGain {
    most_hops: u8,
}

impl MarginalGain {
    pub fn observe(&mut self, data: &Arrival) -> u8 {
        self.most_hops = self.most_hops.max(data.hops());
        data.hops()
    }

    pub fn of(&self, hops: u8) -> f64 {
        f64::from(hops) / f64::from(self.most_hops.max(1))
    }
}
