//! `adaptive` on a road whose radio reaches 289 m. Node 0 is the RSU, at 0 m.

use vndn_core::{NodeId, Packet};
use vndn_testing::{Frame, Road};
use vndn_world::Registry;

const ADAPTIVE: &str = "forwarding.strategy=adaptive";

/// With the gradient in place.
fn road(places_m: &[f64], settings: &[&str]) -> Road {
    let usual = [ADAPTIVE, "content.chunks=4", "content.freshness=never"];
    let mut road = Road::new(&Registry::built_in(), places_m, &[&usual, settings].concat());
    road.ask(1, 99);
    road.run_until(9.3);
    road
}

fn data_from(road: &Road, node: NodeId) -> Vec<u32> {
    let chunk = |frame: &Frame| {
        if let Packet::Data(it) = frame.packet { Some(it.name.chunk) } else { None }
    };
    road.log.iter().filter(|frame| frame.from == node).filter_map(chunk).collect()
}

fn interests_from(road: &Road, node: NodeId) -> usize {
    road.log.iter().filter(|it| it.from == node && matches!(it.packet, Packet::Interest(_))).count()
}

/// The first try is the only one with another chunk behind it.
fn is_first_try_at_chunk_2(frame: &Frame) -> bool {
    matches!(frame.packet, Packet::Data(it) if it.name.chunk == 2)
        && vndn_core::wire::encode_fields(&frame.packet).last() == Some(&1)
}

#[test]
fn nothing_is_sent_before_the_first_request_or_long_after_the_last() {
    let mut road = Road::new(&Registry::built_in(), &[200.0, 400.0], &[ADAPTIVE]);
    assert_eq!(road.log, []);
    road.ask(2, 1);
    road.run_until(100.0);
    assert_eq!(road.metrics().get("completion_ratio"), Some(1.0));
    assert!(road.log.last().unwrap().at.secs() < 40.0);
}

#[test]
fn one_interest_asks_for_the_whole_window_and_each_store_on_the_way_sees_every_chunk() {
    let mut road = road(&[200.0, 400.0], &[]);
    road.fetch(2, 1);
    assert_eq!(
        (interests_from(&road, 1), data_from(&road, 0), data_from(&road, 1)),
        (1, vec![0, 1, 2, 3], vec![0, 1, 2, 3])
    );
    assert_eq!(road.holders(1), [1, 2]);
}

#[test]
fn a_loss_is_repaired_by_the_nearest_holder() {
    let mut road = road(&[200.0, 400.0], &["cache.capacity=0"]);
    road.is_jammed = |frame| frame.from == 1 && is_first_try_at_chunk_2(frame);
    road.fetch(2, 1);
    assert_eq!((data_from(&road, 0), data_from(&road, 1)), (vec![0, 1, 2, 3], vec![0, 1, 2, 3, 2]));
    assert_eq!(road.metrics().get("retransmission_ratio"), Some(0.0));
}

#[test]
fn a_holder_sends_again_what_the_next_relay_lacks_without_being_asked() {
    let interests = |repairs| {
        let repairs = format!("strategy.adaptive.repairs={repairs}");
        let mut road = road(&[200.0, 400.0], &["cache.capacity=0", &repairs]);
        road.is_jammed = |frame| frame.from == 0 && is_first_try_at_chunk_2(frame);
        road.fetch(2, 1);
        assert_eq!(data_from(&road, 0), [0, 1, 2, 3, 2]);
        interests_from(&road, 1)
    };
    assert_eq!([true, false].map(interests), [1, 2]);
}

#[test]
fn a_producer_starts_more_rounds_while_it_is_asked() {
    let adverts = |is_brisk| {
        let brisk = format!("strategy.adaptive.brisk_rounds={is_brisk}");
        let mut road = road(&[200.0], &[&brisk]);
        road.log.clear();
        for second in 0..10 {
            road.ask(1, second);
            road.run_until(road.now.secs() + 1.0);
        }
        let is_advert = |it: &&Frame| it.from == 0 && matches!(it.packet, Packet::Message(_));
        road.log.iter().filter(is_advert).count()
    };
    // The first may be a second away. Then they are 0.33 to 0.43 s apart, and else 0.95 to 1.05 s.
    assert!((21..=31).contains(&adverts(true)) && (9..=11).contains(&adverts(false)));
}

