//! Dynamic Fine-Grained Popularity-based Caching. Ong, Chen, Taleb, Wang, Leung 2014, after its
//! description in the DANTE paper. The formula for the threshold is ours.

use crate::parts::{ContentTable, Seconds, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        /// How often the threshold is adjusted.
        period: Seconds = Seconds::new(30.0);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "d-fgpc";
    const SUMMARY: &str = "fill free space, then cache from a threshold that follows the load";
    const SOURCE: &str = "Ong et al. 2014 (DANTE, reference 29)";
    const RULE: &str = "1 while the store has room, and then from a threshold of Interests for the chunk. The \
        threshold is ours: the last `period`'s distinct names over the capacity, rounded up.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        DFgpc {
            period: self.period.get(),
            capacity: site.capacity().max(1) as u64,
            requests: ContentTable::new(self.table_size),
            current: 0,
            distinct: 0,
            threshold: 1,
        }
    }
}

struct DFgpc {
    period: Time,
    capacity: u64,
    /// Each name's Interests, and the period of the last.
    requests: ContentTable<(u64, i64), Name>,
    current: i64,
    /// Names asked for in the current period.
    distinct: u64,
    threshold: u64,
}

impl DFgpc {
    /// The threshold is the last period's distinct names over the capacity, rounded up.
    fn adjust(&mut self, now: Time) {
        let period = now.nanos() / self.period.nanos();
        if period > self.current {
            let distinct = if period == self.current + 1 { self.distinct } else { 0 };
            (self.current, self.distinct) = (period, 0);
            self.threshold = distinct.div_ceil(self.capacity).max(1);
        }
    }
}

impl Admission for DFgpc {
    fn on_interest(&mut self, request: &Request) {
        self.adjust(request.now);
        self.requests.update(request.name, |old| {
            self.distinct += u64::from(old.is_none_or(|(_, last)| last < self.current));
            (old.map_or(0, |(count, _)| count) + 1, self.current)
        });
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.adjust(data.now);
        let is_popular = self.requests.get(data.name).is_some_and(|it| it.0 >= self.threshold);
        (is_popular || data.free_space() > 0.0).into()
    }
}
