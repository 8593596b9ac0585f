//! Asks the vehicles nearby first, and turns to the base station in time for the deadline.

use std::collections::BTreeMap;

use crate::parts::Seconds;
use crate::prelude::*;
use crate::v_ndn::{self, VNdn};

const TURN: Timer = Timer::Other(0);
/// The weight of a new sample in the average round-trip time, as in TCP.
const WEIGHT: f64 = 0.125;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        nearby: bool = true;
        reserve: Seconds = Seconds(0.08);
        patience: Seconds = Seconds(0.1);
    }
}

impl Scheme for Config {
    const NAME: &str = "hybrid";
    const SUMMARY: &str = "asks nearby first, and the base station in time for the deadline";
    const SOURCE: &str = "ours";
    const RULE: &str = "On the radio it is `v-ndn` with the default timers, two hops and no repeats. A consumer \
        keeps back `reserve` seconds for each chunk that is left, or twice its mean round trip to \
        the base station if that is longer. The chunks share the rest of the time to the deadline. \
        When a chunk's share is over, the consumer asks the base station. Without a deadline, it \
        does so after `patience` seconds. With `nearby` off, it asks only the base station.";
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    const DEFAULTS: &str = "
        cellular.enabled = true
        forwarding.hop_limit = 2";
    const CARRIES: bool = true;

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        // The consumer's own retries are enough, since the base station stands behind them.
        let radio = VNdn::new(&v_ndn::Config { repeats: 0, ..Default::default() }, &info);
        Hybrid { config: *self, info, radio, wanted: BTreeMap::new(), round_trip: None }
    }
}

/// A chunk that the node's own application waits for.
struct Wanted {
    /// The last Interest for the chunk. The base station has not seen its nonce.
    interest: Interest,
    expires: Time,
    /// When the base station is asked, or was.
    turn: Time,
    /// How often the base station has been asked.
    sends: u32,
}

struct Hybrid {
    config: Config,
    info: NodeInfo,
    radio: VNdn,
    wanted: BTreeMap<Name, Wanted>,
    /// The round-trip time to the base station.
    round_trip: Option<Time>,
}

impl Hybrid {
    fn reserve(&self) -> Time {
        self.config.reserve.time().max(self.round_trip.unwrap_or_default() * 2.0)
    }

    /// How long a chunk may be looked for nearby, when its request has this time left.
    fn time_nearby(&self, name: Name, left: Time) -> Time {
        let chunks_left = self.info.chunks(name.content).saturating_sub(name.chunk).max(1);
        match self.info.deadline() {
            _ if !self.config.nearby => Time::ZERO,
            None => self.config.patience.time(),
            Some(_) => (left * (1.0 / f64::from(chunks_left)) - self.reserve()).max(Time::ZERO),
        }
    }

    fn ask_base_station(wanted: &mut Wanted, node: &mut Node) {
        if let Some(station) = node.base_station() {
            wanted.turn = node.now();
            wanted.sends += 1;
            node.send_interest(Hop::Wire(station), wanted.interest);
        }
    }
}

impl Wrapper for Hybrid {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.radio
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let (name, now) = (interest.name, node.now());
        // The origin has only the catalog.
        if !node.is_own_request()
            || node.base_station().is_none()
            || name.content.is_of_application()
        {
            return self.inner().after_miss(interest, pending, node);
        }
        let left = interest.lifetime_or(self.info.interest_lifetime());
        let (turn, reserve) = (now + self.time_nearby(name, left), self.reserve());
        self.wanted.retain(|_, it| it.expires > now);
        let new = Wanted { interest, expires: now + left, turn, sends: 0 };
        let wanted = self.wanted.entry(name).or_insert(new);
        (wanted.interest, wanted.expires) = (interest, wanted.expires.max(now + left));
        if wanted.sends == 0 && now < wanted.turn {
            node.wake_at(wanted.turn, TURN);
            self.inner().after_miss(interest, pending, node);
        } else if wanted.sends == 0 || now - wanted.turn >= reserve {
            Self::ask_base_station(wanted, node);
        }
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        let wanted = self.wanted.remove(&data.name);
        // After a second Interest, nobody knows which of the two is answered.
        if let Some(wanted) =
            wanted.filter(|it| it.sends == 1 && matches!(envelope.hop, Hop::Wire(_)))
        {
            let taken = node.now() - wanted.turn;
            let before = self.round_trip.unwrap_or(taken);
            self.round_trip = Some(before * (1.0 - WEIGHT) + taken * WEIGHT);
        }
        self.inner().on_data(data, envelope, node)
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        if timer != TURN {
            return self.inner().on_timer(timer, node);
        }
        let now = node.now();
        for wanted in self.wanted.values_mut().filter(|it| it.sends == 0 && it.turn == now) {
            Self::ask_base_station(wanted, node);
        }
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.wanted.clear();
        self.inner().on_leave(node);
    }

    fn entries(&self) -> usize {
        self.radio.table_entries() + self.wanted.len()
    }
}
