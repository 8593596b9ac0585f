//! What a node knows from beacons.

use super::messages::Beacon;
use vndn_core::{Motion, NodeId, Time};

#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    pub id: NodeId,
    pub heard: Time,
    pub beacon: Beacon,
}

impl Neighbour {
    pub fn motion(&self, at: Time) -> Motion {
        self.beacon.motion.after(at - self.heard)
    }

    pub fn is_head(&self) -> bool {
        self.beacon.status.is_some_and(|status| status.head == self.id)
    }
}

/// The neighbours, ordered by id so that every search gives the same answer on every machine.
#[derive(Default)]
pub struct Neighbours {
    /// The ids are stored separately, because every beacon that is heard searches them.
    ids: Vec<NodeId>,
    entries: Vec<Neighbour>,
}

impl Neighbours {
    #[inline]
    pub fn record(&mut self, neighbour: Neighbour) {
        match self.ids.binary_search(&neighbour.id) {
            Ok(index) => self.entries[index] = neighbour,
            Err(index) => {
                self.ids.insert(index, neighbour.id);
                self.entries.insert(index, neighbour);
            }
        }
    }

    pub fn forget_before(&mut self, time: Time) {
        self.entries.retain(|neighbour| neighbour.heard >= time);
        if self.entries.len() < self.ids.len() {
            self.ids.clear();
            self.ids.extend(self.entries.iter().map(|neighbour| neighbour.id));
        }
    }

    pub fn get(&self, id: NodeId) -> Option<&Neighbour> {
        self.ids.binary_search(&id).ok().map(|index| &self.entries[index])
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Neighbour> {
        self.entries.iter()
    }

    /// Equation 1: the number of neighbours over their mean distance.
    pub fn suitability(&self, from: Motion, now: Time) -> f32 {
        let total_m: f32 = self.iter().map(|neighbour| neighbour.motion(now).distance(from)).sum();
        (self.entries.len() as f32).powi(2) / total_m.max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use vndn_core::Position;

    #[test]
    fn suitability_is_the_count_over_the_mean_distance() {
        let at = |x| Motion::standing(Position { x, y: 0.0 });
        let mut neighbours = Neighbours::default();
        for (id, x) in [(1, 50.0), (2, -100.0), (3, 300.0)] {
            let beacon = Beacon { motion: at(x), heading_deg: None, status: None };
            neighbours.record(Neighbour { id, heard: Time::ZERO, beacon });
        }
        assert_eq!(neighbours.suitability(at(0.0), Time::ZERO), 3.0 / 150.0);
    }
}
