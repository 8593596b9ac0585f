use serde::{Deserialize, Serialize};
use vndn::{Admission, AdmissionScheme, Arrival, Departure, Field, Name, Scheme, Site};

/// Each field becomes a scenario key: here `policy.spaced.gap`.
#[derive(Serialize, Deserialize)]
pub struct Config {
    gap: u8,
}

impl Default for Config {
    fn default() -> Self {
        Self { gap: 2 }
    }
}

impl Scheme for Config {
    const NAME: &str = "spaced";
    const SUMMARY: &str = "leave a copy every few hops";
    const SOURCE: &str = "an example";
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Spaced { gap: self.gap, kept: None }
    }
}

/// Counts the hop that carries it.
#[derive(Serialize, Deserialize)]
struct HopsFromCopy(u8);

impl Field for HopsFromCopy {
    const TYPE: u8 = 128;
}

/// The state of one node.
struct Spaced {
    gap: u8,
    kept: Option<Name>,
}

impl Admission for Spaced {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let is_due = data.field().is_some_and(|HopsFromCopy(hops)| hops >= self.gap);
        self.kept = is_due.then_some(data.name);
        f64::from(is_due)
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        let so_far = data.field().filter(|_| self.kept != Some(data.name));
        data.set(&HopsFromCopy(so_far.map_or(1, |HopsFromCopy(hops)| hops.saturating_add(1))));
    }
}

fn main() {
    let registry = vndn::Registry::new("").with_admission::<Config>();
    // An RSU at 0 m is node 0.
    let places_m = [250.0, 500.0, 750.0, 1000.0];
    let mut road = vndn::testing::Road::new(&registry, &places_m, &["cache.policy=spaced"]);
    road.fetch(4, 7);
    assert_eq!(road.holders(7), [2, 4]);
}
