//! The neighbour table that [`Needs::NEIGHBOURS`](crate::Needs) asks for, and its beacons.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::{Motion, Time};
use crate::packet::{Message, NodeId};

/// The weight of each beacon, heard or missed, in a neighbour's delivery.
const DELIVERY_WEIGHT: f32 = 0.25;

/// A node whose beacon was heard lately.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// The neighbour's address.
    pub id: NodeId,
    /// When the neighbour's last beacon arrived.
    pub heard: Time,
    /// The neighbour's position and velocity at its last beacon.
    pub motion: Motion,
    /// The share of the neighbour's beacons that arrive, as a moving average that starts at 0.5.
    pub delivery: f32,
    sequence: u8,
}

impl Neighbour {
    /// Makes a neighbour, for a scheme's tests.
    pub fn new(id: NodeId, heard: Time, motion: Motion) -> Self {
        Self { id, heard, motion, delivery: 0.5, sequence: 0 }
    }

    /// The neighbour's motion at `now`, if it has gone straight on.
    pub fn motion_at(&self, now: Time) -> Motion {
        self.motion.after(now - self.heard)
    }
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct BeaconSettings {
    pub period: Time,
    /// A neighbour that has been silent for this long is dropped at the node's next beacon.
    pub timeout: Time,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Beacon {
    motion: Motion,
    sequence: u8,
}

impl Message for Beacon {
    const TYPE: u8 = 255;
}

#[derive(Default)]
pub(crate) struct NeighbourTable {
    /// The neighbours, sorted by id. A policy sees this list without copying it.
    pub entries: Arc<Vec<Neighbour>>,
    sequence: u8,
}

impl NeighbourTable {
    pub fn hear(&mut self, from: NodeId, beacon: &Beacon, now: Time) {
        let entries = Arc::make_mut(&mut self.entries);
        let new =
            Neighbour { sequence: beacon.sequence, ..Neighbour::new(from, now, beacon.motion) };
        match entries.binary_search_by_key(&from, |it| it.id) {
            Ok(index) => {
                let old = entries[index];
                let sent = beacon.sequence.wrapping_sub(old.sequence).max(1);
                let before = (0..sent).fold(old.delivery, |it, _| it * (1.0 - DELIVERY_WEIGHT));
                entries[index] = Neighbour { delivery: before + DELIVERY_WEIGHT, ..new };
            }
            Err(index) => entries.insert(index, new),
        }
    }

    /// Makes the next beacon, and forgets the neighbours last heard before `horizon`.
    pub fn next_beacon(&mut self, motion: Motion, horizon: Time) -> Beacon {
        Arc::make_mut(&mut self.entries).retain(|it| it.heard >= horizon);
        self.sequence = self.sequence.wrapping_add(1);
        Beacon { motion, sequence: self.sequence }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delivery_counts_the_beacons_that_were_missed() {
        let mut table = NeighbourTable::default();
        let shares = [254, 255, 1].map(|sequence| {
            table.hear(7, &Beacon { motion: Motion::default(), sequence }, Time::ZERO);
            table.entries[0].delivery
        });
        assert_eq!(shares, [0.5, 0.625, 0.625 * 0.75 * 0.75 + 0.25]);
    }
}
