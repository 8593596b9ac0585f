use serde::{Deserialize, Serialize};
use vndn::strategy::{Node, NonceMemory, Pending, Site, Strategy, StrategyScheme, Timer};
use vndn::{Encoded, Envelope, Hop, Interest, Message, Needs, NodeId, Scheme, Time};

const ADVERTISE: Timer = Timer::Other(0);

/// Each field becomes a scenario key: here `strategy.tree.weakest_dbm`.
#[derive(Serialize, Deserialize)]
pub struct Config {
    weakest_dbm: f32,
}

impl Default for Config {
    fn default() -> Self {
        Self { weakest_dbm: -78.0 }
    }
}

impl Scheme for Config {
    const NAME: &str = "tree";
    const SUMMARY: &str = "follow the producers' advertisements back";
    const SOURCE: &str = "an example";
    const NEEDS: Needs = Needs::RADIO;
}

impl StrategyScheme for Config {
    const DEFAULTS: &str = "forwarding.hop_limit = 20";

    fn build(&self, site: Site) -> impl Strategy + 'static {
        let nonces = NonceMemory::new(site.longest_journey(Time::ZERO));
        Tree { weakest_dbm: self.weakest_dbm, nonces, round: 0, parent: None }
    }
}

#[derive(Serialize, Deserialize)]
struct Advertisement {
    round: u32,
}

impl Message for Advertisement {
    const TYPE: u8 = 1;
}

/// The state of one node.
struct Tree {
    weakest_dbm: f32,
    nonces: NonceMemory,
    round: u32,
    parent: Option<NodeId>,
}

impl Strategy for Tree {
    fn on_enter(&mut self, node: &mut Node) {
        if node.is_producer() {
            node.wake_at(node.now(), ADVERTISE);
        }
    }

    fn on_timer(&mut self, _: Timer, node: &mut Node) {
        if node.is_producer() {
            self.round += 1;
            node.wake_at(node.now() + Time::from_secs(1.0), ADVERTISE);
        }
        node.send_message(Hop::Broadcast, &Advertisement { round: self.round });
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        let Some(&Advertisement { round }) = message.get() else { return };
        if round > self.round && node.signal_dbm() >= self.weakest_dbm && !node.is_producer() {
            (self.round, self.parent) = (round, Some(envelope.from));
            let wait = node.jitter(Time::from_millis(20));
            node.wake_at(node.now() + wait, ADVERTISE);
        }
    }

    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        envelope.is_for(node.id()) && self.nonces.insert(interest, node.now())
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.nonces.insert(interest, node.now());
    }

    fn after_miss(&mut self, interest: Interest, _: Pending, node: &mut Node) {
        match self.parent.filter(|_| interest.hop_limit > 0) {
            Some(parent) => node.send_interest(Hop::Unicast(parent), interest),
            None => node.withdraw(interest.name),
        }
    }

    fn table_entries(&self) -> usize {
        self.nonces.entries()
    }
}

fn main() {
    let registry = vndn::Registry::new("").with_strategy::<Config>();
    // An RSU at 0 m is node 0.
    let mut road = vndn::testing::Road::new(&registry, &[150.0, 300.0], &["forwarding.strategy=tree"]);
    road.fetch(1, 9);
    assert!(road.fetch(2, 7).starts_with("interest 2>1, interest 1>0, data 0>*, data 1>*"));
    vndn::testing::check_conformance(&registry);
}
