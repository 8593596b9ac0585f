//! Consistency methods and MustBeFresh, on a line of an RSU and vehicles that each hear the next.

use crate::support::Road;
use vndn_core::{Packet, Time};
use vndn_testing::Frame;
use vndn_world::Registry;

/// Vehicle 2 has fetched content 1 through vehicle 1, which changes once in each 20 s.
fn cached(settings: &[&str]) -> Road {
    let usual = [
        "content.versions=random",
        "content.freshness=20",
        "cache.expiry=ignore",
        "content.chunks=2",
    ];
    let mut road =
        Road::new(&Registry::built_in(), &[250.0, 500.0, 750.0], &[&usual, settings].concat());
    road.fetch(2, 1);
    assert_eq!(road.holders(1), [1, 2]);
    road
}

/// When the content first changes, which is when it is first pushed.
fn first_change_s() -> f64 {
    let mut road = cached(&["consistency.method=push"]);
    road.log.clear();
    road.run_until(45.0);
    let Packet::Data(data) = &road.log[0].packet else { panic!("{}", road.story()) };
    assert_eq!(data.version.unwrap().timestamp, road.log[0].at);
    road.log[0].at.secs()
}

fn stale_at(mut road: Road, seconds: f64) -> Option<f64> {
    road.run_until(seconds);
    road.fetch(3, 1);
    road.metrics().get("stale_ratio")
}

#[test]
fn an_invalidated_copy_is_not_served() {
    let after_s = first_change_s() + 0.5;
    // Two of the four chunks delivered.
    assert_eq!(stale_at(cached(&[]), after_s), Some(0.5));
    let mut road = cached(&["consistency.method=invalidate"]);
    road.run_until(after_s);
    assert!(road.holders(1).is_empty());
    assert_eq!(stale_at(road, after_s), Some(0.0));
}

#[test]
fn a_report_goes_only_so_many_hops_and_ends_with_its_window() {
    let mut road = cached(&[
        "consistency.method=invalidate",
        "consistency.report_hops=1",
        "consistency.report_window=2.5",
    ]);
    road.log.clear();
    road.run_until(60.0);
    assert_eq!(road.story(), "message 0>*, message 0>*, message 0>*");
    assert_eq!(road.holders(1), [2]);
}

#[test]
fn a_pushed_version_replaces_the_copies() {
    let (mut road, change_s) = (cached(&["consistency.method=push"]), first_change_s());
    road.run_until(change_s + 0.5);
    let change = Time::from_secs(change_s);
    assert_eq!(road.versions(1), [(1, change), (2, change)]);
    assert_eq!(road.fetch(3, 1), "interest 3>*, data 2>*, interest 3>*, data 2>*");
    assert_eq!(road.metrics().get("stale_ratio"), Some(0.0));
}

#[test]
fn pushes_reach_a_cache_for_as_long_as_it_holds_the_content() {
    let mut road = cached(&["consistency.method=push", "consistency.push_memory=30"]);
    let mut checked = 0;
    for second in 6..199 {
        road.log.clear();
        road.run_until(second.into());
        let is_push = |it: &&Frame| matches!(&it.packet, Packet::Data(data) if data.is_pushed());
        if let Some(Frame { packet: Packet::Data(data), .. }) = road.log.iter().find(is_push) {
            let made = data.made().unwrap();
            road.run_until(made.secs().max(second.into()) + 0.3);
            assert_eq!(road.versions(1), [(1, made), (2, made)], "at {second} s");
            checked += u32::from(second > 100);
        }
    }
    assert!(checked >= 4, "the content changes once in each 20 s");
}

#[test]
fn pushes_end_when_nobody_holds_the_content() {
    let mut road =
        cached(&["consistency.method=push", "consistency.push_memory=45", "cache.capacity=2"]);
    // Another content takes its place in both stores.
    road.fetch(2, 2);
    assert!(road.holders(1).is_empty());
    road.run_until(51.0);
    road.log.clear();
    road.run_until(199.0);
    let sent = |content| {
        let is_of = |it: &&Frame| matches!(&it.packet, Packet::Data(data) if data.name.content.0 == content);
        road.log.iter().filter(is_of).count()
    };
    assert!(sent(1) == 0 && sent(2) > 0);
}

#[test]
fn a_poll_passes_the_stores_on_its_way_and_drops_the_older_chunks() {
    let (mut road, change_s) =
        (cached(&["consistency.method=poll", "consistency.poll_period=1"]), first_change_s());
    road.run_until(change_s - 0.2);
    assert_eq!(road.chunks_at(2, 1), [0, 1]);
    road.run_until(change_s + 1.2);
    let change = Time::from_secs(change_s);
    assert_eq!(road.versions(1), [(1, change), (2, change)]);
    assert_eq!(road.chunks_at(2, 1), [0]);
    let metrics = road.metrics();
    assert_eq!(
        (metrics.count("requests"), metrics.count("chunks_delivered")),
        (1, 2),
        "a poll is no request"
    );
}

#[test]
fn must_be_fresh_passes_over_a_stale_copy_that_stays_in_the_store() {
    for (flag, story) in [
        ("false", "interest 2>*, data 1>*"),
        ("true", "interest 2>*, interest 1>*, data 0>*, data 1>*"),
    ] {
        let flag = format!("workload.must_be_fresh={flag}");
        let mut road = Road::new(
            &Registry::built_in(),
            &[250.0, 500.0],
            &["content.freshness=3", "cache.expiry=ignore", &flag],
        );
        road.fetch(1, 1);
        road.run_until(7.5);
        assert_eq!(road.fetch(1, 1), "", "it is fresh for 3 s from its arrival");
        road.run_until(8.1);
        assert_eq!(road.holders(1), [1]);
        assert_eq!(road.fetch(2, 1), story);
    }
}

#[test]
fn each_method_reaches_the_caches_on_wires() {
    for method in ["none", "push", "poll", "invalidate"] {
        let chosen = format!("consistency.method={method}");
        let wired = [
            "wired.topology=tree",
            "wired.tree_depth=2",
            "cache.policy=cee",
            "cache.expiry=ignore",
        ];
        let changing = [
            "content.versions=random",
            "content.freshness=20",
            "consistency.poll_period=0.3",
            &chosen,
        ];
        let mut road = crate::support::road(&[], &[wired, changing].concat());
        let consumer = road.consumers()[0];
        road.run_until(5.0);
        road.fetch(consumer, 1);
        road.run_until(first_change_s() + 0.5);
        road.fetch(consumer, 1);
        assert_eq!(
            road.metrics().get("stale_ratio"),
            Some(if method == "none" { 0.5 } else { 0.0 }),
            "{method}"
        );
    }
}
