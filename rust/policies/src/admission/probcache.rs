//! ProbCache. Psaras, Chai, Pavlou: Probabilistic in-network caching for information-centric
//! networks, 2012. The default is the 2014 form that the Icarus simulator uses.

use std::num::NonZeroU32;

use crate::parts::Stateless;
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The paper's target time window.
        time_window: NonZeroU32 = NonZeroU32::new(10).unwrap();
        /// Weigh by x / c, as in 2012, in place of (x / c)^c.
        linear: bool = false;
    }
}

impl Scheme for Config {
    const NAME: &str = "probcache";
    const SUMMARY: &str = "prefer caches near the consumer, by the path's capacity";
    const SOURCE: &str = "Psaras, Chai, Pavlou 2012";
    const RULE: &str = "N / (`time_window` · own capacity) · (x / c)^c; with `linear`, x / c as in 2012. c \
        counts the caches on the Interest's path, the provider included if it is one, and is at \
        least x. x counts those that the Data has reached. N is the capacity from the previous \
        node down to the consumer.";
    const NEEDS: Needs = Needs::CACHES_REACHED.union(Needs::PATH_CAPACITY);
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        let Self { time_window, linear } = *self;
        let window = f64::from(time_window.get()) * site.capacity().max(1) as f64;
        Stateless::new(move |data| {
            // Over radio, Data may come back by a longer way than its Interest went.
            let caches = data.caches_on_path().max(data.caches_reached());
            let progress = f64::from(data.caches_reached()) / f64::from(caches);
            let weight = if linear { progress } else { progress.powi(caches.into()) };
            (data.capacity_on_path() as f64 / window * weight).min(1.0)
        })
    }
}
