//! V-NDN. Grassi, Pesavento, Pau, Vuyyuru, Wakikawa, Zhang: VANET via Named Data Networking, 2014,
//! as the FDC and DANTE papers describe it.

use rustc_hash::FxHashMap;
use vndn_core::keys::Key;

use crate::parts::{Contention, Timers, sender_of};
use crate::prelude::*;

/// By default, Interests are relayed up to where the mean power is this far below the threshold of
/// reception: 305 m with the default radio, where 31% of frames arrive.
const RELAY_MARGIN_DB: f64 = 0.5;

vndn_core::keys! {
    /// The settings of V-NDN.
    pub struct Config {
        /// Data waits a uniform time up to this.
        data_defer: f64 = 0.005 => within(0, 10);
        /// Every Interest waits this long.
        interest_defer: f64 = 0.005 => within(0, 10);
        /// It waits up to this much longer, the nearer the node is to the sender.
        interest_defer_near: f64 = 0.010 => within(0, 10);
        /// From this distance on, nearness adds nothing.
        defer_range: f64 = 400.0 => within(1, 1e5);
        /// Every Interest also waits a uniform time up to this.
        interest_jitter: f64 = 0.020 => within(0, 10);
        /// An Interest from farther away is not relayed. Default: by the radio.
        relay_range: Option<f64> = None => example("305.0"), within(1, 1e7), implied(|_| "by the radio".into());
        /// For this long a provider answers copies of an Interest too.
        answer_hold: f64 = 0.2 => within(0, 10);
        /// An unacknowledged Interest is repeated after this time.
        ack_timeout: f64 = 0.05 => within(0.001, 60);
        /// It is repeated this often at most.
        repeats: u8 = 7 => within(0, 100);
        /// Whether Data counts as solicited at a node whose Interest was cancelled.
        cancelled_nodes_cache: bool = false;
        /// Whether Data counts as solicited at every node that hears it.
        overhearers_cache: bool = false;
        /// Whether a node discards an Interest for a name that it has relayed.
        discard_pending: bool = false;
    }
}

impl Scheme for Config {
    const NAME: &str = "v-ndn";
    const ALIASES: &[&str] = &["vndn"];
    const SUMMARY: &str = "broadcast; the farthest node relays first and silences the others";
    const SOURCE: &str = "Grassi, Pesavento, Pau, Vuyyuru, Wakikawa, Zhang 2014";
    const SECTION: Option<&str> = Some("forwarding");
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl StrategyScheme for Config {
    const AGGREGATES: bool = false;

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        VNdn::new(self, &info)
    }
}

pub(crate) struct VNdn {
    contention: Contention,
    /// Every Interest waits at least this.
    defer: Time,
    /// The extra wait next to the sender; it falls to 0 at `defer_range_m`.
    defer_near: Time,
    defer_range_m: f32,
    /// An Interest from farther away was heard by luck, and is not relayed: its Data would hardly
    /// get back.
    relay_range_m: f32,
    /// Set if a node that has cancelled an Interest still takes its Data as solicited.
    deferred: Option<Recent>,
    /// Whether every node that hears a Data takes it as solicited.
    overhearers_cache: bool,
    /// Set if Interests for a pending name are discarded. Each of them renews the PIT entry, so
    /// this says when the first would have expired.
    relayed: Option<Recent>,
}

/// The names of Interests that this node has queued, and when each would expire.
struct Recent {
    lifetime: Time,
    expires: FxHashMap<Name, Time>,
}

impl Recent {
    fn insert(&mut self, interest: &Interest, now: Time) {
        self.expires.retain(|_, expires| *expires > now);
        self.expires.insert(interest.name, now + interest.lifetime_or(self.lifetime));
    }

    fn has(&self, name: Name, now: Time) -> bool {
        self.expires.get(&name).is_some_and(|&expires| expires > now)
    }

    fn take(&mut self, name: Name, now: Time) -> bool {
        self.expires.remove(&name).is_some_and(|expires| expires > now)
    }
}

impl VNdn {
    pub fn new(config: &Config, info: &NodeInfo) -> Self {
        let timers = Timers {
            data_defer: Time::from_secs(config.data_defer),
            interest_jitter: Time::from_secs(config.interest_jitter),
            answer_hold: Time::from_secs(config.answer_hold),
            ack_timeout: Time::from_secs(config.ack_timeout),
            repeats: config.repeats,
        };
        let [defer, defer_near] =
            [config.interest_defer, config.interest_defer_near].map(Time::from_secs);
        let recent =
            || Recent { lifetime: info.interest_lifetime(), expires: FxHashMap::default() };
        Self {
            contention: Contention::new(timers, defer + defer_near, info),
            defer,
            defer_near,
            defer_range_m: config.defer_range as f32,
            relay_range_m: config.relay_range.map_or(info.range_m(RELAY_MARGIN_DB), |it| it as f32),
            deferred: config.cancelled_nodes_cache.then(recent),
            overhearers_cache: config.overhearers_cache,
            relayed: config.discard_pending.then(recent),
        }
    }

    /// Broadcasts an Interest of the node's own, outside `after_miss`.
    pub fn flood_own(&mut self, interest: Interest, node: &mut Node) {
        self.contention.queue_interest(interest, self.defer, node);
    }
}

impl Wrapper for VNdn {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.contention
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let wait = if node.is_own_request() {
            Some(self.defer)
        } else {
            let distance = sender_of(&interest, node).distance(node.position());
            let nearness = 1.0 - (distance / self.defer_range_m).min(1.0);
            (distance <= self.relay_range_m)
                .then(|| self.defer + self.defer_near * f64::from(nearness))
        };
        let is_queued = wait.is_some() && interest.hop_limit > 0;
        if let Some(relayed) = &mut self.relayed {
            if pending.for_anyone
                && !node.is_own_request()
                && relayed.has(interest.name, node.now())
            {
                return;
            } else if is_queued {
                relayed.insert(&interest, node.now());
            }
        }
        if let Some(deferred) = self.deferred.as_mut().filter(|_| is_queued) {
            deferred.insert(&interest, node.now());
        }
        self.contention.defer_interest(interest, wait, pending, node);
    }

    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        let was_deferred = self.deferred.as_mut().is_some_and(|it| it.take(data.name, node.now()));
        node.offer(data, is_solicited || was_deferred || self.overhearers_cache);
    }

    fn entries(&self) -> usize {
        let recent = self.deferred.iter().chain(&self.relayed).map(|it| it.expires.len());
        self.contention.table_entries() + recent.sum::<usize>()
    }
}
