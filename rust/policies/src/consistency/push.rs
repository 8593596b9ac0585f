//! The source sends each new version, unasked, to where the content has lately gone. A node
//! that holds the chunk takes it, and one that holds it or has sent it passes it on.
//!
//! A cache's hits never reach the source. So a cache renews its subscription while it holds the
//! content, by asking the source again before the nodes on the way forget it.

use hashlink::LruCache;
use rustc_hash::{FxBuildHasher, FxHashMap};
use vndn_core::consistency::{CacheNode, Consistency, ConsistencyScheme, NodeInfo, Timer};
use vndn_core::keys::{Key, MAX_SECONDS};
use vndn_core::{ContentId, Data, Envelope, Hop, Name, Packet, Scheme, Time};

use super::downstreams::Downstreams;
use super::relay::Relay;

/// The source leaves this many frames' time for each chunk, so that relays get the channel too.
const FRAMES_PER_CHUNK: f64 = 8.0;
const NAMES_REMEMBERED: usize = 4096;
/// A cache renews after this share of `push_memory`. It is below a half, since the copy may have come
/// from another cache, whose own renewal was as long ago.
const RENEWAL_SHARE: f64 = 0.45;
/// A renewal that gets no answer is repeated after this share.
const RETRY_SHARE: f64 = 0.1;
/// A renewal comes up to this share early, so that neighbours can use each other's answers.
const JITTER_SHARE: f64 = 0.05;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// A node forgets a cache that has not asked for this long. Caches renew in time.
        push_memory: f64 = 100.0 => within(0.001, MAX_SECONDS);
    }
}

impl Scheme for Config {
    const NAME: &str = "push";
    const SUMMARY: &str = "the producer sends each new version to the caches, unasked";
    const SOURCE: &str = "the survey";
    const IS_AFTER_DESCRIPTION: bool = true;
    const RULE: &str = "The producer sends each new version wherever it has sent the content within \
        `push_memory` seconds. A node that holds the chunk takes it. One that holds it, or has \
        lately sent it, passes it on. A cache that still holds a content after 0.45 × `push_memory` \
        asks the producer for one chunk again, unless it has heard such an answer meanwhile.";
    const SECTION: Option<&str> = Some("consistency");
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl ConsistencyScheme for Config {
    fn build(&self, info: NodeInfo) -> impl Consistency + 'static {
        let frame_s = 8.0 * f64::from(info.chunk_bytes()) / info.rate_bps();
        Push {
            memory: Time::from_secs(self.push_memory),
            pace: Time::from_secs(FRAMES_PER_CHUNK * frame_s),
            downstreams: Downstreams::default(),
            served: FxHashMap::default(),
            radio_free_at: Time::ZERO,
            seen: LruCache::with_hasher(NAMES_REMEMBERED, FxBuildHasher),
            relay: Relay::new(),
            renewals: FxHashMap::default(),
            info,
        }
    }
}

struct Push {
    memory: Time,
    /// The time between two chunks that the source pushes on the radio.
    pace: Time,
    downstreams: Downstreams,
    /// At the source: the highest chunk served of each content whose next version is awaited.
    served: FxHashMap<ContentId, u32>,
    radio_free_at: Time,
    /// When the newest version that was pushed here was made.
    seen: LruCache<Name, Option<Time>, FxBuildHasher>,
    relay: Relay<Name>,
    /// At a cache: when each content's subscription is due for renewal. Each has one timer.
    renewals: FxHashMap<ContentId, Time>,
    info: NodeInfo,
}

impl Push {
    fn faces(&self, content: ContentId, now: Time) -> Vec<Hop> {
        self.downstreams.since(content, now - self.memory).collect()
    }

    fn next_renewal(&self, node: &mut CacheNode) -> Time {
        node.now() + self.memory * RENEWAL_SHARE - node.jitter(self.memory * JITTER_SHARE)
    }

    fn renew_subscription(&mut self, content: ContentId, node: &mut CacheNode) {
        // The source pushes all chunks up to the highest that it was asked for.
        let mut names = (0..self.info.chunks(content)).rev().map(|chunk| Name { content, chunk });
        let Some(name) = names.find(|&name| node.holds(name)) else {
            self.renewals.remove(&content);
            return;
        };
        let due = self.renewals.entry(content).or_default();
        if *due <= node.now() {
            *due = node.now() + self.memory * RETRY_SHARE;
            if !node.is_away() {
                node.revalidate(name);
            }
        }
        node.wake_at(*due, Timer::Data(name));
    }
}

impl Consistency for Push {
    fn on_update(&mut self, content: ContentId, node: &mut CacheNode) {
        let faces = self.faces(content, node.now());
        let Some(highest) = self.served.remove(&content).filter(|_| !faces.is_empty()) else {
            return;
        };
        for chunk in 0..=highest {
            let Some(data) = node.data_to_push(Name { content, chunk }) else { continue };
            self.seen.insert(data.name, data.made());
            for &face in &faces {
                if face != Hop::Broadcast {
                    node.send(face, Packet::Data(data));
                    continue;
                }
                let at = self.radio_free_at.max(node.now());
                self.relay.send_at(at, data.name, Packet::Data(data), node);
                self.radio_free_at = at + self.pace;
            }
        }
        self.after_produce(Name { content, chunk: highest }, node);
    }

    fn after_send(&mut self, name: Name, hop: Hop, sent: Time) {
        self.downstreams.record(name.content, hop, sent);
    }

    fn after_produce(&mut self, name: Name, node: &mut CacheNode) {
        match self.served.get_mut(&name.content) {
            Some(highest) => *highest = name.chunk.max(*highest),
            None if node.await_update(name.content) => {
                self.served.insert(name.content, name.chunk);
            }
            None => {}
        }
    }

    fn after_insert(&mut self, name: Name, node: &mut CacheNode) {
        if !self.renewals.contains_key(&name.content) && node.changes(name.content) {
            let due = self.next_renewal(node);
            self.renewals.insert(name.content, due);
            node.wake_at(due, Timer::Data(name));
        }
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut CacheNode) {
        if data.answers_revalidation() && self.renewals.contains_key(&data.name.content) {
            node.renew(data);
            let due = self.next_renewal(node);
            self.renewals.insert(data.name.content, due);
        }
        if !data.is_pushed() {
            return;
        }
        if self.seen.get(&data.name).is_some_and(|&seen| seen >= data.made()) {
            return self.relay.hear_copy(data.name);
        }
        self.seen.insert(data.name, data.made());
        let mut faces = self.faces(data.name.content, node.now());
        if node.renew(data) && node.has_radio() && !faces.contains(&Hop::Broadcast) {
            faces.push(Hop::Broadcast);
        }
        for face in faces.into_iter().filter(|&face| face != envelope.back()) {
            match face {
                Hop::Broadcast => self.relay.defer(data.name, Packet::Data(*data), node),
                _ => node.send(face, Packet::Data(*data)),
            }
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut CacheNode) {
        match timer {
            Timer::Data(name) => self.renew_subscription(name.content, node),
            _ => self.relay.send_due(node),
        }
    }

    fn table_entries(&self) -> usize {
        self.served.len() + self.relay.entries() + self.renewals.len()
    }
}
