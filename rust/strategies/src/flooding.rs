//! The usual baseline: every node rebroadcasts each Interest once, and each Data that it has an
//! in-record for. Nothing is suppressed, and nothing is repeated.

use std::collections::BTreeMap;

use crate::parts::Seconds;
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// A relayed Interest waits a uniform time up to this, so that relays do not collide.
        interest_jitter: Seconds = Seconds(0.02);
        data_jitter: Seconds = Seconds(0.007);
    }
}

impl Scheme for Config {
    const NAME: &str = "flooding";
    const SUMMARY: &str = "every node rebroadcasts once, after a jitter";
    const SOURCE: &str = "the usual baseline";
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    const DEFAULTS: &str = "forwarding.hop_limit = 3";

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let nonces = NonceMemory::new(info.longest_journey(self.interest_jitter.time()));
        Flooding { config: *self, nonces, interests: BTreeMap::new(), data: BTreeMap::new() }
    }
}

struct Flooding {
    config: Config,
    nonces: NonceMemory,
    /// The Interests that wait to be sent, ordered by when they are due.
    interests: BTreeMap<(Time, Name), Interest>,
    data: BTreeMap<(Time, Name), Data>,
}

impl Strategy for Flooding {
    fn on_interest(&mut self, interest: &Interest, _: Envelope, node: &mut Node) -> bool {
        self.nonces.insert(interest, node.now())
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.nonces.insert(interest, node.now());
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        if interest.hop_limit > 0 {
            let longest =
                if node.is_own_request() { Time::ZERO } else { self.config.interest_jitter.time() };
            let due = node.now() + node.jitter(longest);
            self.interests.insert((due, interest.name), interest);
            node.wake_at(due, Timer::Interest(interest.name));
        } else if !pending.for_ingress {
            node.withdraw(interest.name);
        }
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        let due = node.now() + node.jitter(self.config.data_jitter.time());
        self.data.insert((due, data.name), data);
        node.wake_at(due, Timer::Data(data.name));
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        let now = node.now();
        if let Timer::Interest(name) = timer
            && let Some(interest) = self.interests.remove(&(now, name))
        {
            node.send_interest(Hop::Broadcast, interest);
        } else if let Timer::Data(name) = timer
            && let Some(data) = self.data.remove(&(now, name))
        {
            node.send_data(Hop::Broadcast, data);
        }
    }

    fn on_leave(&mut self, _: &mut Node) {
        self.interests.clear();
        self.data.clear();
    }

    fn table_entries(&self) -> usize {
        self.nonces.entries() + self.interests.len() + self.data.len()
    }
}
