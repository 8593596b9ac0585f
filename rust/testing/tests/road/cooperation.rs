//! Each cooperative scheme's mechanism, at work among real nodes.

use crate::support::{Road, Track, convoy, driving};
use vndn_core::{Hop, Name, Packet};
use vndn_world::Registry;

fn by_the_rsu(places_m: &[f64], settings: &[&str]) -> Road {
    Road::new(&Registry::built_in(), places_m, &[&["content.freshness=never"], settings].concat())
}

/// The RSUs are nodes 0 to 2, their base stations 3 and 4, the origin 5, and the vehicles follow.
fn among_regions(tracks: &[Track], settings: &[&str]) -> Road {
    let rsus = "rsu=[{x=200,y=1000,region=1},{x=600,y=1000,region=1},{x=1000,y=1000,region=2}]";
    let mut road =
        crate::support::road(tracks, &[&[rsus, "content.freshness=never"], settings].concat());
    road.run_until(1.0);
    road
}

#[test]
fn mcd_moves_the_copy_that_lcd_leaves() {
    for (policy, holders) in [("cache.policy=lcd", &[1, 2][..]), ("cache.policy=mcd", &[2])] {
        let mut road = by_the_rsu(&[250.0, 500.0, 750.0], &[policy]);
        road.fetch(3, 1);
        assert_eq!(road.holders(1), [1]);
        road.fetch(3, 1);
        assert_eq!(road.holders(1), holders);
    }
}

#[test]
fn a_busy_producer_has_a_bystander_cache() {
    // Vehicle 1 only listens, and vehicle 2's copy expires between its requests.
    let mut road = by_the_rsu(&[-250.0, 250.0], &["cache.policy=offload", "content.freshness=4"]);
    for turn in 0..3 {
        road.run_until(10.0 + 5.0 * f64::from(turn));
        assert_eq!(road.fetch(2, 1).contains("message 0>*"), turn == 2);
        assert_eq!(road.holders(1).contains(&1), turn == 2);
    }
}

#[test]
fn modulo_spreads_a_content_over_a_path() {
    let mut road = by_the_rsu(&[250.0, 500.0], &["cache.policy=modulo", "content.chunks=8"]);
    road.fetch(2, 4);
    assert_eq!([1, 2].map(|node| road.chunks_at(node, 4)), [[1, 5], [2, 6]]);
}

#[test]
fn only_the_head_caches_and_it_answers_its_members() {
    let mut road = by_the_rsu(&[200.0, 210.0, 220.0], &["cache.policy=head-only"]);
    road.name_of = |_| None;
    let head = road.head(1);
    let members: Vec<u32> = (1..=3).filter(|&it| it != head).collect();
    road.fetch(members[0], 1);
    assert_eq!(road.holders(1), [head]);
    let second = members[1];
    assert_eq!(road.fetch(second, 1), format!("interest {second}>{head}, data {head}>{second}"));
}

#[test]
fn a_listed_chunk_is_asked_of_its_holder_and_a_lost_one_is_flooded_for() {
    let mut road = by_the_rsu(&[250.0, 500.0], &["cache.policy=name-beacons", "cache.capacity=1"]);
    road.name_of = |message| message.get::<vndn_strategies::parts::NotFound>().map(|_| "not-found");
    for content in [1, 2] {
        road.fetch(1, content);
        road.run_until(road.now.secs() + 1.1);
    }
    assert_eq!(road.fetch(2, 2), "interest 2>1, data 1>2");
    road.fetch(1, 3);
    road.run_until(road.now.secs() + 1.1);
    road.is_jammed =
        |frame| frame.hop == Hop::Broadcast && matches!(frame.packet, Packet::Message(_));
    road.fetch(1, 4);
    assert_eq!(
        road.fetch(2, 3),
        "interest 2>1, not-found 1>2, interest 2>*, interest 1>*, data 0>*, data 1>*"
    );
}

