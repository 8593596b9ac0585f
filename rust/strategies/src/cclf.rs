//! Content Connectivity and Location-aware Forwarding (Chowdhury, Khan, Wang, 2020), after a
//! description. A node relays the sooner, the more often its Interests have brought Data, and the
//! nearer it is to the place that the Data has announced.

use std::collections::BTreeMap;

use rand::Rng as _;

use crate::parts::{Contention, Period, Place, Seconds, Timers, sender_of};
use crate::prelude::*;

/// The weight of one period in a score.
const SCORE_WEIGHT: f64 = 0.125;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The mean wait of a relay whose weight is 1.
        interest_defer: Seconds = Seconds(0.001);
        /// The mean wait of a relay whose weight is near 0.
        longest_defer: Seconds = Seconds(0.02);
        /// The time between two updates of a score.
        score_period: Period = Period(6.0);
        data_defer: Seconds = Seconds(0.002);
        answer_hold: Seconds = Seconds(0.2);
        ack_timeout: Seconds = Seconds(0.05);
        repeats: u8 = 0;
    }
}

impl Scheme for Config {
    const NAME: &str = "cclf";
    const SUMMARY: &str = "the node with the best record and the most progress relays first";
    const SOURCE: &str = "Chowdhury, Khan, Wang 2020";
    const IS_AFTER_DESCRIPTION: bool = true;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    const DEFAULTS: &str = "forwarding.hop_limit = 10";

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let timers = Timers {
            data_defer: self.data_defer.time(),
            interest_jitter: Time::ZERO,
            answer_hold: self.answer_hold.time(),
            ack_timeout: self.ack_timeout.time(),
            repeats: self.repeats,
        };
        let contention = Contention::new(timers, self.longest_defer.time() * 1.5, &info);
        Cclf { config: *self, contention, prefixes: BTreeMap::new(), is_producing: false }
    }
}

/// A field with a place. On Data, it says where the prefix is produced. On an Interest, it is the
/// place that the consumer knows.
#[derive(Serialize, Deserialize)]
struct PrefixPlace(Place);

impl Field for PrefixPlace {
    const TYPE: u8 = 20;
}

/// What a node knows of the catalog's prefix, or of an application's.
#[derive(Default)]
struct Prefix {
    score: f64,
    /// The period that the two counts are of.
    period: i64,
    interests: u32,
    data: u32,
    place: Option<Position>,
}

impl Prefix {
    /// Ends the periods before `period`. A period without Interests leaves the score as it is.
    fn move_on(&mut self, period: i64) {
        if std::mem::replace(&mut self.period, period) != period && self.interests > 0 {
            let satisfied = (f64::from(self.data) / f64::from(self.interests)).min(1.0);
            self.score += SCORE_WEIGHT * (satisfied - self.score);
            (self.interests, self.data) = (0, 0);
        }
    }
}

/// A relay's weight. `distances` says how far this node and the last hop are from the prefix's
/// place.
fn weight(score: f64, distances: Option<(f32, f32)>) -> f64 {
    let progress = |(own, last): (f32, f32)| 1.0 - own / own.max(last).max(f32::MIN_POSITIVE);
    0.5 * score + 0.5 * distances.map_or(0.0, |it| progress(it).into())
}

struct Cclf {
    config: Config,
    contention: Contention,
    prefixes: BTreeMap<u8, Prefix>,
    /// The node's last answer was from an application, and not from its store.
    is_producing: bool,
}

impl Cclf {
    fn prefix(&mut self, content: ContentId, now: Time) -> &mut Prefix {
        let prefix = self.prefixes.entry(content.split().0).or_default();
        prefix.move_on(now.nanos() / self.config.score_period.time().nanos());
        prefix
    }
}

impl Wrapper for Cclf {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.contention
    }

    fn after_miss(&mut self, mut interest: Interest, pending: Pending, node: &mut Node) {
        let (content, config) = (interest.name.content, self.config);
        let prefix = self.prefix(content, node.now());
        prefix.interests += 1;
        let mut place = node.place_in_name(content);
        if place.is_none() {
            let carried = interest.fields.get().and_then(|PrefixPlace(it)| it.position());
            place = carried.or(prefix.place);
            place.inspect(|&it| interest.fields.set(&PrefixPlace(Place::new(it))));
        }
        let wait = if node.is_own_request() {
            Time::ZERO
        } else {
            let (here, sender) = (node.position(), sender_of(&interest, node));
            let weight =
                weight(prefix.score, place.map(|it| (here.distance(it), sender.distance(it))));
            let mean_s = (config.interest_defer.0 / weight).min(config.longest_defer.0);
            Time::from_secs(mean_s * node.rng().random_range(0.5..1.5))
        };
        self.contention.defer_interest(interest, Some(wait), pending, node);
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.contention.on_data(data, envelope, node);
        if let Some(place) = data.fields.get().and_then(|PrefixPlace(it)| it.position()) {
            self.prefix(data.name.content, node.now()).place = Some(place);
        }
        true
    }

    fn before_answer(&mut self, _: &Interest, provider: Provider, _: &mut Node) {
        self.is_producing = provider == Provider::Application;
    }

    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        self.prefix(data.name.content, node.now()).data += u32::from(is_solicited);
        node.offer(data, is_solicited);
    }

    fn after_satisfy(&mut self, mut data: Data, to: Hop, node: &mut Node) {
        if node.is_answering()
            && self.is_producing
            && node.place_in_name(data.name.content).is_none()
        {
            data.fields.set(&PrefixPlace(Place::new(node.position())));
        }
        self.contention.after_satisfy(data, to, node);
    }

    fn entries(&self) -> usize {
        self.contention.table_entries() + self.prefixes.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_score_takes_an_eighth_of_each_period() {
        let mut prefix = Prefix { interests: 4, data: 2, ..Prefix::default() };
        prefix.move_on(0);
        assert_eq!(prefix.score, 0.0);
        prefix.move_on(1);
        assert_eq!(prefix.score, 0.5 / 8.0);
        (prefix.interests, prefix.data) = (1, 3);
        prefix.move_on(2);
        assert_eq!(prefix.score, 1.0 / 8.0 + 7.0 / 8.0 * 0.0625);
    }

    #[test]
    fn the_weight_is_half_score_and_half_progress() {
        assert_eq!(weight(0.5, Some((100.0, 400.0))), 0.25 + 0.375);
        assert_eq!(weight(0.5, Some((500.0, 400.0))), 0.25);
        assert_eq!(weight(0.5, None), 0.25);
    }
}
