//! One cache over the stores of a cluster: section 3.4 of the paper, with its algorithm 3 and the
//! second half of its algorithm 1.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::directory::{Directory, Rank};
use super::messages::{RequestToCache, Sync};
use super::settings::{ClusterSettings, Protocol};
use crate::parts::Asker;
use vndn_core::strategy::Node;
use vndn_core::{Data, Name, NodeId, RequestCounters, Time};

/// Where a head has decided that Data goes.
pub enum Placement {
    Nowhere,
    Here,
    Member(NodeId, RequestToCache),
}

pub struct Cooperation {
    id: NodeId,
    by_popularity: bool,
    counters: RequestCounters,
    /// What the cluster holds. The directory is empty unless this node is a head.
    pub directory: Directory,
    /// The temporary buffer: overheard Data, oldest first, each with the end of its stay.
    overheard: VecDeque<(Time, Data)>,
}

impl Cooperation {
    /// Creates the node's state, or returns `None` in a scheme without cooperation.
    pub fn new(id: NodeId, settings: &ClusterSettings) -> Option<Self> {
        let by_popularity = match settings.protocol {
            Protocol::Positions | Protocol::Clusters => return None,
            protocol => protocol == Protocol::CooperationByPopularity,
        };
        let counters = RequestCounters::new(settings.keys.table_size as usize);
        let (directory, overheard) = Default::default();
        Some(Self { id, by_popularity, counters, directory, overheard })
    }

    pub fn count(&mut self, name: Name, requested: Option<Time>, now: Time) {
        if requested.and_then(|requested| self.counters.count(name, requested)).is_some() {
            self.directory.rerank(name, self.rank(name, now));
        }
    }

    pub fn record(&mut self, name: Name, holder: NodeId, now: Time) {
        self.directory.add(name, holder, self.rank(name, now));
    }

    /// This node has become a head, with no members yet.
    pub fn lead(&mut self, node: &Node) {
        self.directory = Directory::default();
        node.cached().for_each(|name| self.record(name, self.id, node.now()));
    }

    /// This node has joined a head, which is to be told what it holds.
    pub fn join(&mut self, node: &Node, most: usize) -> Sync {
        self.directory = Directory::default();
        let mut names: Vec<Name> = node.cached().collect();
        if names.len() > most {
            names.sort_by_cached_key(|&name| Reverse(self.counters.popularity(name)));
        }
        let others = names.split_off(most.min(names.len())).len() as u32;
        Sync { names, others }
    }

    pub fn overhear(&mut self, data: &Data, now: Time, lifetime: Time) {
        while self.overheard.front().is_some_and(|&(until, _)| until <= now) {
            self.overheard.pop_front();
        }
        self.overheard.push_back((now + lifetime, *data));
    }

    /// Data goes to `askers`. A member with free space keeps what it asked for.
    pub fn hand_out(&mut self, name: Name, askers: &[Asker], capacity: usize, now: Time) {
        for asker in askers {
            if asker.is_consumer && self.directory.has_room(asker.node, capacity) {
                self.record(name, asker.node, now);
            }
        }
    }

    /// The head's decision on Data that it forwards to `askers`. Makes room if the place is here.
    pub fn place(&mut self, name: Name, askers: &[Asker], node: &mut Node) -> Placement {
        let capacity = node.capacity();
        self.hand_out(name, askers, capacity, node.now());
        if node.holds(name) {
            return Placement::Here;
        }
        self.directory.remove(name, self.id);
        if !self.directory.holders(name).is_empty() {
            return Placement::Nowhere;
        }
        if !node.is_full() {
            return Placement::Here;
        }
        if let Some(member) = self.directory.emptiest(capacity) {
            return self.entrust(name, member, None, node.now());
        }
        while let Some((victim, holder)) = self.directory.lowest() {
            self.directory.remove(victim, holder);
            if holder != self.id {
                return self.entrust(name, holder, Some(victim), node.now());
            }
            // The directory may still list what has expired here.
            if node.evict(victim) {
                return Placement::Here;
            }
        }
        Placement::Nowhere
    }

    /// A member moves Data from its temporary buffer to its store, as its head asks.
    pub fn take_in(&self, &RequestToCache { name, in_place_of }: &RequestToCache, node: &mut Node) {
        let latest = self.overheard.iter().rev().find(|(_, data)| data.name == name);
        let Some((_, data)) = latest.filter(|(until, _)| *until > node.now()) else { return };
        if let Some(victim) = in_place_of.filter(|_| node.is_full() && !node.holds(name)) {
            node.evict(victim);
        }
        node.offer(data, true);
    }

    pub fn table_entries(&self) -> usize {
        self.counters.entries() + self.directory.len() + self.overheard.len()
    }

    fn entrust(
        &mut self,
        name: Name,
        member: NodeId,
        in_place_of: Option<Name>,
        now: Time,
    ) -> Placement {
        self.record(name, member, now);
        Placement::Member(member, RequestToCache { name, in_place_of })
    }

    fn rank(&self, name: Name, now: Time) -> Rank {
        (if self.by_popularity { self.counters.popularity(name) } else { 0 }, now)
    }
}
