//! qLRU-Δ. Neglia, Leonardi, Ricardo, Spyropoulos: A Swiss Army Knife for Caching in Small Cell
//! Networks, 2021. Its stations know which others hold a file; here a node knows how far the Data
//! has come.

use crate::parts::MarginalGain;
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        q: Fraction = Fraction::new(1.0);
        overheard: bool = true;
    }
}

impl Scheme for Config {
    const NAME: &str = "qlru-delta";
    const SUMMARY: &str = "insert and renew a chunk in proportion to what its copy gains";
    const SOURCE: &str = "Neglia, Leonardi, Ricardo, Spyropoulos 2021";
    const RULE: &str = "`q` · Δ, and 1 while the store has room; with `overheard`, for overheard Data too. Δ is \
        the hops that the Data has come, over the most that the node has seen. That measure of a \
        copy's marginal gain is ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::HOPS;
}

impl AdmissionScheme for Config {
    const EVICTION: &str = "lru-delta";

    fn build(&self, _: Site) -> impl Admission + 'static {
        QlruDelta { config: *self, gain: MarginalGain::default() }
    }
}

struct QlruDelta {
    config: Config,
    gain: MarginalGain,
}

impl Admission for QlruDelta {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let hops = self.gain.observe(data);
        if data.free_space() > 0.0 { 1.0 } else { self.config.q.get() * self.gain.of(hops) }
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        if self.config.overheard { self.on_data(data) } else { 0.0 }
    }
}
