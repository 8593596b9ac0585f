//! Each eviction policy on a case worked by hand, beside its nearest sibling.

use crate::support::*;
use vndn_core::{Arrival, Eviction, Room, Time};
use vndn_policies::Site;

/// A full store with these chunks in slots 0, 1, 2 …
fn filled(name: &str, chunks: &[Arrival]) -> Box<dyn Eviction> {
    let mut policy = eviction(name, Site::new(chunks.len(), 1));
    chunks.iter().enumerate().for_each(|(slot, chunk)| policy.after_insert(slot, chunk));
    policy
}

fn three() -> [Arrival; 3] {
    [0, 1, 2].map(|content| data(0, content))
}

/// The order in which three chunks leave after these hits.
fn order(name: &str, hits: &[usize]) -> [usize; 3] {
    let mut policy = filled(name, &three());
    hits.iter().for_each(|&slot| policy.after_hit(slot, Time::ZERO));
    [(); 3].map(|()| {
        let victim = policy.victim(Time::ZERO);
        policy.before_remove(victim);
        victim
    })
}

#[test]
fn the_classics_each_give_another_order() {
    let hits = [1, 1, 0];
    assert_eq!(order("fifo", &hits), [0, 1, 2]);
    assert_eq!(order("lru", &hits), [2, 1, 0]);
    assert_eq!(order("lfu", &hits), [2, 0, 1]);
    assert_eq!(order("sieve", &[1, 0, 0]), [2, 0, 1]);
    assert_eq!(order("lfu", &[1, 0, 0]), [2, 1, 0]);
    assert_eq!(order("lfu", &[2, 0, 1]), [2, 0, 1], "a tie goes to the longest at that count");
}

#[test]
fn random_eviction_is_uniform() {
    let (mut policy, mut counts) = (filled("random", &three()), [0; 3]);
    (0..3000).for_each(|_| counts[policy.victim(Time::ZERO)] += 1);
    assert!(counts.iter().all(|count| (900..1100).contains(count)), "{counts:?}");
}

#[test]
fn least_popular_remembers_requests_from_before_the_copy_and_lfu_does_not() {
    let victim = |name| {
        let mut policy = eviction(name, Site::new(2, 1));
        (1..=3).for_each(|at_s| policy.on_interest(&request(at_s, 0)));
        (0..2).for_each(|slot| policy.after_insert(slot, &data(4, slot as u32)));
        // One request, seen four times.
        (5..9).for_each(|at_s| policy.on_interest(&request(at_s, 1).with_issued(secs(5))));
        policy.after_hit(1, secs(5));
        policy.victim(secs(9))
    };
    assert_eq!([victim("least-popular"), victim("lfu")], [1, 0]);
}

#[test]
fn least_residual_goes_by_what_is_left_and_m2crp_by_the_whole_period() {
    let chunks = [
        data(0, 0).with_lifetime(secs(20), Time::ZERO),
        data(0, 1).with_lifetime(secs(100), secs(95)),
    ];
    assert_eq!(
        ["least-residual", "m2crp"].map(|name| filled(name, &chunks).victim(secs(1))),
        [1, 0]
    );
}

#[test]
fn m2crp_weighs_hits_against_distance() {
    // At 120 s, slot 0 has 1/3 of a point for its one request and 1 for its place. Slot 1 has 1/2
    // for two requests and 1/2 for 300 m; with eleven, 11/13 + 1/2 = 1.346.
    let mut policy = filled("m2crp", &[data(0, 0), data(0, 1).with_position_m([300.0, 0.0])]);
    policy.after_hit(1, secs(1));
    assert_eq!(policy.make_room(&data(120, 2), true), Room::Evict(1), "lru would evict slot 0");
    (0..9).for_each(|_| policy.after_hit(1, secs(1)));
    assert_eq!(policy.make_room(&data(120, 2), true), Room::Evict(0));
}

#[test]
fn lff_evicts_the_chunk_whose_update_is_forecast_first() {
    // Next versions are due at 100 − 50 + 90 = 140 s and at 100 − 5 + 20 = 115 s.
    let chunks =
        [data(100, 0).with_update(secs(50), secs(90)), data(100, 1).with_update(secs(5), secs(20))];
    assert_eq!(
        ["lff", "least-residual"].map(|name| filled(name, &chunks).victim(secs(100))),
        [1, 0]
    );
}

#[test]
fn class_density_replaces_within_a_class_and_only_by_a_denser_chunk() {
    let mut policy = eviction("class-density", Site::new(4, 1).with_class_weights(&[1.0, 1.0]));
    let chunk = |class, density| data(0, 9).with_class(class, density);
    for (slot, (class, density)) in [(0, 0.1), (1, 3.0), (1, 2.0)].into_iter().enumerate() {
        policy.after_insert(slot, &chunk(class, density));
    }
    assert_eq!(policy.make_room(&chunk(1, 2.5), false), Room::Evict(2), "though a slot is free");
    assert_eq!(policy.make_room(&chunk(1, 2.0), false), Room::Refuse);
    assert_eq!(policy.make_room(&chunk(0, 0.01), false), Room::Free);
}

