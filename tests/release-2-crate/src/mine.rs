//! An admission policy to start from.

use serde::{Deserialize, Serialize};
use vndn::{Admission, AdmissionScheme, Arrival, Fraction, Needs, Scheme, Site};

/// Each field becomes a scenario key: here `policy.mine.per_hop`.
#[derive(Serialize, Deserialize)]
pub struct Config {
    per_hop: Fraction,
}

impl Default for Config {
    fn default() -> Self {
        Self { per_hop: Fraction::new(0.25) }
    }
}

impl Scheme for Config {
    const NAME: &str = "mine";
    const SUMMARY: &str = "prefer Data that has come a long way";
    const SOURCE: &str = "this crate";
    const NEEDS: Needs = Needs::HOPS;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Mine { per_hop: self.per_hop.get() }
    }
}

/// The state of one node.
struct Mine {
    per_hop: f64,
}

impl Admission for Mine {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        (self.per_hop * f64::from(data.hops())).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use vndn::{Name, Time};

    use super::*;

    #[test]
    fn each_hop_adds_a_quarter() {
        let mut policy = Config::default().build(Site::new(100, 1));
        let data = Arrival::new(Time::ZERO, Name::new(7, 0));
        assert_eq!(policy.on_data(&data.clone().with_hops(3)), 0.75);
        assert_eq!(policy.on_data(&data.with_hops(5)), 1.0);
    }
}