#[test]
fn a_lone_data_is_repeated_over_a_weak_link_until_it_is_reported() {
    let sent = |place_m, is_jammed, repeats| {
        let mut road = road(
            &[place_m],
            &["content.chunks=1", &format!("strategy.adaptive.repeats={repeats}")],
        );
        road.is_jammed = is_jammed;
        road.fetch(1, 1);
        data_from(&road, 0).len()
    };
    let no_reports = |it: &Frame| it.from == 1 && matches!(it.packet, Packet::Message(_));
    assert_eq!([0, 4].map(|repeats| sent(250.0, no_reports, repeats)), [1, 5]);
    assert_eq!((sent(250.0, |_| false, 4), sent(30.0, no_reports, 4)), (1, 1));
}

#[test]
fn a_relay_does_not_send_what_the_consumer_has_overheard() {
    let mut road = road(&[140.0, 280.0], &["cache.policy=cea"]);
    road.fetch(2, 1);
    assert_eq!((data_from(&road, 0), data_from(&road, 1)), (vec![0, 1, 2, 3], vec![]));
    assert_eq!(road.holders(1), [1, 2]);
}

#[test]
fn what_a_relay_keeps_for_repairs_is_no_cache() {
    let mut road = road(&[200.0, 400.0], &["cache.capacity=0"]);
    road.fetch(2, 1);
    road.fetch(2, 1);
    assert_eq!(data_from(&road, 0), [0, 1, 2, 3]);
}

/// Who answers vehicle 2, when only vehicle 3 has the content. That one is farther from the RSU.
fn answering_node(wait_s: f64, settings: &[&str]) -> Option<NodeId> {
    let mut road = road(&[200.0, 400.0, 440.0], settings);
    road.fetch(3, 1);
    for node in [1, 2] {
        road.network.world.nodes[node].cache_mut().take();
    }
    road.run_until(road.now.secs() + wait_s);
    road.fetch(2, 1);
    assert_eq!(road.metrics().get("completion_ratio"), Some(1.0));
    road.log.iter().find(|it| matches!(it.packet, Packet::Data(_))).map(|it| it.from)
}

#[test]
fn a_neighbour_that_lists_a_content_or_offers_it_is_asked_before_the_producer() {
    let [no_listings, no_offers] =
        ["strategy.adaptive.listings=false", "strategy.adaptive.offers=false"];
    assert_eq!(answering_node(4.0, &[no_offers]), Some(3));
    assert_eq!(answering_node(4.0, &[no_listings]), Some(3));
    assert_eq!(answering_node(4.0, &[no_listings, no_offers]), Some(0));
}

#[test]
fn a_store_off_the_path_serves_a_node_that_is_cut_off() {
    let mut road = road(&[200.0, 400.0, 600.0], &[]);
    road.fetch(3, 1);
    road.is_jammed = |frame| frame.from <= 1;
    road.run_until(20.0);
    road.network.world.nodes[2].cache_mut().take();
    road.fetch(2, 1);
    assert_eq!(data_from(&road, 3), [0, 1, 2, 3]);
}

#[test]
fn a_relay_that_falls_silent_is_replaced() {
    let mut road = road(&[200.0, 230.0, 400.0], &[]);
    road.fetch(3, 1);
    let relay = if data_from(&road, 1).is_empty() { 2 } else { 1 };
    road.is_jammed = if relay == 1 { |it| it.from == 1 } else { |it| it.from == 2 };
    road.fetch(3, 2);
    assert_eq!(data_from(&road, 3 - relay), [0, 1, 2, 3]);
}

