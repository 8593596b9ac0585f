/// A sum of samples, and the weight that it is divided by.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mean {
    pub sum: f64,
    weight: f64,
}

impl Mean {
    pub fn add(&mut self, sample: f64) {
        self.add_quotient(sample, 1.0);
    }

    pub fn add_quotient(&mut self, part: f64, whole: f64) {
        self.sum += part;
        self.weight += whole;
    }

    pub fn get(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}

/// `part` over `whole`, or `None` if there is nothing to divide by.
pub fn ratio(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}
