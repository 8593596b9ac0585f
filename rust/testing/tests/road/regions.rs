//! The choice of provider, on two regions of 500 m radius around 500 m and 1,500 m. The RSUs are
//! nodes 0 to 3, the base stations 4 and 5, the origin 6, and the vehicles follow.

use crate::support::{Road, Track, convoy, driving};

const USUAL: [&str; 5] = [
    "rsu=[{x=250,y=1000,region=1},{x=750,y=1000,region=1},{x=1250,y=1000,region=2},{x=1750,y=1000,region=2}]",
    "cache.policy=cee",
    "content.catalog=2",
    "content.freshness=never",
    "workload.zipf=0",
];

fn road(tracks: &[Track], settings: &[&str]) -> Road {
    let mut road = crate::support::road(tracks, &[&USUAL, settings].concat());
    road.run_until(3.0);
    road
}

/// Vehicle 7 has asked for content 1 three times in the first slot. Each content has half of all
/// requests, so equation 4 makes it a candidate for both.
fn after_a_slot(settings: &[&str]) -> Road {
    let mut road = road(&convoy(&[100.0, 80.0]), settings);
    (0..3).for_each(|_| _ = road.fetch(7, 1));
    road.run_until(22.0);
    road
}

#[test]
fn the_first_request_goes_by_the_rsu_to_the_origin_and_the_next_ends_at_the_rsu() {
    let mut road = road(&convoy(&[100.0, 400.0]), &[]);
    assert_eq!(
        road.fetch(7, 1),
        "interest 7>0, interest 0>4, interest 4>6, data 6>4, data 4>0, data 0>7"
    );
    assert_eq!(road.fetch(8, 1), "interest 8>0, data 0>8");
    let metrics = road.metrics();
    assert_eq!(
        [metrics.get("served_by_origin_ratio"), metrics.get("served_by_rsu_ratio")],
        [Some(0.5); 2]
    );
    // One Interest, and one Data with 1,000 bytes of content.
    assert!((1050..1150).contains(&metrics.count("backhaul_bytes")));
    // The same two packets have crossed the wire to the RSU, beside the protocol's messages.
    let mut idle = self::road(&convoy(&[100.0, 400.0]), &[]);
    idle.run_until(road.now.secs());
    let messages = idle.metrics().count("wire_bytes");
    assert_eq!(metrics.count("wire_bytes") - messages, metrics.count("backhaul_bytes"));
}

#[test]
fn a_nearer_vehicle_that_has_asked_enough_is_chosen() {
    assert_eq!(after_a_slot(&[]).fetch(8, 1), "interest 8>7, data 7>8");
    assert_eq!(
        after_a_slot(&["regions.choose_provider=false"]).fetch(8, 1),
        "interest 8>0, data 0>8"
    );
}

#[test]
fn a_vehicle_that_has_asked_too_little_is_not() {
    // Three requests times a popularity of a quarter is below 1.
    assert_eq!(after_a_slot(&["content.catalog=4"]).fetch(8, 1), "interest 8>0, data 0>8");
}

#[test]
fn a_wrong_guess_falls_back_to_the_rsu() {
    let story = after_a_slot(&[]).fetch(8, 2);
    assert!(
        story.starts_with("interest 8>7, not-found 7>8, interest 8>0")
            && story.ends_with("data 0>8"),
        "{story}"
    );
}

#[test]
fn the_base_station_asks_another_rsu_of_the_region_before_the_origin() {
    let mut road = road(&convoy(&[100.0, 900.0]), &[]);
    (0..3).for_each(|_| _ = road.fetch(7, 1));
    road.run_until(22.0);
    assert_eq!(
        road.fetch(8, 1),
        "interest 8>1, interest 1>4, interest 4>0, data 0>4, data 4>1, data 1>8"
    );
}

#[test]
fn the_lookup_at_a_sibling_is_apart_from_the_choice_of_provider() {
    let asks_sibling = |settings: &[&str]| {
        let mut road = road(&convoy(&[100.0, 900.0]), settings);
        (0..3).for_each(|_| _ = road.fetch(7, 1));
        road.run_until(22.0);
        road.fetch(8, 1).contains("interest 4>0")
    };
    assert!(!asks_sibling(&["regions.ask_siblings=false"]));
    assert!(!asks_sibling(&["regions.choose_provider=false"]));
    assert!(asks_sibling(&["regions.choose_provider=false", "regions.ask_siblings=true"]));
}

#[test]
fn a_transfer_that_does_not_fit_the_sojourn_waits_for_the_next_region() {
    // At 9 s the vehicle is 1 s from the border, and 1,000 chunks take 8 Mbit / 6 Mbit/s at least.
    let mut road = road(&[driving(800.0, 20.0)], &["content.chunks=1000"]);
    road.run_until(9.0);
    assert_eq!(road.fetch(7, 1), "");
    road.run_until(80.0);
    assert!(road.story().starts_with("interest 7>2"));
    let metrics = road.metrics();
    assert_eq!([metrics.get("deferred_ratio"), metrics.get("completion_ratio")], [Some(1.0); 2]);
}

#[test]
fn a_request_survives_a_handover() {
    // Each of the 100 chunks takes about 47 ms, and the border comes after 2 s.
    let mut road = road(&[driving(800.0, 20.0)], &["content.chunks=100"]);
    road.run_until(8.0);
    road.fetch(7, 1);
    road.run_until(20.0);
    let story = road.story();
    assert!(story.starts_with("interest 7>1") && story.ends_with("data 6>5, data 5>2, data 2>7"));
    let metrics = road.metrics();
    assert_eq!(
        (metrics.get("completion_ratio"), metrics.get("deferred_ratio")),
        (Some(1.0), Some(0.0))
    );
}
