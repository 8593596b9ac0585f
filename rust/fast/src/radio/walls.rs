use std::cell::Cell;
use std::sync::Arc;

use vndn_channel::Buildings;
use vndn_core::engine::mix;
use vndn_core::{NodeId, Position};
use vndn_links::radio::Radio;

use super::block::Block;
use super::channel::milliwatts;
use super::lanes::Lanes;

const REMEMBERED_PAIRS: usize = 1 << 17;

/// The loss from buildings on a plain radio, remembered until the nodes are next moved.
pub struct Walls {
    buildings: Arc<Buildings>,
    gain: f32,
    sensitivity_mw: f32,
    /// Changes with every move, which voids what is remembered.
    epoch: u64,
    /// The hash of a pair and an epoch, with the answer in its lowest bit.
    known: Vec<Cell<u64>>,
}

impl Walls {
    pub fn new(buildings: Arc<Buildings>, radio: &Radio) -> Self {
        let [gain, sensitivity_mw] =
            [-radio.building_loss_db, radio.sensitivity_dbm].map(milliwatts);
        Self {
            buildings,
            gain,
            sensitivity_mw,
            epoch: 1,
            known: vec![Cell::new(0); REMEMBERED_PAIRS],
        }
    }

    pub fn forget(&mut self) {
        self.epoch = mix(self.epoch);
    }

    /// What is left of the powers that a sender would have in the open.
    pub fn weaken(&self, sender: (NodeId, Position), block: &Block, mut powers_mw: Lanes) -> Lanes {
        for (lane, power) in powers_mw.0.iter_mut().enumerate().filter(|it| *it.1 > 0.0) {
            if self.part(sender, (block.nodes[lane], block.position(lane))) {
                *power =
                    Some(*power * self.gain).filter(|&it| it >= self.sensitivity_mw).unwrap_or(0.0);
            }
        }
        powers_mw
    }

    fn part(&self, (a, here): (NodeId, Position), (b, there): (NodeId, Position)) -> bool {
        let pair = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        let key = mix(pair ^ self.epoch) & !1;
        let known = &self.known[(key >> 32) as usize % REMEMBERED_PAIRS];
        if known.get() & !1 != key {
            known.set(key | u64::from(self.buildings.block(here, there)));
        }
        known.get() & 1 == 1
    }
}
