//! A relay hears a frame with 0.75 times its delivery ratio.

use vndn_core::{NodeId, Position};

use super::bench::assert_near;
use crate::adaptive::relays::{Candidate, Relays, Selector};

fn candidate(id: NodeId, delivery: f32, remaining: f32) -> Candidate {
    Candidate { id, position: Position { x: 100.0, y: 0.0 }, delivery, remaining }
}

fn best(max_relays: usize, all: &[Candidate]) -> Relays {
    Selector { here: Position::default(), range_m: 200.0, max_relays }.best(all).unwrap()
}

#[test]
fn a_single_relay_has_the_fewest_expected_transmissions() {
    // 1 + 3, 1.25 + 2 and 2.5 + 1.
    let relays = best(1, &[candidate(1, 1.0, 3.0), candidate(2, 0.8, 2.0), candidate(3, 0.4, 1.0)]);
    assert_eq!(relays.ids(), [2]);
    assert_near(relays.loss, 0.4);
    assert_near(relays.cost, 1.0 / 0.6 + 2.0);
}

#[test]
fn the_relay_nearest_to_the_goal_forwards_if_it_hears_and_is_named_last() {
    let relays = best(4, &[candidate(2, 0.8, 2.0), candidate(3, 0.4, 1.0)]);
    assert_eq!(relays.ids(), [2, 3]);
    // Node 3 forwards 0.3 of the frames, and node 2 forwards 0.7 · 0.6 = 0.42.
    assert_near(relays.loss, 0.28);
    assert_near(relays.cost, (1.0 + 0.3 * 1.0 + 0.42 * 2.0) / 0.72);
}

#[test]
fn a_further_relay_must_save_three_hundredths_of_a_transmission() {
    // Alone, node 1 costs 1 / 0.75 + 1. Beside it, a perfect link to a node with r remaining costs
    // (1 + 0.75 + 0.1875 r) / 0.9375, which is 0.03 less at r = 2.183.
    for (remaining, count) in [(2.17, 2), (2.2, 1)] {
        let relays = best(4, &[candidate(1, 1.0, 1.0), candidate(2, 1.0, remaining)]);
        assert_eq!(relays.members.len(), count);
    }
}

#[test]
fn relays_lie_within_90_m_of_the_ray_through_the_first() {
    for (x, y, count) in [(300.0, 89.0, 2), (300.0, 91.0, 1), (-89.0, 0.0, 2), (-91.0, 0.0, 1)] {
        let other = Candidate { position: Position { x, y }, ..candidate(2, 0.5, 1.0) };
        assert_eq!(best(4, &[candidate(1, 0.8, 1.0), other]).members.len(), count, "{x}, {y}");
    }
}
