//! A flood finds a provider; later Interests name it, and only nodes that are fewer hops from it
//! than their sender relay. After the survey's description of its reference 18.

use hashlink::LruCache;
use rustc_hash::FxBuildHasher;

use crate::parts::{Contention, Metres, Seconds, Sender, Timers, sender_of};
use crate::prelude::*;

/// The size of the table of providers, and of the table of contents being fetched.
const TABLE_SIZE: usize = 128;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// How long a distance to a provider holds without being confirmed.
        memory: Seconds = Seconds(0.5);
        /// Data from farther away came by luck, and teaches no distance.
        link_range: Metres = Metres(200.0);
        /// Timeouts in a row after which a consumer floods again.
        patience: u8 = 2;
        /// The wait of a relay next to the sender; it falls to 0 at `relay_range`.
        interest_defer: Seconds = Seconds(0.01);
        interest_jitter: Seconds = Seconds(0.004);
        /// An Interest from farther away is not relayed.
        relay_range: Metres = Metres(300.0);
        data_defer: Seconds = Seconds(0.005);
        answer_hold: Seconds = Seconds(0.2);
        ack_timeout: Seconds = Seconds(0.02);
        repeats: u8 = 3;
    }
}

impl Scheme for Config {
    const NAME: &str = "provider-aware";
    const SUMMARY: &str = "flood to find a provider; then only the nodes on the way to it relay";
    const SOURCE: &str = "after the survey's description";
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;
    const DEFAULTS: &str = "forwarding.hop_limit = 7";

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let timers = Timers {
            data_defer: self.data_defer.time(),
            interest_jitter: self.interest_jitter.time(),
            answer_hold: self.answer_hold.time(),
            ack_timeout: self.ack_timeout.time(),
            repeats: self.repeats,
        };
        ProviderAware {
            config: *self,
            contention: Contention::new(timers, self.interest_defer.time(), &info),
            distances: LruCache::with_hasher(TABLE_SIZE, FxBuildHasher),
            fetches: LruCache::with_hasher(TABLE_SIZE, FxBuildHasher),
        }
    }
}

/// A field that names a provider and the sender's hops from it. On Data, the provider has answered;
/// on an Interest, it is asked to answer.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Way {
    provider: NodeId,
    hops: u8,
}

impl Field for Way {
    const TYPE: u8 = 17;
}

#[derive(Default)]
struct Fetch {
    provider: Option<NodeId>,
    timeouts: u8,
}

struct ProviderAware {
    config: Config,
    contention: Contention,
    /// The fewest hops to each provider, and when Data last came that way.
    distances: LruCache<NodeId, (u8, Time), FxBuildHasher>,
    fetches: LruCache<ContentId, Fetch, FxBuildHasher>,
}

impl ProviderAware {
    fn way_to(&self, provider: NodeId, now: Time) -> Option<Way> {
        let &(hops, confirmed) = self.distances.peek(&provider)?;
        (now - confirmed <= self.config.memory.time()).then_some(Way { provider, hops })
    }

    /// Chooses the provider to ask. `None` means that the Interest is flooded.
    fn choose(&mut self, content: ContentId, is_repeat: bool, now: Time) -> Option<Way> {
        let fetch = self.fetches.entry(content).or_insert_with(Fetch::default);
        fetch.timeouts = if is_repeat { fetch.timeouts.saturating_add(1) } else { 0 };
        let provider = fetch.provider.filter(|_| fetch.timeouts < self.config.patience);
        fetch.provider = provider;
        self.way_to(provider?, now)
    }

    /// How long this node waits before it relays, or `None` if it is not on the way.
    fn wait(&self, interest: &mut Interest, node: &Node) -> Option<Time> {
        if let Some(theirs) = interest.fields.get::<Way>() {
            let ours = self.way_to(theirs.provider, node.now())?;
            interest.fields.set(&Some(ours).filter(|ours| ours.hops < theirs.hops)?);
        }
        let share =
            sender_of(interest, node).distance(node.position()) / self.config.relay_range.get();
        (share <= 1.0).then(|| self.config.interest_defer.time() * f64::from(1.0 - share))
    }
}

impl Wrapper for ProviderAware {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.contention
    }

    fn after_miss(&mut self, mut interest: Interest, pending: Pending, node: &mut Node) {
        let wait = if node.is_own_request() {
            if let Some(way) = self.choose(interest.name.content, pending.for_ingress, node.now()) {
                interest.fields.set(&way);
            }
            Some(Time::ZERO)
        } else {
            self.wait(&mut interest, node)
        };
        self.contention.defer_interest(interest, wait, pending, node);
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.contention.on_data(data, envelope, node);
        let sender = data.fields.get().and_then(Sender::position);
        let is_near =
            sender.is_some_and(|it| it.distance(node.position()) <= self.config.link_range.get());
        if let Some(Way { provider, hops }) =
            data.fields.get().filter(|it: &Way| is_near && it.provider != node.id())
        {
            let hops = hops.saturating_add(1);
            if self.way_to(provider, node.now()).is_none_or(|known| hops <= known.hops) {
                self.distances.insert(provider, (hops, node.now()));
            }
            // A cache nearby that answers takes over from the provider that was named.
            let named = self.fetches.peek(&data.name.content).and_then(|fetch| fetch.provider);
            let is_nearer =
                named.and_then(|it| self.way_to(it, node.now())).is_none_or(|it| hops < it.hops);
            if let Some(fetch) = self.fetches.peek_mut(&data.name.content).filter(|_| is_nearer) {
                fetch.provider = Some(provider);
            }
        }
        true
    }

    fn after_satisfy(&mut self, mut data: Data, to: Hop, node: &mut Node) {
        let way = match data.fields.get::<Way>() {
            Some(way) if !node.is_answering() => Way { hops: way.hops.saturating_add(1), ..way },
            _ => Way { provider: node.id(), hops: 0 },
        };
        // What this node has learnt counts, and not the way that this copy happened to come.
        data.fields.set(&self.way_to(way.provider, node.now()).unwrap_or(way));
        data.fields.set(&Sender::at(node.position()));
        self.contention.after_satisfy(data, to, node);
    }

    fn entries(&self) -> usize {
        self.contention.table_entries() + self.distances.len() + self.fetches.len()
    }
}