#[test]
fn fewest_expected_hits_weighs_requests_against_the_lifetime_left() {
    let mut policy = eviction_with(
        "fewest-expected-hits",
        "neighbours = 0\nfirst_request = 1.0\nhorizon = 20.0\nexponent = 1\nhalf_life = 300.0",
        Site::new(2, 1),
    );
    // Three requests with 5 s left are worth 15; one with 100 s left is worth the horizon's 20.
    [0, 3, 6].into_iter().for_each(|at_s| policy.on_interest(&request(at_s, 0)));
    policy.on_interest(&request(6, 1));
    let chunk = |content, left_s| data(6, content).with_lifetime(secs(left_s), Time::ZERO);
    policy.after_insert(1, &chunk(1, 100));
    policy.after_insert(0, &chunk(0, 5));
    assert_eq!(policy.make_room(&chunk(2, 14), true), Room::Refuse);
    assert_eq!(policy.make_room(&chunk(3, 16), true), Room::Evict(0), "lru would evict slot 1");
}

#[test]
fn fewest_expected_hits_counts_each_of_the_nodes_own_requests() {
    let victim = |own_weight: u8| {
        let settings = format!("neighbours = 0\nfirst_request = 1.0\nown_weight = {own_weight}");
        let mut policy = eviction_with("fewest-expected-hits", &settings, Site::new(2, 1));
        // Content 0 is heard three times. Two own requests for 1 are heard as one, and add 2 × 3.
        [0, 3, 6].into_iter().for_each(|at_s| policy.on_interest(&request(at_s, 0)));
        [5, 6].into_iter().for_each(|at_s| policy.on_interest(&request(at_s, 1).with_own()));
        [0, 1].into_iter().for_each(|it| policy.after_insert(it as usize, &data(6, it)));
        policy.victim(secs(6))
    };
    assert_eq!([0, 3].map(victim), [1, 0]);
}

#[test]
fn fewest_expected_hits_spares_the_latest_arrivals_for_a_while() {
    let mut policy = eviction_with(
        "fewest-expected-hits",
        "neighbours = 0\npopularity = false\nwindow = 2\nhorizon = 20.0",
        Site::new(8, 1),
    );
    let chunk = |content, left_s| data(0, content).with_lifetime(secs(left_s), Time::ZERO);
    (0..8).for_each(|slot| policy.after_insert(slot, &chunk(slot as u32, 10 - slot as u32)));
    // Slot 7 is worth the least, but only slot 6 has had its turn in the window.
    assert_eq!(policy.make_room(&chunk(9, 1), true), Room::Evict(6));
}

#[test]
fn nodes_share_equal_names_out_among_themselves() {
    let victims = (0..600).map(|node| {
        let mut policy =
            eviction_with("fewest-expected-hits", "popularity = false", Site::new(3, node));
        three().iter().enumerate().for_each(|(slot, chunk)| policy.after_insert(slot, chunk));
        policy.victim(Time::ZERO)
    });
    let counts = victims.fold([0; 3], |mut counts, slot| {
        counts[slot] += 1;
        counts
    });
    assert!(counts.iter().all(|count| (150..250).contains(count)), "{counts:?}");
}

#[test]
fn a_run_of_chunks_shares_one_turn() {
    let victims = |chunks: [u32; 2]| {
        let victim = |node| {
            let mut policy =
                eviction_with("fewest-expected-hits", "popularity = false", Site::new(2, node));
            for (slot, chunk) in chunks.into_iter().enumerate() {
                policy
                    .after_insert(slot, &Arrival::new(Time::ZERO, vndn_core::Name::new(1, chunk)));
            }
            policy.victim(Time::ZERO)
        };
        (0..100).map(victim).sum::<usize>()
    };
    assert_eq!(victims([0, 31]), 0, "they tie, and the first goes");
    assert!((30..70).contains(&victims([0, 32])));
}

#[test]
fn the_bound_knows_the_ranks_without_a_request() {
    let keeps_rank_1 = |node: &u64| {
        let mut policy = eviction("fewest-true-hits", Site::new(2, *node));
        [1, 900]
            .into_iter()
            .enumerate()
            .for_each(|(slot, rank)| policy.after_insert(slot, &data(0, rank)));
        policy.victim(Time::ZERO) == 1
    };
    assert_eq!((0..50).filter(keeps_rank_1).count(), 50);
}
