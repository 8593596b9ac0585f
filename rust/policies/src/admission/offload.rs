//! Quan, Liu, Jiang, Guan: Intelligent popularity-aware content caching and retrieving in highway
//! vehicular networks, 2016, after its description in the DANTE paper.

use std::num::NonZeroU32;

use vndn_core::strategy::Network;

use crate::parts::{ContentTable, ONE_REQUEST, Popularity, Seconds, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        requests: NonZeroU32 = NonZeroU32::new(3).unwrap();
        window: Seconds = Seconds::new(60.0);
        hold: Seconds = Seconds::new(10.0);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "offload";
    const SUMMARY: &str = "a node that is asked too often asks its neighbours to cache";
    const SOURCE: &str = "Quan, Liu, Jiang, Guan 2016 (DANTE, reference 31)";
    const RULE: &str = "Solicited Data is cached with F, as in `pop`. A provider that has answered `requests` \
        requests for one chunk, each within `window` seconds of the last, broadcasts the \
        content's name. For `hold` seconds its neighbours then cache all of that content, \
        overheard Data too.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const RUNS_ON: &[Network] = Network::WITH_RADIO;

    fn build(&self, _: Site) -> impl Admission + 'static {
        Offload {
            config: *self,
            popularity: Popularity::new(self.table_size),
            answers: ContentTable::new(self.table_size),
            asked_others: ContentTable::new(self.table_size),
            asked_by_others: ContentTable::new(self.table_size),
            to_ask: Vec::new(),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct PleaseCache(ContentId);

impl Message for PleaseCache {
    const TYPE: u8 = 202;
}

struct Offload {
    config: Config,
    popularity: Popularity,
    /// The requests in a row for each chunk, and the time of the last.
    answers: ContentTable<(u32, Time), Name>,
    asked_others: ContentTable<Time>,
    asked_by_others: ContentTable<Time>,
    to_ask: Vec<ContentId>,
}

impl Admission for Offload {
    fn on_interest(&mut self, request: &Request) {
        self.popularity.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        self.on_overheard(data).max(self.popularity.index(data.name.content))
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        let asked = self.asked_by_others.get(data.name.content);
        asked.is_some_and(|&at| data.now - at < self.config.hold.get()).into()
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        if data.asked().is_none() {
            return;
        }
        let (content, now) = (data.name.content, data.now);
        let (requests, _) = self.answers.update(data.name, |old| match old {
            Some((count, last)) if now - last < ONE_REQUEST => (count, last),
            Some((count, last)) if now - last <= self.config.window.get() => (count + 1, now),
            _ => (1, now),
        });
        // It asks again before the neighbours stop, for a download that lasts longer.
        let is_recent = |&at: &Time| now - at < self.config.hold.get() * 0.5;
        if requests >= self.config.requests.get()
            && !self.asked_others.get(content).is_some_and(is_recent)
        {
            self.asked_others.update(content, |_| now);
            self.to_ask.push(content);
        }
    }

    fn on_message(&mut self, now: Time, message: &Encoded, _: Envelope) {
        if let Some(&PleaseCache(content)) = message.get() {
            self.asked_by_others.update(content, |_| now);
        }
    }

    fn due(&self) -> Option<Time> {
        (!self.to_ask.is_empty()).then_some(Time::ZERO)
    }

    fn on_timer(&mut self, wakeup: &mut Wakeup) {
        self.to_ask.drain(..).for_each(|it| wakeup.send(Hop::Broadcast, &PleaseCache(it)));
    }
}
