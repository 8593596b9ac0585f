//! Bandits, qLRU-Δ and the adaptive evictions, on cases worked by hand. `tests/test_replay.py`
//! compares the evictions with libCacheSim.

use crate::support::*;
use vndn_core::{Admission, Departure, Fields, Name, Room, Time};
use vndn_policies::Site;

/// Content 1 has had a hit after each of its 8 trials, and content 2 after none of its 8.
fn trained(name: &str, settings: &str, seed: u64) -> Box<dyn Admission> {
    let mut policy = admission_with(name, settings, Site::new(2, seed));
    for turn in 0..8 {
        [1, 2]
            .into_iter()
            .for_each(|content| assert_eq!(policy.on_data(&data(10 * turn, content)), 1.0));
        let (asked, mut fields) = (Fields::default(), Fields::default());
        policy.before_send_data(
            &mut Departure::new(secs(10 * turn), Name::new(1, 0), &mut fields).answering(&asked),
        );
    }
    policy
}

/// At a full store, and at the next decision.
fn share_cached(name: &str, settings: &str, content: u32) -> f64 {
    let once = |seed: u64| {
        let mut policy = trained(name, settings, seed);
        policy.on_data(&data(100, content).with_store(2, 2))
    };
    (0..2000).map(once).sum::<f64>() / 2000.0
}

#[test]
fn thompson_caches_with_the_chance_that_a_content_beats_the_mean() {
    // The mean is 1/2, and Beta(9, 1) lies below it with the chance 2⁻⁹.
    assert!(share_cached("thompson", "", 1) > 0.99);
    assert!(share_cached("thompson", "", 2) < 0.01);
    assert!((share_cached("thompson", "", 3) - 0.5).abs() < 0.04);
}

#[test]
fn epsilon_greedy_explores_what_is_below_the_mean() {
    assert_eq!(share_cached("epsilon-greedy", "epsilon = 0.25", 1), 1.0);
    assert!((share_cached("epsilon-greedy", "epsilon = 0.25", 2) - 0.25).abs() < 0.03);
}

#[test]
fn qlru_delta_inserts_and_renews_by_the_hops_saved() {
    let mut policy = admission("qlru-delta", "q = 0.2");
    let mut from = |hops| policy.on_data(&data(0, 1).with_hops(hops).with_store(2, 2));
    assert_eq!([from(4), from(1)], [0.2, 0.05]);
    let is_renewed = |seed: &u64| {
        let mut policy = eviction("lru-delta", Site::new(2, *seed));
        policy.after_insert(0, &data(0, 1).with_hops(1));
        policy.after_insert(1, &data(0, 2).with_hops(4));
        policy.after_hit(0, Time::ZERO);
        policy.victim(Time::ZERO) == 1
    };
    assert!((440..560).contains(&(0..2000).filter(is_renewed).count()));
}

/// The contents that are left after these requests.
fn left(name: &str, settings: &str, capacity: usize, requests: &[u32]) -> Vec<u32> {
    let (mut policy, mut held) =
        (eviction_with(name, settings, Site::new(capacity, 1)), Vec::new());
    for &content in requests {
        if let Some(slot) = held.iter().position(|&it| it == content) {
            policy.after_hit(slot, Time::ZERO);
            continue;
        }
        let slot = match policy.make_room(&data(0, content), held.len() == capacity) {
            Room::Evict(slot) => {
                policy.before_remove(slot);
                held[slot] = content;
                slot
            }
            _ => {
                held.push(content);
                held.len() - 1
            }
        };
        policy.after_insert(slot, &data(0, content));
    }
    held.sort_unstable();
    held
}

#[test]
fn the_adaptive_evictions_keep_a_frequent_chunk_through_a_scan() {
    let scan = [1, 2, 3, 4, 1, 1, 5, 1, 6, 7, 8, 9];
    assert_eq!(left("lru", "", 4, &scan), [6, 7, 8, 9]);
    assert_eq!(left("arc", "", 4, &scan), [1, 7, 8, 9]);
    assert_eq!(left("s3-fifo", "small = 0.25", 4, &scan), [1, 3, 4, 9]);
    assert!(left("w-tinylfu", "window = 0.25", 4, &scan).contains(&1));
}

#[test]
fn arc_gives_room_to_the_list_whose_ghost_returns() {
    // 3 evicts 2, whose return raises p to 1 and so costs the frequent 1 its place.
    assert_eq!(left("arc", "", 2, &[1, 1, 2, 3, 2]), [2, 3]);
    assert_eq!(left("arc", "", 2, &[1, 1, 2, 3, 4]), [1, 4]);
}
