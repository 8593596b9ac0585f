//! The Age of Information, against hand calculations. A frame takes 1 ms.

use vndn_core::Time;
use vndn_world::RadioTotals;

use crate::support::{Road, Track, driving, road};

/// One vehicle beside the RSU has fetched content 1 after 5 s. Versions come every `period_s`.
/// Also gives the time at which the fetched version was made.
fn holding(track: Track, period_s: u32, settings: &[&str]) -> (Road, f64) {
    let period = format!("content.freshness={period_s}");
    let usual = ["rsu=[{x=0,y=1000}]", "cache.policy=cee", "content.versions=periodic", &period];
    let mut road = road(&[track], &[&usual, settings].concat());
    road.run_until(5.0);
    road.fetch(1, 1);
    let [(_, made)] = road.versions(1)[..] else { panic!("{}", road.story()) };
    (road, made.secs())
}

#[track_caller]
fn assert_ages(mut road: Road, until_s: f64, expected: [Option<f64>; 2], tolerance_s: f64) {
    road.run_until(until_s - 1e-6);
    let metrics = road.metrics();
    let found = ["store_age_mean_s", "store_age_peak_mean_s"].map(|name| metrics.get(name));
    let agrees = |at: usize| match (found[at], expected[at]) {
        (Some(found), Some(expected)) => (found - expected).abs() <= tolerance_s,
        (found, expected) => found == expected,
    };
    assert!(agrees(0) && agrees(1), "{found:?}, and not {expected:?}");
}

#[test]
fn periodic_updates_give_a_sawtooth() {
    let settings = ["consistency.method=push", "cache.expiry=ignore", "warmup=10", "duration=30"];
    let (road, _) = holding(driving(100.0, 0.01), 2, &settings);
    // Each version arrives 1 ms old, and is held for 2 s. Ten whole periods are measured.
    assert_ages(road, 30.0, [Some(1.001), Some(2.001)], 1e-6);
}

#[test]
fn a_copy_that_outlasts_the_run_has_no_peak() {
    let settings = ["cache.expiry=ignore", "warmup=10", "duration=30"];
    let (road, made_s) = holding(driving(100.0, 0.01), 2, &settings);
    assert_ages(road, 30.0, [Some(20.0 - made_s), None], 1e-6);
}

#[test]
fn a_copy_counts_only_while_its_vehicle_is_on_the_road() {
    let settings = ["cache.expiry=ignore", "warmup=10"];
    let (road, made_s) = holding(vec![(0.0, 100.0), (20.0, 101.0)], 2, &settings);
    assert_ages(road, 200.0, [Some(15.0 - made_s), None], 1e-3);
}

#[test]
fn a_copy_ends_when_it_expires_though_nobody_asks_again() {
    let (road, made_s) = holding(driving(100.0, 0.01), 50, &["warmup=0"]);
    let first_age_s = road.log.last().unwrap().at.secs() + 0.001 - made_s;
    assert_ages(road, 200.0, [Some((first_age_s + 50.0) / 2.0), Some(50.0)], 1e-6);
}

#[test]
fn a_copy_that_expires_in_the_warm_up_is_left_out() {
    let (road, _) = holding(driving(100.0, 0.01), 50, &["warmup=100"]);
    assert_ages(road, 200.0, [None, None], 0.0);
}

#[test]
fn the_distribution_has_the_age_of_each_delivery() {
    let (mut road, made_s) = holding(driving(100.0, 0.01), 2, &["cache.expiry=ignore", "warmup=0"]);
    let first = road.log.last().unwrap().at + Time::from_millis(1);
    for second in [10.0, 20.0] {
        road.run_until(second);
        road.fetch(1, 1);
    }
    let ages = road.network.world.outcome(RadioTotals::default()).unwrap().distributions.age_s;
    for (found, at_s) in [(ages[0], first.secs()), (ages[25], 10.0), (ages[50], 20.0)] {
        assert!((found - (at_s - made_s)).abs() < 1e-6, "{found} at {at_s}");
    }
}
