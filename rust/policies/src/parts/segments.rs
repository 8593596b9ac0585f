use vndn_core::{Name, Slot};

use super::SlotList;

/// A store in `N` lists, each from oldest to newest.
pub(crate) struct Segments<const N: usize> {
    lists: [SlotList; N],
    lengths: [usize; N],
    /// For each slot, its chunk and its list.
    slots: Vec<(Name, usize)>,
}

impl<const N: usize> Segments<N> {
    pub fn new() -> Self {
        Self {
            lists: std::array::from_fn(|_| SlotList::default()),
            lengths: [0; N],
            slots: Vec::new(),
        }
    }

    pub fn len(&self, segment: usize) -> usize {
        self.lengths[segment]
    }

    pub fn oldest(&self, segment: usize) -> Option<Slot> {
        self.lists[segment].oldest()
    }

    pub fn name(&self, slot: Slot) -> Name {
        self.slots[slot].0
    }

    pub fn segment(&self, slot: Slot) -> usize {
        self.slots[slot].1
    }

    pub fn insert(&mut self, slot: Slot, name: Name, segment: usize) {
        self.slots.resize(self.slots.len().max(slot + 1), (name, segment));
        self.slots[slot] = (name, segment);
        self.lists[segment].push(slot);
        self.lengths[segment] += 1;
    }

    pub fn remove(&mut self, slot: Slot) {
        let segment = self.segment(slot);
        self.lists[segment].remove(slot);
        self.lengths[segment] -= 1;
    }

    /// Moves `slot` to the new end of list `segment`, which may be the list that it is already in.
    pub fn move_to(&mut self, slot: Slot, segment: usize) {
        self.remove(slot);
        self.insert(slot, self.name(slot), segment);
    }
}
