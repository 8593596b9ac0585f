#[derive(Clone, Copy, Debug, Default)]
pub struct Mean {
    pub sum: f64,
    count: u64,
}

impl Mean {
    pub fn add(&mut self, sample: impl Into<f64>) {
        self.sum += sample.into();
        self.count += 1;
    }

    pub fn get(self) -> Option<f64> {
        ratio(self.sum, self.count)
    }
}

pub fn ratio(part: f64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part / whole as f64)
}
