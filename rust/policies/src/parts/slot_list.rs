use vndn_core::Slot;

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Links {
    older: u32,
    newer: u32,
}

/// Slots in order from oldest to newest. Every operation is O(1), with no hashing.
pub struct SlotList {
    links: Vec<Links>,
    oldest: u32,
    newest: u32,
}

impl Default for SlotList {
    fn default() -> Self {
        Self { links: Vec::new(), oldest: END, newest: END }
    }
}

impl SlotList {
    /// The slot at the old end.
    pub fn oldest(&self) -> Option<Slot> {
        slot(self.oldest)
    }

    /// The next newer slot after `of`. The slot `of` must be in the list.
    pub fn newer(&self, of: Slot) -> Option<Slot> {
        slot(self.links[of].newer)
    }

    /// Adds a slot that is not in the list, at the new end.
    pub fn push(&mut self, slot: Slot) {
        let links = Links { older: self.newest, newer: END };
        if slot >= self.links.len() {
            self.links.resize(slot + 1, links);
        }
        self.links[slot] = links;
        *self.link_to_newer(self.newest) = slot as u32;
        self.newest = slot as u32;
    }

    /// Takes out a slot that is in the list.
    pub fn remove(&mut self, slot: Slot) {
        let Links { older, newer } = self.links[slot];
        *self.link_to_newer(older) = newer;
        match newer {
            END => self.newest = older,
            _ => self.links[newer as usize].older = older,
        }
    }

    /// Moves a slot that is in the list to the new end.
    pub fn renew(&mut self, slot: Slot) {
        self.remove(slot);
        self.push(slot);
    }

    fn link_to_newer(&mut self, from: u32) -> &mut u32 {
        match from {
            END => &mut self.oldest,
            _ => &mut self.links[from as usize].newer,
        }
    }
}

fn slot(link: u32) -> Option<Slot> {
    (link != END).then_some(link as Slot)
}
