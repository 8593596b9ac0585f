//! The cluster paper's reference 6, after its description there: each node's beacons list what its
//! store holds.

use std::collections::BTreeMap;

use rand::Rng as _;

use crate::parts::{NotFound, Period, Ticker};
use crate::prelude::*;
use crate::v_ndn::VNdn;

/// The most runs of chunks that fit in one frame.
const MOST_RUNS: usize = 150;
/// A list counts for this many periods.
const LIST_LASTS: f64 = 3.0;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        period: Period = Period(1.0);
    }
}

impl Scheme for Config {
    const NAME: &str = "name-beacons";
    const SUMMARY: &str = "V-NDN, but a consumer asks a neighbour that has listed the chunk";
    const SOURCE: &str = "the cluster paper, reference 6";
    const RULE: &str = "Every `period` seconds a node lists what it holds, as up to 150 runs of chunks. A \
        consumer sends its first Interest for a chunk to the nearest neighbour in range that has \
        listed it. After a refusal or a timeout, and for all else, it is `v-ndn` with the \
        default timers.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const REQUIRES: Capabilities = Capabilities::UNICAST;
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        NameBeacons {
            period: self.period.time(),
            range_m: info.range_m(0.0),
            interest_lifetime: info.interest_lifetime(),
            flooding: VNdn::new(&Default::default(), &info),
            ticker: Ticker::default(),
            lists: BTreeMap::new(),
            directed: BTreeMap::new(),
            asker: None,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct List {
    position: Position,
    /// The runs of chunks in order, each as its first chunk and its length.
    runs: Vec<(Name, u32)>,
}

impl Message for List {
    const TYPE: u8 = 50;
}

impl List {
    fn of(node: &Node) -> Self {
        let mut names: Vec<Name> = node.cached().collect();
        names.sort_unstable();
        let runs = names.chunk_by(|a, b| a.content == b.content && a.chunk + 1 == b.chunk);
        let mut runs: Vec<_> = runs.map(|run| (run[0], run.len() as u32)).collect();
        if runs.len() > MOST_RUNS {
            runs.sort_by_key(|&(_, length)| std::cmp::Reverse(length));
            runs.truncate(MOST_RUNS);
            runs.sort_unstable();
        }
        Self { position: node.position(), runs }
    }

    fn has(&self, name: Name) -> bool {
        let before = &self.runs[..self.runs.partition_point(|run| run.0 <= name)];
        before.last().is_some_and(|(first, length)| {
            first.content == name.content && name.chunk - first.chunk < *length
        })
    }
}

struct NameBeacons {
    period: Time,
    range_m: f32,
    interest_lifetime: Time,
    flooding: VNdn,
    ticker: Ticker,
    lists: BTreeMap<NodeId, (Time, List)>,
    /// Our Interests that have gone to one neighbour, and when.
    directed: BTreeMap<Name, (Interest, Time)>,
    /// The neighbour that has sent the current Interest to this node alone.
    asker: Option<NodeId>,
}

impl NameBeacons {
    fn nearest_holder(&self, name: Name, node: &Node) -> Option<NodeId> {
        let holders = self.lists.iter().filter(|(_, (_, list))| list.has(name));
        let holders = holders.map(|(&id, (_, list))| (id, list.position.distance(node.position())));
        holders.filter(|it| it.1 <= self.range_m).min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
    }
}

impl Wrapper for NameBeacons {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.flooding
    }

    fn on_interest(&mut self, interest: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        self.asker = envelope.is_for(node.id()).then_some(envelope.from);
        if self.asker.is_some() && !node.can_answer(interest, interest.name.chunk) {
            node.send_message(envelope.back(), &NotFound(interest.name));
            return false;
        }
        (self.asker.is_some() || envelope.hop == Hop::Broadcast)
            && self.inner().on_interest(interest, envelope, node)
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.asker = None;
        self.inner().on_own_interest(interest, node);
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let is_first = node.is_own_request() && !pending.for_ingress;
        match self.nearest_holder(interest.name, node).filter(|_| is_first) {
            Some(holder) => {
                self.directed.insert(interest.name, (interest, node.now()));
                node.send_interest(Hop::Unicast(holder), interest);
            }
            None => self.inner().after_miss(interest, pending, node),
        }
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.asker = None;
        self.directed.remove(&data.name);
        self.inner().on_data(data, envelope, node)
    }

    fn after_satisfy(&mut self, data: Data, to: Hop, node: &mut Node) {
        match self.asker.take() {
            Some(asker) => node.send_data(Hop::Unicast(asker), data),
            None => self.inner().after_satisfy(data, to, node),
        }
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        if let Some(list) = message.get::<List>() {
            self.lists.insert(envelope.from, (node.now(), list.clone()));
        } else if let Some(NotFound(name)) = message.get().filter(|_| envelope.is_for(node.id()))
            && let Some((interest, _)) = self.directed.remove(name)
        {
            self.lists.remove(&envelope.from);
            self.flooding.flood_own(interest, node);
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        let now = node.now();
        if !self.ticker.is_due(timer, now) {
            return self.inner().on_timer(timer, node);
        }
        self.lists.retain(|_, (heard, _)| now - *heard <= self.period * LIST_LASTS);
        self.directed.retain(|_, (_, sent)| now - *sent <= self.interest_lifetime);
        let list = List::of(node);
        if !list.runs.is_empty() {
            node.send_message(Hop::Broadcast, &list);
        }
        self.ticker.wake_after(self.period * node.rng().random_range(0.95..1.05), node);
    }

    fn on_enter(&mut self, node: &mut Node) {
        self.ticker.wake_after(node.jitter(self.period), node);
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.ticker.stop();
        self.lists.clear();
        self.directed.clear();
        self.inner().on_leave(node);
    }

    fn entries(&self) -> usize {
        self.flooding.table_entries() + self.lists.len() + self.directed.len()
    }
}
