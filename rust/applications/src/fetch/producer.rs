//! Makes the current version of a chunk of the catalog.

use rustc_hash::FxHashMap;
use vndn_core::application::{Host, NodeInfo};
use vndn_core::{ContentId, Data, Name, Needs, Time};

#[derive(Default)]
pub struct Producer {
    made_on_demand: FxHashMap<ContentId, Time>,
    interests: FxHashMap<ContentId, u32>,
}

impl Producer {
    #[inline]
    pub fn make(&mut self, name: Name, info: &NodeInfo, host: &Host) -> Data {
        let (content, mut data) = (name.content, host.chunk(name));
        if let Some(update) = host.last_update(content) {
            let made = update
                .made
                .unwrap_or_else(|| self.on_demand(content, update.last_interval, host.now()));
            data =
                data.with_version(made, update.freshness).with_last_interval(update.last_interval);
        }
        if host.needs().contains(Needs::CLASS) {
            let interests = self.interests.entry(content).or_default();
            *interests = interests.saturating_add(1);
            // The density is the requests for the whole content, this one included, divided by its
            // size.
            let chunks = info.chunks(content);
            let density = interests.div_ceil(chunks) as f32 / chunks as f32;
            data = data.with_class(info.class(content), density);
        }
        data
    }

    /// When the current version was made. That is now, if the last one has expired.
    fn on_demand(&mut self, content: ContentId, period: Time, now: Time) -> Time {
        let made = self.made_on_demand.entry(content).or_insert(now);
        if *made + period <= now {
            *made = now;
        }
        *made
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_made_on_demand_lasts_its_period() {
        let mut producer = Producer::default();
        let made = [4.0, 13.9, 14.0, 100.0].map(|at| {
            producer.on_demand(ContentId(3), Time::from_secs(10.0), Time::from_secs(at)).secs()
        });
        assert_eq!(made, [4.0, 4.0, 14.0, 100.0]);
    }
}
