//! V-NDN forwarding and expiry, on a line with the producer (node 0) at its west end. The radio
//! reaches 289 m.

use crate::support::{Road, convoy, driving};
use vndn_core::{Packet, Time};

const USUAL: [&str; 3] = ["rsu=[{x=0,y=1000}]", "cache.policy=cee", "forwarding.interest_jitter=0"];

fn line(places: &[f64], settings: &[&str]) -> Road {
    let mut road = crate::support::road(&convoy(places), &[&USUAL, settings].concat());
    road.run_until(1.0);
    road
}

#[test]
fn data_follows_the_interest_back_and_a_rebroadcast_acknowledges() {
    let mut road = line(&[250.0, 500.0, 750.0], &[]);
    let expected = "interest 3>*, interest 2>*, interest 1>*, data 0>*, data 1>*, data 2>*";
    assert_eq!(road.fetch(3, 1), expected);
    assert_eq!((road.metrics().get("hops_mean"), road.holders(1)), (Some(3.0), vec![1, 2, 3]));
}

#[test]
fn the_farthest_neighbour_relays_first_and_silences_the_others() {
    let mut road = line(&[250.0, 400.0, 500.0], &[]);
    assert_eq!(road.fetch(3, 1), "interest 3>*, interest 1>*, data 0>*, data 1>*");
    // 1 ms on the air, and 5 ms + 10 ms · (1 − 250 / 400).
    assert!(((road.log[1].at - road.log[0].at).secs() - 0.00975).abs() < 1e-6);
    assert_eq!(road.holders(1), [1, 3], "node 2's PIT entry went with its cancelled Interest");
}

#[test]
fn under_another_reading_a_silenced_neighbour_caches_too() {
    let mut road = line(&[250.0, 400.0, 500.0], &["forwarding.cancelled_nodes_cache=true"]);
    assert_eq!(road.fetch(3, 1), "interest 3>*, interest 1>*, data 0>*, data 1>*");
    assert_eq!(road.holders(1), [1, 2, 3]);
}

#[test]
fn the_papers_metrics_count_each_interest_heard_and_each_consumer_once() {
    let mut road = line(&[250.0, 500.0, 750.0, 5000.0], &["workload.retries=0"]);
    // Node 2 sends and hears the relay; 1 and 3 hear it; 3 relays it in vain, 8 times, to node 2.
    road.fetch(2, 1);
    let repeats = road.story().matches("interest 3").count();
    road.run_until(10.0);
    // Node 3 sends, and node 2 answers.
    assert_eq!(road.fetch(3, 1), "interest 3>*, data 2>*");
    (0..2).for_each(|_| _ = road.fetch(4, 1));
    let metrics = road.metrics();
    assert_eq!(metrics.get("received_hit_ratio"), Some(1.0 / (4 + repeats + 2 + 2) as f64));
    assert_eq!(metrics.get("interest_hops_mean"), Some(1.5));
    assert_eq!(
        (metrics.get("completion_ratio"), metrics.get("consumers_served_ratio")),
        (Some(0.5), Some(2.0 / 3.0))
    );
}

#[test]
fn data_cancels_a_deferred_interest_and_the_same_data() {
    let mut road = line(
        &[100.0, 110.0, 120.0],
        &["forwarding.interest_defer=0.01", "forwarding.data_defer=0.005"],
    );
    assert_eq!(road.fetch(1, 1), "interest 1>*, data 0>*");
    // Now the producer and node 1 can both answer, unless they start within the 1 ms of a frame.
    let answers = |content| {
        road.fetch(1, content);
        road.fetch(2, content).matches("data").count()
    };
    let twice = (2..102).map(answers).filter(|&answers| answers == 2).count();
    assert!((22..=50).contains(&twice), "1 − (4/5)² of 100 is 36, not {twice}");
}

#[test]
fn an_unacknowledged_interest_is_repeated_and_then_asked_anew() {
    let mut road =
        line(&[1000.0], &["workload.timeout=2", "workload.retries=1", "forwarding.repeats=7"]);
    road.ask(1, 1);
    road.run_until(20.0);
    let nonce = |frame: &crate::support::Frame| {
        if let Packet::Interest(it) = frame.packet { it.nonce } else { 0 }
    };
    let runs: Vec<usize> = road.log.chunk_by(|a, b| nonce(a) == nonce(b)).map(<[_]>::len).collect();
    assert_eq!(runs, [8, 8]);
    let metrics = road.metrics();
    assert_eq!(
        (metrics.get("completion_ratio"), metrics.get("retransmission_ratio")),
        (Some(0.0), Some(1.0))
    );
}

#[test]
fn an_interest_goes_five_hops_and_no_more() {
    let places = [250.0, 500.0, 750.0, 1000.0, 1250.0, 1500.0];
    let hops_from = |node| {
        let mut road = line(&places, &[]);
        road.fetch(node, 1);
        road.metrics().get("hops_mean")
    };
    assert_eq!([hops_from(5), hops_from(6)], [Some(5.0), None]);
}

