//! What a head believes its cluster to hold.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use vndn_core::{Name, NodeId, Time};

/// A copy's rank: its popularity, then the time of its last use. The lowest is replaced first.
pub type Rank = (u32, Time);

#[derive(Default)]
pub struct Directory {
    copies: FxHashMap<Name, (Rank, SmallVec<[NodeId; 2]>)>,
    order: BTreeSet<(Rank, Name)>,
    /// The chunks that each member holds, listed or not. The head looks at its own store.
    members: BTreeMap<NodeId, usize>,
}

impl Directory {
    /// Adds a member that holds `unlisted` chunks, none of which the head knows by name.
    pub fn add_member(&mut self, member: NodeId, unlisted: usize) {
        self.remove_member(member);
        self.members.insert(member, unlisted);
    }

    pub fn remove_member(&mut self, member: NodeId) {
        if self.members.remove(&member).is_some_and(|held| held > 0) {
            self.copies.retain(|&name, (rank, holders)| {
                holders.retain(|holder| *holder != member);
                !holders.is_empty() || !self.order.remove(&(*rank, name))
            });
        }
    }

    pub fn add(&mut self, name: Name, holder: NodeId, rank: Rank) {
        let (_, holders) = self.copies.entry(name).or_insert_with(|| {
            self.order.insert((rank, name));
            (rank, SmallVec::new())
        });
        if !holders.contains(&holder) {
            holders.push(holder);
            self.members.entry(holder).and_modify(|held| *held += 1);
        }
    }

    pub fn remove(&mut self, name: Name, holder: NodeId) {
        let Some((rank, holders)) = self.copies.get_mut(&name) else { return };
        let Some(index) = holders.iter().position(|&it| it == holder) else { return };
        holders.remove(index);
        self.members.entry(holder).and_modify(|held| *held -= 1);
        if holders.is_empty() {
            self.order.remove(&(*rank, name));
            self.copies.remove(&name);
        }
    }

    pub fn rerank(&mut self, name: Name, new: Rank) {
        if let Some((rank, _)) = self.copies.get_mut(&name) {
            self.order.remove(&(std::mem::replace(rank, new), name));
            self.order.insert((new, name));
        }
    }

    pub fn holders(&self, name: Name) -> &[NodeId] {
        self.copies.get(&name).map_or(&[], |(_, holders)| holders)
    }

    pub fn has_room(&self, member: NodeId, capacity: usize) -> bool {
        self.members.get(&member).is_some_and(|&held| held < capacity)
    }

    /// The member with the most free space, if any has some.
    pub fn emptiest(&self, capacity: usize) -> Option<NodeId> {
        let (&member, &held) = self.members.iter().min_by_key(|&(_, held)| held)?;
        (held < capacity).then_some(member)
    }

    /// The copy to replace first, and its holder.
    pub fn lowest(&self) -> Option<(Name, NodeId)> {
        self.order.first().map(|&(_, name)| (name, self.holders(name)[0]))
    }

    pub fn len(&self) -> usize {
        self.order.len() + self.members.len()
    }
}
