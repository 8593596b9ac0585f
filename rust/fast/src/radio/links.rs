//! The loss of each link, on a radio that is not plain.

use std::ops::Range;

use vndn_channel::{Channel, End};
use vndn_core::NodeId;
use vndn_links::radio::Radio;

use super::block::Block;
use super::channel::blocked_horizon_m;
use super::grid::Grid;
use super::lanes::{LANES, Lanes, each};
use super::sight::{OUT_OF_REACH_DB, Sight};

pub struct Links {
    channel: Channel,
    horizon_m: f32,
    /// Where there are buildings.
    sight: Option<Sight>,
    /// By node, as they were last placed.
    ends: Vec<End>,
    /// The farthest that a node has come in the placing that is going on.
    step_m: f32,
    /// For each node that has sent since then, its part of the next two.
    rows: Vec<Option<Range<usize>>>,
    /// The blocks that it reaches, and the losses there.
    blocks: Vec<u32>,
    losses_db: Vec<Lanes>,
    /// Scratch: the blocks near a sender, and each block's place in the row that is being made.
    near: Vec<u32>,
    places: Vec<Option<usize>>,
}

impl Links {
    pub fn new(channel: Channel, radio: &Radio, horizon_m: f32, nodes: usize) -> Self {
        let horizons_m = || [horizon_m, blocked_horizon_m(radio).min(horizon_m)];
        Self {
            sight: channel.has_buildings().then(|| Sight::new(horizons_m(), nodes)),
            channel,
            horizon_m,
            ends: vec![End::default(); nodes],
            step_m: 0.0,
            rows: vec![None; nodes],
            blocks: Vec::new(),
            losses_db: Vec::new(),
            near: Vec::new(),
            places: Vec::new(),
        }
    }

    pub fn note_entry(&mut self) {
        self.step_m = f32::INFINITY;
    }

    pub fn place(&mut self, end: End) {
        let before = std::mem::replace(&mut self.ends[end.node as usize], end);
        self.step_m = self.step_m.max(end.way_m - before.way_m);
    }

    /// The height of the node's antenna, as it was last placed.
    #[inline]
    pub fn z_m(&self, node: NodeId) -> f32 {
        self.channel.antenna(&self.ends[node as usize]).z_m
    }

    /// All nodes have been placed, in this many blocks.
    pub fn after_placing(&mut self, blocks: usize) {
        let step_m = std::mem::take(&mut self.step_m);
        if let Some(sight) = &mut self.sight {
            sight.move_on(step_m);
        }
        self.rows.fill(None);
        self.blocks.clear();
        self.losses_db.clear();
        self.places.resize(blocks, None);
    }

    /// The blocks that the sender reaches, and the losses there. It must have been prepared.
    #[inline]
    pub fn row(&self, sender: NodeId) -> (&[u32], &[Lanes]) {
        let row = self.rows[sender as usize].clone().unwrap_or_default();
        (&self.blocks[row.clone()], &self.losses_db[row])
    }

    /// Works out the sender's row, unless it is known since the last placing.
    #[inline(never)]
    pub fn prepare(&mut self, sender: NodeId, grid: &Grid, seated: &[Block]) {
        if self.rows[sender as usize].is_some() {
            return;
        }
        let Self { channel, sight, ends, blocks, losses_db, near, places, .. } = self;
        let (from, first) = (&ends[sender as usize], blocks.len());
        let near = |radius_m| {
            // Moved out of the closure, so that the answer may borrow it.
            let near = near;
            near.clear();
            grid.blocks_near(from.position, radius_m, near);
            let blocks = near.iter().map(|&index| &seated[index as usize]);
            blocks.flat_map(|block| each(block.on).map(|lane| block.nodes[lane]))
        };
        let mut add = |node, loss_db| {
            let Some(seat) = grid.seat(node) else { return };
            let place = *places[seat.block()].get_or_insert_with(|| {
                blocks.push(seat.block() as u32);
                losses_db.push(Lanes([OUT_OF_REACH_DB; LANES]));
                blocks.len() - 1
            });
            losses_db[place].0[seat.lane()] = loss_db;
        };
        match sight {
            Some(sight) => sight.each_neighbour(from, (channel, ends), near, add),
            None => near(self.horizon_m).for_each(|node| {
                add(node, channel.loss_given(from, &ends[node as usize], Default::default()))
            }),
        }
        blocks[first..].iter().for_each(|&block| places[block as usize] = None);
        self.rows[sender as usize] = Some(first..blocks.len());
    }
}