#[test]
fn a_producer_that_nobody_has_asked_yet_is_found() {
    // Nodes 0 and 1 are the RSUs. The vehicle at 600 m is 3 hops from one and 2 from the other.
    let rsus = "rsu=[{x=0,y=1000},{x=1000,y=1000}]";
    let mut road =
        Road::new(&Registry::built_in(), &[200.0, 400.0, 600.0, 800.0], &[ADAPTIVE, rsus]);
    road.fetch(2, 1);
    road.run_until(8.3);
    road.fetch(4, 2);
    assert_eq!((data_from(&road, 0), data_from(&road, 1)), (vec![], vec![0]));
}

#[test]
fn nothing_is_asked_for_after_the_deadline() {
    let mut road = road(&[200.0, 400.0], &["workload.deadline=0.5"]);
    road.is_jammed = |frame| matches!(frame.packet, Packet::Data(_));
    road.log.clear();
    road.ask(2, 1);
    road.run_until(20.0);
    let last = road.log.iter().rfind(|it| !matches!(it.packet, Packet::Message(_))).unwrap();
    assert!((9.6..9.85).contains(&last.at.secs()), "{}", last.at);
}

/// Vehicle 2 asks at 5 s, and never has a path. Vehicle 3 drives from it to the RSU, which it reaches
/// at `there_s`, and is back at `back_s`. Nobody else has asked the RSU for anything.
fn across_a_gap([there_s, back_s]: [f64; 2], settings: &[&str]) -> Road {
    let standing = |x| vec![(0.0, x), (200.0, x + 1.0)];
    let mule = vec![(0.0, 950.0), (6.0, 950.0), (there_s, 150.0), (back_s, 950.0), (200.0, 951.0)];
    let usual = ["rsu=[{x=0,y=1000}]", "cache.policy=cee", "content.freshness=never"];
    let patient = ["duration=200", "workload.deadline=180"];
    let settings = [&usual, &patient[..], settings].concat();
    let tracks = [standing(-100.0), standing(1000.0), mule];
    let mut road = Road::with_tracks(&Registry::built_in(), &tracks, &settings);
    road.run_until(5.0);
    road.ask(2, 1);
    road.run_until(back_s + 5.0);
    road
}

fn is_served_across_a_gap(trip: [f64; 2], settings: &[&str]) -> bool {
    across_a_gap(trip, settings).metrics().count("chunks_delivered") > 0
}

#[test]
fn a_vehicle_carries_a_request_across_a_gap_and_its_data_back_in_its_store() {
    let is_served = |settings| is_served_across_a_gap([26.0, 46.0], settings);
    assert!(is_served(&[ADAPTIVE]));
    assert!(!is_served(&[ADAPTIVE, "strategy.adaptive.carries=false"]));
    assert!(!is_served(&[ADAPTIVE, "cache.capacity=0"]));
    assert!(is_served(&["forwarding.strategy=dadt"]));
    assert!(!is_served(&["forwarding.strategy=geographic"]));
}

#[test]
fn a_carrier_answers_however_many_rounds_it_has_missed() {
    for back_s in [75.0, 100.0, 130.0] {
        assert!(is_served_across_a_gap([26.0, back_s], &[ADAPTIVE]), "{back_s}");
    }
}

#[test]
fn no_carrier_of_dadt_starts_the_lifetime_again() {
    // Vehicle 2 takes the Interest at 5 s and hands it to vehicle 3 at about 12 s. That one comes
    // within reach of the RSU at about 20 s.
    let is_producer_asked = |deadline| {
        let tracks = [
            vec![(0.0, 1500.0), (99.0, 1501.0)],
            vec![(0.0, 1400.0), (6.0, 1400.0), (14.0, 900.0), (99.0, 901.0)],
            vec![(0.0, 750.0), (15.0, 751.0), (22.0, 100.0), (99.0, 101.0)],
        ];
        let deadline = format!("workload.deadline={deadline}");
        let settings = ["rsu=[{x=0,y=1000}]", "forwarding.strategy=dadt", &deadline];
        let mut road = Road::with_tracks(&Registry::built_in(), &tracks, &settings);
        road.run_until(5.0);
        road.ask(1, 1);
        road.run_until(40.0);
        !data_from(&road, 0).is_empty()
    };
    assert_eq!([14, 30].map(is_producer_asked), [false, true]);
}
