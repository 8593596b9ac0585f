//! Rebroadcasts that wait for a jitter, and are left out once enough others have been heard.

use std::collections::{BTreeMap, BTreeSet};

use vndn_core::consistency::{CacheNode, Timer};
use vndn_core::{Hop, Packet, Time};

pub const RELAY: Timer = Timer::Other(0);
const JITTER: Time = Time::from_millis(50);
/// This many copies after the first silence a node.
const ENOUGH_COPIES: u8 = 2;

pub struct Relay<K> {
    /// The packets that wait, each with the number of copies heard since it was queued.
    waiting: BTreeMap<K, (Packet, u8)>,
    order: BTreeSet<(Time, K)>,
}

impl<K: Ord + Copy> Relay<K> {
    pub fn new() -> Self {
        Self { waiting: BTreeMap::new(), order: BTreeSet::new() }
    }

    pub fn defer(&mut self, key: K, packet: Packet, node: &mut CacheNode) {
        let at = node.now() + node.jitter(JITTER);
        self.send_at(at, key, packet, node);
    }

    pub fn send_at(&mut self, at: Time, key: K, packet: Packet, node: &mut CacheNode) {
        self.waiting.insert(key, (packet, 0));
        self.order.insert((at, key));
        node.wake_at(at, RELAY);
    }

    pub fn hear_copy(&mut self, key: K) {
        if let Some((_, copies)) = self.waiting.get_mut(&key) {
            *copies = copies.saturating_add(1);
        }
    }

    pub fn send_due(&mut self, node: &mut CacheNode) {
        while let Some(&(_, key)) = self.order.first().filter(|it| it.0 <= node.now()) {
            self.order.pop_first();
            if let Some((packet, copies)) = self.waiting.remove(&key)
                && copies < ENOUGH_COPIES
                && !node.is_away()
            {
                node.send(Hop::Broadcast, packet);
            }
        }
    }

    pub fn entries(&self) -> usize {
        self.order.len()
    }
}