#[test]
fn two_clouds_asks_vehicles_then_rsus_then_the_origin() {
    let mut road = among_regions(&convoy(&[100.0, 50.0, 700.0]), &["cache.policy=two-clouds"]);
    assert_eq!(
        road.fetch(6, 1),
        "interest 6>*, interest 6>0, interest 0>3, interest 3>1, not-found 1>3, interest 3>5, \
         data 5>3, data 3>0, data 0>6"
    );
    assert_eq!(road.fetch(7, 1), "interest 7>*, data 6>7");
    assert_eq!(
        road.fetch(8, 1),
        "interest 8>*, interest 8>1, interest 1>3, interest 3>0, data 0>3, data 3>1, data 1>8"
    );
}

#[test]
fn a_vehicle_of_the_cloud_answers_each_of_two_that_ask_at_once() {
    let mut road = among_regions(&convoy(&[100.0, 50.0, 150.0]), &["cache.policy=two-clouds"]);
    road.fetch(6, 1);
    road.log.clear();
    [7, 8].into_iter().for_each(|vehicle| road.ask(vehicle, 1));
    road.run_until(20.0);
    let story = road.story();
    assert!(story.contains("data 6>7") && story.contains("data 6>8"), "{story}");
}

#[test]
fn calud_answers_two_by_one_broadcast_and_updates_after_it_has_answered() {
    let changing = ["cache.policy=calud", "content.freshness=3", "cache.expiry=ignore"];
    let mut road = among_regions(&convoy(&[100.0, 300.0]), &changing);
    road.fetch(6, 1);
    road.log.clear();
    [6, 7].into_iter().for_each(|vehicle| road.ask(vehicle, 1));
    road.run_until(10.0);
    assert_eq!(road.story(), "interest 6>0, interest 7>0, data 0>*");
    assert_eq!(
        road.fetch(6, 1),
        "interest 6>0, interest 0>3, interest 3>5, data 0>6, data 5>3, data 3>0"
    );
    let made_s = |road: &Road| road.versions(1)[0].1.secs();
    assert!(made_s(&road) > 7.0);
    assert_eq!(road.metrics().count("chunks_delivered"), 4);
}

/// The chunks that RSU 2 holds just before the second of two vehicles turns to it, at 800 m.
fn waiting_at_the_next_rsu(is_first_there: bool, settings: &[&str]) -> Vec<u32> {
    let first = if is_first_there { driving(300.0, 25.0) } else { driving(100.0, 0.01) };
    let usual = ["cache.policy=prefetch", "content.chunks=300", "strategy.prefetch.ahead=40"];
    let mut road = among_regions(&[first, driving(0.0, 20.0)], &[&usual, settings].concat());
    road.run_until(35.0);
    road.ask(7, 1);
    road.run_until(39.9);
    let has_turned = |it: &crate::support::Frame| it.from == 7 && it.hop == Hop::Unicast(2);
    assert!(!road.log.iter().any(has_turned));
    let waiting = road.chunks_at(2, 1);
    road.run_until(41.0);
    let is_for = |it: &&crate::support::Frame| {
        it.hop == Hop::Unicast(2) && matches!(it.packet, Packet::Interest(_))
    };
    let Some(Packet::Interest(asked)) = road.log.iter().find(is_for).map(|it| &it.packet) else {
        panic!("the vehicle has not gone on to RSU 2");
    };
    assert!(waiting.is_empty() || waiting.contains(&asked.name.chunk));
    assert_ne!(asked.name, Name::new(1, 0));
    waiting
}

#[test]
fn the_prefetched_chunk_is_at_the_next_rsu_before_the_vehicle() {
    assert_eq!(waiting_at_the_next_rsu(true, &[]).len(), 40);
    assert_eq!(waiting_at_the_next_rsu(true, &["strategy.prefetch.ahead=0"]).len(), 0);
    assert_eq!(waiting_at_the_next_rsu(false, &[]).len(), 0, "nobody has shown the way");
}
