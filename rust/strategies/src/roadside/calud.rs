//! Cache-Assisted Lazy Update and Delivery, after its description in the survey. The channel is
//! 802.11p's, and not divided in time as there.

use std::collections::BTreeMap;

use hashlink::LruCache;
use rustc_hash::FxBuildHasher;

use super::access::Access;
use crate::parts::{Lifetime, Seconds};
use crate::prelude::*;
use crate::regions::DEFERRED;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        update_after: Lifetime = Lifetime(5.0);
        batch: Seconds = Seconds(0.005);
    }
}

impl Scheme for Config {
    const NAME: &str = "calud";
    const SUMMARY: &str = "RSUs update lazily, and answer many by one broadcast";
    const SOURCE: &str = "the survey, reference 51";
    const RULE: &str = "A vehicle asks its nearest RSU. That answers from its store at once, and then fetches \
        the chunk anew if it last did so over `update_after` seconds ago. Each answer waits \
        `batch` seconds, and is broadcast once if several vehicles have asked by then. The \
        channel is not divided in time.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const REQUIRES: Capabilities = Capabilities::UNICAST;
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Regions];
    const METRICS: &[Metric] = &[DEFERRED];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let fetched = LruCache::with_hasher(usize::MAX, FxBuildHasher);
        Calud { config: *self, access: Access::new(info), fetched, answers: BTreeMap::new() }
    }
}

struct Calud {
    config: Config,
    access: Access,
    /// When the origin was last asked for a chunk, or has sent it.
    fetched: LruCache<Name, Time, FxBuildHasher>,
    answers: BTreeMap<Name, (Data, Hop)>,
}

impl Wrapper for Calud {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.access
    }

    fn on_data(&mut self, data: &Data, mut envelope: Envelope, node: &mut Node) -> bool {
        match envelope.hop {
            Hop::Wire(_) if node.capacity() > 0 => {
                // A chunk that is forgotten here is fetched once too often.
                self.fetched.set_capacity(4 * node.capacity());
                self.fetched.insert(data.name, node.now());
            }
            Hop::Broadcast if self.access.is_vehicle() => envelope.hop = Hop::Unicast(node.id()),
            _ => {}
        }
        self.access.on_data(data, envelope, node)
    }

    fn after_satisfy(&mut self, data: Data, to: Hop, node: &mut Node) {
        if self.access.own_address(node).is_none() {
            return self.access.after_satisfy(data, to, node);
        }
        let (name, now) = (data.name, node.now());
        for asker in self.access.links.satisfied.drain(..) {
            let hop = match self.answers.get(&name) {
                Some(&(_, earlier)) if earlier != asker.back => Hop::Broadcast,
                _ => asker.back,
            };
            if self.answers.insert(name, (data, hop)).is_none() {
                node.wake_at(now + self.config.batch.time(), Timer::Data(name));
            }
        }
        let is_recent = |&at: &Time| now - at <= self.config.update_after.time();
        if node.is_answering() && !self.fetched.get(&name).is_some_and(is_recent) {
            self.fetched.insert(name, now);
            node.fetch(name);
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        self.access.on_timer(timer, node);
        if let Timer::Data(name) = timer
            && let Some((data, hop)) = self.answers.remove(&name)
        {
            node.send_data(hop, data);
        }
    }

    fn entries(&self) -> usize {
        self.access.table_entries() + self.fetched.len() + self.answers.len()
    }
}
