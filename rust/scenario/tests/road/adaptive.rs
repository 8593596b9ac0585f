//! `adaptive` on a road whose radio reaches 289 m. Node 0 is the RSU, at 0 m.

use vndn_core::{NodeId, Packet};
use vndn_scenario::Registry;
use vndn_scenario::testing::{Frame, Road};

/// With the gradient in place.
fn road(places_m: &[f64], settings: &[&str]) -> Road {
    let usual = ["forwarding.strategy=adaptive", "content.chunks=4", "content.freshness=never"];
    let mut road = Road::new(&Registry::built_in(), places_m, &[&usual, settings].concat());
    road.ask(1, 99);
    road.run_until(7.3);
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

#[test]
fn nothing_is_sent_before_the_first_request_or_long_after_the_last() {
    let mut road =
        Road::new(&Registry::built_in(), &[200.0, 400.0], &["forwarding.strategy=adaptive"]);
    assert_eq!(road.log, []);
    road.ask(2, 1);
    road.run_until(100.0);
    assert_eq!(road.metrics().completion_ratio, Some(1.0));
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
fn a_loss_is_repaired_on_its_own_hop() {
    let mut road = road(&[200.0, 400.0], &["cache.capacity=0"]);
    // The relay's first try at chunk 2, which is the only one with another chunk behind it.
    road.is_jammed = |frame| {
        let is_chunk = matches!(frame.packet, Packet::Data(it) if it.name.chunk == 2);
        frame.from == 1
            && is_chunk
            && vndn_scenario::wire::encode_fields(&frame.packet).last() == Some(&1)
    };
    road.fetch(2, 1);
    assert_eq!((data_from(&road, 0), data_from(&road, 1)), (vec![0, 1, 2, 3], vec![0, 1, 2, 3, 2]));
    assert_eq!(road.metrics().retransmission_ratio, Some(0.0));
}

#[test]
fn a_relay_does_not_send_what_was_overheard() {
    let relayed = |overhear: &str| {
        let mut road = road(&[140.0, 280.0], &[overhear, "strategy.adaptive.link_exponent=8"]);
        road.fetch(2, 1);
        assert_eq!(road.holders(1), [1, 2]);
        data_from(&road, 1).len()
    };
    assert_eq!(
        [relayed("strategy.adaptive.overhear=true"), relayed("strategy.adaptive.overhear=false")],
        [0, 4]
    );
}

#[test]
fn what_a_relay_keeps_for_repairs_is_no_cache() {
    let mut road = road(&[200.0, 400.0], &["cache.capacity=0"]);
    road.fetch(2, 1);
    road.fetch(2, 1);
    assert_eq!(data_from(&road, 0), [0, 1, 2, 3]);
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
    assert_eq!(data_from(&road, 1).len(), 4);
    road.is_jammed = |frame| frame.from == 1;
    road.fetch(3, 2);
    assert_eq!(data_from(&road, 2).len(), 4);
}

#[test]
fn a_producer_that_nobody_has_asked_yet_is_found() {
    // Nodes 0 and 1 are the RSUs. The vehicle at 600 m is 3 hops from one and 2 from the other.
    let rsus = "rsu=[{x=0,y=1000},{x=1000,y=1000}]";
    let settings = ["forwarding.strategy=adaptive", rsus];
    let mut road = Road::new(&Registry::built_in(), &[200.0, 400.0, 600.0, 800.0], &settings);
    road.fetch(2, 1);
    road.run_until(8.3);
    road.fetch(4, 2);
    assert_eq!((data_from(&road, 0), data_from(&road, 1)), (vec![], vec![0]));
}
