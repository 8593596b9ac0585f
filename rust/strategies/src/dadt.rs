//! Density-aware delay-tolerant forwarding, after a description. It forwards as `geographic` does.
//! A node also keeps each Interest that nobody was heard to pass on, and sends it again when a new
//! neighbour appears. The Data that it then gets travels on in its store.

use std::collections::BTreeMap;

use rand::Rng as _;

use crate::geographic::{self, Geographic};
use crate::parts::{Metres, Period, Seconds, Ticker};
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// How often a node that carries an Interest looks for new neighbours.
        look_period: Period = Period(0.25);
        /// This setting and the following ones are the same as in `geographic`.
        interest_defer: Seconds = geographic::Config::default().interest_defer;
        interest_jitter: Seconds = geographic::Config::default().interest_jitter;
        relay_range: Metres = geographic::Config::default().relay_range;
        data_defer: Seconds = geographic::Config::default().data_defer;
        answer_hold: Seconds = geographic::Config::default().answer_hold;
        ack_timeout: Seconds = geographic::Config::default().ack_timeout;
        repeats: u8 = geographic::Config::default().repeats;
    }
}

impl Scheme for Config {
    const NAME: &str = "dadt";
    const SUMMARY: &str = "as geographic, and an Interest is carried until a new neighbour appears";
    const SOURCE: &str = "DADT";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::NEIGHBOURS.union(Needs::RADIO).union(Needs::TRUE_PLACES);
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    const DEFAULTS: &str = geographic::Config::DEFAULTS;
    const CARRIES: bool = true;

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let forwarding = geographic::Config {
            interest_defer: self.interest_defer,
            interest_jitter: self.interest_jitter,
            relay_range: self.relay_range,
            data_defer: self.data_defer,
            answer_hold: self.answer_hold,
            ack_timeout: self.ack_timeout,
            repeats: self.repeats,
        };
        Dadt {
            geographic: Geographic::new(forwarding, &info),
            look_period: self.look_period.time(),
            lifetime: info.interest_lifetime(),
            carried: BTreeMap::new(),
            looker: Ticker::default(),
        }
    }
}

/// How much of an Interest's lifetime carriers have used up, in milliseconds.
#[derive(Serialize, Deserialize)]
struct Age(u32);

impl Field for Age {
    const TYPE: u8 = 21;
}

struct Carried {
    interest: Interest,
    expires: Time,
    /// The neighbours that the node had when it last sent the Interest.
    tried: Vec<NodeId>,
}

struct Dadt {
    geographic: Geographic,
    look_period: Time,
    lifetime: Time,
    carried: BTreeMap<Name, Carried>,
    looker: Ticker,
}

fn neighbour_ids(node: &Node) -> Vec<NodeId> {
    node.neighbours().iter().map(|it| it.id).collect()
}

impl Dadt {
    fn look(&mut self, node: &mut Node) {
        let (now, neighbours) = (node.now(), neighbour_ids(node));
        self.carried.retain(|_, it| it.expires > now);
        for carried in self.carried.values_mut() {
            if neighbours.iter().any(|it| !carried.tried.contains(it)) {
                // Nodes that have seen the old nonce may have come nearer to the producer since
                // then.
                carried.interest.nonce = node.rng().random();
                let age = carried.interest.lifetime_or(self.lifetime) - (carried.expires - now);
                carried.interest.fields.set(&Age(age.millis() as u32));
                carried.tried.clone_from(&neighbours);
                self.geographic.send_again(carried.interest, node);
            }
        }
        if !self.carried.is_empty() {
            self.looker.wake_after(self.look_period, node);
        }
    }
}

impl Wrapper for Dadt {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.geographic
    }

    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        let is_passed_on = |ours: &Carried| {
            ours.interest.nonce == interest.nonce && interest.hop_limit < ours.interest.hop_limit
        };
        if self.carried.get(&interest.name).is_some_and(is_passed_on) {
            self.carried.remove(&interest.name);
        }
        self.inner().on_interest(interest, envelope, node)
    }

    fn after_transmission(&mut self, packet: &Packet, _: Hop, node: &mut Node) {
        let Packet::Interest(interest) = *packet else { return };
        if self.carried.is_empty() {
            self.looker.wake_after(self.look_period, node);
        }
        let known =
            self.carried.get(&interest.name).filter(|it| it.interest.nonce == interest.nonce);
        let age = Time::from_millis(interest.fields.get().map_or(0, |Age(it)| it.into()));
        let left = interest.lifetime_or(self.lifetime) - age;
        let expires = known.map_or(node.now() + left, |it| it.expires);
        self.carried
            .insert(interest.name, Carried { interest, expires, tried: neighbour_ids(node) });
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.carried.remove(&data.name);
        self.inner().on_data(data, envelope, node)
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        if self.looker.is_due(timer, node.now()) {
            self.look(node);
        } else {
            self.inner().on_timer(timer, node);
        }
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.carried.clear();
        self.inner().on_leave(node);
    }

    fn entries(&self) -> usize {
        let carried: usize = self.carried.values().map(|it| 1 + it.tried.len() / 32).sum();
        self.geographic.table_entries() + carried
    }
}