#[test]
fn a_window_keeps_that_many_chunks_outstanding() {
    let delay = |window: &str| {
        let mut road = line(
            &[100.0],
            &[
                "content.chunks=6",
                "forwarding.data_defer=0",
                "forwarding.interest_defer=0.005",
                window,
            ],
        );
        road.fetch(1, 1);
        Time::from_secs(road.metrics().get("delay_mean_s").unwrap()).millis()
    };
    // A round trip is 5 ms of deferral and 1 ms each way.
    assert_eq!([delay("workload.window=1"), delay("workload.window=3")], [42, 14]);
}

#[test]
fn only_cea_caches_what_it_overhears() {
    for (policy, holders) in [("cache.policy=cee", &[1][..]), ("cache.policy=cea", &[1, 2])] {
        let mut road = line(&[200.0, -200.0], &[policy]);
        road.fetch(1, 1);
        assert_eq!(road.holders(1), holders);
    }
}

#[test]
fn a_caching_rsu_answers_from_its_store() {
    let mut road = line(
        &[500.0, 510.0],
        &["rsu=[{x=0,y=1000},{x=250,y=1000,role='cache'}]", "cache.policy=lcd"],
    );
    road.fetch(2, 1);
    assert_eq!(road.holders(1), [1]);
    road.fetch(3, 1);
    let metrics = road.metrics();
    assert_eq!(
        [metrics.get("served_by_rsu_ratio"), metrics.get("served_by_origin_ratio")],
        [Some(0.5); 2]
    );
}

#[test]
fn a_vehicle_is_silent_once_it_has_arrived() {
    let mut road =
        crate::support::road(&[vec![(0.0, 1000.0), (3.0, 1001.0)], driving(5000.0, 1.0)], &USUAL);
    road.run_until(1.0);
    road.ask(1, 1);
    road.run_until(10.0);
    assert!((2.8..=3.0).contains(&road.log.last().unwrap().at.secs()));
}

/// The FDC paper's section 5.2. Data lasts 60 s. A fetches it at 0 s, B gets it from A at 50 s, and
/// C asks at 70 s, with only B in reach. Returns the chunks delivered, and how many were stale.
fn story_of_a_b_and_c(settings: &[&str]) -> (u64, f64) {
    let a = vec![(0.0, 100.0), (40.0, 1000.0), (55.0, 1001.0), (65.0, 500.0), (200.0, 501.0)];
    let b = vec![(0.0, 1100.0), (55.0, 1101.0), (65.0, 2000.0), (200.0, 2001.0)];
    let content = ["content.freshness=60", "content.versions=on-demand"];
    let mut road = crate::support::road(
        &[a, b, driving(2100.0, 0.01)],
        &[&USUAL[..], &content, settings].concat(),
    );
    for (vehicle, at_s) in [(1, 0.0), (2, 50.0), (3, 70.0)] {
        road.run_until(at_s);
        road.fetch(vehicle, 1);
    }
    let metrics = road.metrics();
    (
        metrics.count("chunks_delivered"),
        (metrics.get("stale_ratio").unwrap() * metrics.count("chunks_delivered") as f64).round(),
    )
}

#[test]
fn c_gets_stale_data_from_b_unless_the_residual_lifetime_counts() {
    assert_eq!(story_of_a_b_and_c(&["cache.expiry=ignore"]), (3, 1.0));
    assert_eq!(story_of_a_b_and_c(&["cache.expiry=period"]), (3, 1.0));
    assert_eq!(story_of_a_b_and_c(&["cache.expiry=residual"]), (2, 0.0));
}

#[test]
fn a_carried_lifetime_needs_no_common_clock() {
    let wrong_clocks = "cache.clock_error=1000";
    assert_eq!(story_of_a_b_and_c(&["cache.expiry=carried", wrong_clocks]), (2, 0.0));
}

#[test]
fn a_copy_is_gone_at_the_very_instant_of_its_expiry() {
    let is_served_locally = |expiry: &str, at_s: f64| {
        let timing = [
            "content.freshness=10",
            "content.versions=on-demand",
            "forwarding.data_defer=0",
            "forwarding.interest_defer=0.005",
        ];
        let mut road = line(&[100.0], &[&timing[..], &[expiry]].concat());
        road.fetch(1, 1);
        road.run_until(at_s);
        road.fetch(1, 1).is_empty()
    };
    // It is made at 1.006 s, and arrives at 1.007 s.
    assert!(is_served_locally("cache.expiry=residual", 11.005_999_999));
    assert!(!is_served_locally("cache.expiry=residual", 11.006));
    assert!(is_served_locally("cache.expiry=period", 11.006));
    assert!(!is_served_locally("cache.expiry=period", 11.007));
    assert!(is_served_locally("cache.expiry=ignore", 150.0));
}
