//! A prefix maps to its producer's place, and the node that makes most progress towards it relays
//! first. After the survey's description of its reference 19.

use crate::parts::{Contention, Metres, Place, Seconds, Timers, sender_of};
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The wait of a relay that makes no progress; it falls to 0 at `relay_range`.
        interest_defer: Seconds = Seconds(0.004);
        interest_jitter: Seconds = Seconds(0.001);
        /// An Interest from farther away is not relayed.
        relay_range: Metres = Metres(300.0);
        data_defer: Seconds = Seconds(0.002);
        answer_hold: Seconds = Seconds(0.2);
        ack_timeout: Seconds = Seconds(0.02);
        repeats: u8 = 7;
    }
}

impl Scheme for Config {
    const NAME: &str = "geographic";
    const SUMMARY: &str = "the node that gets nearest to the producer's place relays first";
    const SOURCE: &str = "after the survey's description";
    const NEEDS: Needs = Needs::TRUE_PLACES;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    const DEFAULTS: &str = "forwarding.hop_limit = 20";

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Geographic::new(*self, &info)
    }
}

/// The producer that the consumer has chosen, so that all relays make for the same.
#[derive(Serialize, Deserialize)]
struct Destination(Place);

impl Field for Destination {
    const TYPE: u8 = 16;
}

pub(crate) struct Geographic {
    config: Config,
    contention: Contention,
}

impl Geographic {
    pub fn new(config: Config, info: &NodeInfo) -> Self {
        let timers = Timers {
            data_defer: config.data_defer.time(),
            interest_jitter: config.interest_jitter.time(),
            answer_hold: config.answer_hold.time(),
            ack_timeout: config.ack_timeout.time(),
            repeats: config.repeats,
        };
        Self { config, contention: Contention::new(timers, config.interest_defer.time(), info) }
    }

    /// Broadcasts an Interest to which this node has given a new nonce, outside `after_miss`.
    pub fn send_again(&mut self, interest: Interest, node: &mut Node) {
        self.contention.on_own_interest(&interest, node);
        self.contention.queue_interest(interest, Time::ZERO, node);
    }

    /// How long this node waits before it relays, or `None` if it makes no progress. With no
    /// destination, any distance is progress.
    fn wait(&self, interest: &Interest, node: &Node) -> Option<Time> {
        let (sender, here) = (sender_of(interest, node), node.position());
        let (distance, range) = (sender.distance(here), self.config.relay_range.get());
        let chosen = || interest.fields.get().and_then(|Destination(place)| place.position());
        let goal = node.place_in_name(interest.name.content).or_else(chosen);
        let progress = goal.map_or(distance, |goal| sender.distance(goal) - here.distance(goal));
        (progress >= 0.0 && distance <= range)
            .then(|| self.config.interest_defer.time() * f64::from(1.0 - progress / range).max(0.0))
    }
}

impl Wrapper for Geographic {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.contention
    }

    fn after_miss(&mut self, mut interest: Interest, pending: Pending, node: &mut Node) {
        let wait = if node.is_own_request() {
            if node.place_in_name(interest.name.content).is_none()
                && let Some(place) = node.producer_place(interest.name.content)
            {
                interest.fields.set(&Destination(Place::new(place)));
            }
            Some(Time::ZERO)
        } else {
            self.wait(&interest, node)
        };
        self.contention.defer_interest(interest, wait, pending, node);
    }

    fn entries(&self) -> usize {
        self.contention.table_entries()
    }
}
