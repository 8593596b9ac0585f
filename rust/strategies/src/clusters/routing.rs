//! The next hop towards a content's place: section 3.2 of the paper.

use super::membership::View;
use super::neighbours::Neighbour;
use vndn_core::{NodeId, Position};

/// A link is used only while it lasts this much longer, since a frame waits for the channel.
const LINK_MARGIN_S: f32 = 0.1;

/// One node's search for the way to a place.
pub struct Search<'a> {
    pub view: View<'a>,
    pub place: Position,
    /// The neighbour that the Interest came from, which never gets it back.
    pub sender: Option<NodeId>,
}

impl Search<'_> {
    /// Within half the range of the place, any nearer vehicle would be a neighbour.
    pub fn is_nearest(&self) -> bool {
        self.remaining_m() <= self.view.settings.range_m / 2.0 && self.nearer(|_| true).is_none()
    }

    pub fn is_sender_nearer(&self) -> bool {
        let sender = self.sender.and_then(|sender| self.view.neighbours.get(sender));
        sender.is_some_and(|sender| self.distance_of(sender) < self.remaining_m())
    }

    /// The next hop in a scheme without clusters.
    pub fn greedy(&self) -> Option<NodeId> {
        self.nearer(|_| true).map(|next| next.id)
    }

    /// The next hop from a head: the provider if it is in sight, else the next head, else a member
    /// as relay.
    pub fn by_heads(&self) -> Option<NodeId> {
        let head = || self.nearer(Neighbour::is_head).map(|next| next.id);
        self.provider().or_else(head).or_else(|| self.greedy())
    }

    /// The next hop from a member that relays. It hands another cluster's Interest to its own head,
    /// unless that would be a step back.
    pub fn by_member(&self, head: &Neighbour) -> Option<NodeId> {
        let sender = self.sender.and_then(|sender| self.view.neighbours.get(sender));
        let before_m = sender.map_or(self.remaining_m(), |sender| self.distance_of(sender));
        let is_a_step_on = self.sender != Some(head.id) && self.distance_of(head) < before_m;
        self.provider().or(is_a_step_on.then_some(head.id)).or_else(|| self.by_heads())
    }

    /// The neighbour nearest to the place, if nobody nearer can be out of our range.
    fn provider(&self) -> Option<NodeId> {
        let spare_m = self.view.settings.range_m - self.remaining_m();
        if spare_m < 0.0 {
            return None;
        }
        self.nearer(|_| true).filter(|next| self.distance_of(next) <= spare_m).map(|next| next.id)
    }

    /// The eligible neighbour in reach that is nearest to the place, if it is nearer than this
    /// node.
    fn nearer(&self, is_eligible: impl Fn(&Neighbour) -> bool) -> Option<&Neighbour> {
        let mut best = (self.remaining_m(), None);
        for next in self.view.neighbours.iter().filter(|next| is_eligible(next)) {
            let distance_m = self.distance_of(next);
            if distance_m < best.0 && Some(next.id) != self.sender && is_in_reach(&self.view, next)
            {
                best = (distance_m, Some(next));
            }
        }
        best.1
    }

    fn remaining_m(&self) -> f32 {
        self.way_m(self.view.motion.position)
    }

    fn distance_of(&self, neighbour: &Neighbour) -> f32 {
        self.way_m(neighbour.motion(self.view.now).position)
    }

    #[inline]
    fn way_m(&self, from: Position) -> f32 {
        match self.view.settings.street_spacing_m {
            None => from.distance(self.place),
            Some(spacing_m) => along_streets_m(from, self.place, spacing_m),
        }
    }
}

/// Between buildings, the straight line leads to a wall with the place behind it.
fn along_streets_m(a: Position, b: Position, spacing_m: f32) -> f32 {
    let leg = |from: f32, to: f32, across_m: f32| {
        let side = (from / spacing_m).floor() * spacing_m;
        let round_the_block = (from - side) + (to - side);
        if across_m.abs() > spacing_m / 2.0 && (side..side + spacing_m).contains(&to) {
            round_the_block.min(2.0 * spacing_m - round_the_block)
        } else {
            (from - to).abs()
        }
    };
    leg(a.x, b.x, a.y - b.y) + leg(a.y, b.y, a.x - b.x)
}

pub fn is_in_reach(view: &View, neighbour: &Neighbour) -> bool {
    view.motion.contact_s(neighbour.motion(view.now), view.settings.range_m) >= LINK_MARGIN_S
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_to_a_parallel_street_goes_round_the_nearer_corner() {
        let way = |(x, y), (to_x, to_y)| {
            along_streets_m(Position { x, y }, Position { x: to_x, y: to_y }, 400.0)
        };
        assert_eq!(way((100.0, 0.0), (150.0, 400.0)), 100.0 + 400.0 + 150.0);
        assert_eq!(way((400.0, 700.0), (800.0, 750.0)), 100.0 + 400.0 + 50.0);
        assert_eq!(way((100.0, 0.0), (150.0, 0.0)), 50.0);
        assert_eq!(way((100.0, 0.0), (800.0, 300.0)), 700.0 + 300.0);
    }
}
