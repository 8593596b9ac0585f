//! How long each radio has been busy, for congestion control.

use vndn_core::{NodeId, Time};

use super::block::Block;
use super::lanes::each;

/// For each node: its busy time before the present period, and since when it is busy.
pub struct Meters(Vec<(Time, Option<Time>)>);

impl Meters {
    pub fn new(nodes: usize) -> Self {
        Self(vec![Default::default(); nodes])
    }

    /// Follows each change of the block.
    #[inline(never)]
    pub fn follow(&mut self, block: &mut Block, now: Time) {
        let busy = block.sensing | block.engaged;
        for lane in each(std::mem::replace(&mut block.metered, busy) ^ busy) {
            let node = block.nodes[lane];
            self.0[node as usize] = (self.busy(node, now), (busy >> lane & 1 == 1).then_some(now));
        }
    }

    pub fn busy(&self, node: NodeId, now: Time) -> Time {
        let (before, since) = self.0[node as usize];
        before + (now - since.unwrap_or(now))
    }
}
