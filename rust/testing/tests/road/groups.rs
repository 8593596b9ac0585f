//! Networks whose nodes differ.

use crate::support::{Road, convoy};
use vndn_world::RadioTotals;

/// A producer, a caching RSU at 250 m, and vehicles from node 2 on.
fn road(places_m: &[f64], settings: &[&str]) -> Road {
    let usual = [
        "rsu=[{x=0,y=1000},{x=250,y=1000,role='cache'}]",
        "cache.policy=cee",
        "content.freshness=never",
    ];
    let mut road = crate::support::road(&convoy(places_m), &[&usual, settings].concat());
    road.run_until(5.0);
    road
}

fn capacities(road: &Road) -> Vec<usize> {
    road.network.world.nodes.iter().filter_map(|node| Some(node.cache()?.capacity())).collect()
}

#[test]
fn each_role_has_its_own_store_and_metrics() {
    let keys = [
        "cache.capacity=1",
        "group.rsus.capacity=2",
        "group.rsus.eviction=fifo",
        "group.vehicles.policy=none",
    ];
    let mut road = road(&[500.0], &keys);
    [1, 2, 1, 3].into_iter().for_each(|content| _ = road.fetch(2, content));
    assert_eq!([1, 2, 3].map(|it| road.holders(it)), [vec![], vec![1], vec![1]]);
    let groups = road.network.world.outcome(RadioTotals::default()).unwrap().groups;
    let of = |name: &str| {
        (
            groups[name].nodes,
            groups[name].metrics.count("requests"),
            groups[name].metrics.get("hit_ratio"),
            groups[name].metrics.count("data_sent"),
        )
    };
    assert_eq!(
        ["rsus", "vehicles", "others"].map(of),
        [(1, 0, Some(0.25), 4), (1, 4, None, 0), (1, 0, None, 3)]
    );
}

#[test]
fn shares_are_exact_and_apart_and_one_rsu_comes_first() {
    let keys = [
        "rsu=[{x=0,y=1000},{x=1,y=1000,role='cache'},{x=2,y=1000,role='cache'}]",
        "group.rsus.capacity=8",
        "group.third={rsu=3,capacity=9}",
        "group.vehicles.capacity=1",
        "group.a={nodes='vehicles',share=0.3,capacity=2}",
        "group.b={nodes='vehicles',share=0.5,capacity=3}",
    ];
    let mut sizes = capacities(&road(&[100.0; 10], &keys));
    assert!(!sizes[2..].is_sorted() && !sizes[2..].iter().rev().is_sorted());
    sizes[2..].sort_unstable();
    assert_eq!(sizes, [8, 9, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3]);
}

#[test]
fn a_vehicle_that_does_not_relay_still_fetches() {
    for strategy in ["v-ndn", "neighbour-table", "adaptive", "greedy"] {
        for (relays, delivered) in [("true", 2), ("false", 1)] {
            let keys = [
                format!("forwarding.strategy={strategy}"),
                format!("group.vehicles.relays={relays}"),
            ];
            let mut road = road(&[180.0, 360.0], &["rsu=[{x=0,y=1000}]", &keys[0], &keys[1]]);
            for vehicle in [1, 2] {
                road.fetch(vehicle, 1);
                road.run_until(road.now.secs() + 3.0);
            }
            assert_eq!(road.metrics().count("chunks_delivered"), delivered, "{keys:?}");
        }
    }
}

#[test]
fn packets_carry_what_any_groups_policy_needs() {
    let mut road = road(&[500.0], &["group.vehicles.policy=lcd", "group.rsus.policy=dante"]);
    road.fetch(2, 1);
    assert_eq!(road.holders(1), [1]);
}

#[test]
fn the_producer_marks_its_data_for_a_groups_policy() {
    let mut road = road(&[100.0], &["cache.policy=none", "group.vehicles.policy=wave"]);
    road.fetch(2, 1);
    assert_eq!(road.holders(1), [2]);
}

#[test]
fn a_share_that_rounds_to_nobody_is_warned_of() {
    let road = road(&[500.0], &["group.rsus.share=0.2", "group.rsus.capacity=5000"]);
    let warning = "`group.rsus.share` comes to no node; raise it".to_owned();
    assert!(road.network.world.warnings.contains(&warning));
}
