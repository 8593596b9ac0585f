//! Deadlines, repair and reuse, and vehicles that produce. The radio reaches 289 m.

use vndn_core::{ContentId, Packet, Time};
use vndn_testing::{Road, convoy};
use vndn_world::Registry;

/// The RSU, a relay at 200 m, and two consumers that hear only the relay.
fn line(settings: &[&str]) -> Road {
    let settings = [&["forwarding.repeats=0", "content.freshness=never"], settings].concat();
    Road::new(&Registry::built_in(), &[200.0, 400.0, 410.0], &settings)
}

fn figures<const N: usize>(road: &mut Road, names: [&str; N]) -> [f64; N] {
    let all = road.figures();
    names.map(|name| all[name])
}

/// When each Interest of a node left, and its lifetime.
fn interests(road: &Road, node: u32) -> Vec<(Time, Time)> {
    let of_node = road.log.iter().filter(|frame| frame.from == node);
    of_node
        .filter_map(|frame| match &frame.packet {
            Packet::Interest(it) => Some((frame.at, it.lifetime_or(Time::from_millis(1000)))),
            _ => None,
        })
        .collect()
}

#[test]
fn a_copy_repairs_the_request_that_it_was_sent_for_and_any_other_reuses_it() {
    let mut road = line(&[]);
    road.is_jammed = |frame| frame.from == 1 && matches!(frame.packet, Packet::Data(_));
    road.ask(2, 1);
    road.run_until(5.1);
    assert_eq!(road.holders(1), [1]);
    road.is_jammed = |_| false;
    road.run_until(6.0);
    // The same consumer's next request, another consumer's, and one that the producer answers.
    [(2, 1), (3, 1), (3, 2)].iter().for_each(|&(node, content)| drop(road.fetch(node, content)));
    let shares = figures(&mut road, ["repair_ratio", "reuse_ratio", "cache_served_ratio"]);
    assert_eq!(shares, [0.25, 0.5, 0.75]);
}

#[test]
fn a_consumer_stops_at_the_deadline_and_its_interests_say_the_time_left() {
    let timers = ["forwarding.interest_defer=0", "forwarding.interest_jitter=0"];
    let mut road = line(&[timers[0], timers[1], "workload.deadline=0.4"]);
    road.is_jammed = |_| true;
    road.ask(2, 1);
    road.run_until(9.0);
    // The timeouts are 120 and 156 ms, and the third would end after the deadline.
    let due = [(5000, 400), (5120, 280), (5276, 124)];
    assert_eq!(
        interests(&road, 2),
        due.map(|it| (Time::from_millis(it.0), Time::from_millis(it.1)))
    );
    assert_eq!(figures(&mut road, ["failed_deadline", "on_time_ratio"]), [1.0, 0.0]);
}

#[test]
fn an_answer_after_the_deadline_is_a_failure() {
    let outcome = |deadline| {
        let mut road = line(&[deadline, "forwarding.interest_defer=0.05"]);
        road.fetch(1, 1);
        figures(&mut road, ["completion_ratio", "on_time_ratio", "data_sent"])
    };
    assert_eq!(outcome("workload.deadline=0.1"), [1.0, 1.0, 1.0]);
    assert_eq!(outcome("workload.deadline=0.04"), [0.0, 0.0, 1.0]);
}

#[test]
fn only_requests_whose_deadline_falls_within_the_run_count() {
    let mut road = line(&["workload.deadline=1"]);
    road.fetch(1, 1);
    road.is_jammed = |_| true;
    road.fetch(1, 2);
    road.run_until(199.2);
    road.fetch(1, 1);
    road.ask(1, 3);
    road.ask(1, 4);
    assert_eq!(figures(&mut road, ["on_time_ratio", "completion_ratio"]), [0.5, 0.4]);
}

#[test]
fn a_request_that_has_joined_another_outlives_its_deadline() {
    let mut road = line(&["workload.deadline=0.5", "workload.timeout=2"]);
    road.is_jammed = |_| true;
    road.ask(1, 1);
    road.run_until(5.3);
    road.ask(1, 1);
    road.is_jammed = |_| false;
    road.run_until(7.0);
    let lifetimes: Vec<i64> = interests(&road, 1).iter().map(|it| it.1.millis()).collect();
    assert_eq!(lifetimes, [500, 300]);
    assert_eq!(figures(&mut road, ["on_time_ratio"]), [0.5]);
}

#[test]
fn the_nearest_vehicle_answers_under_every_general_strategy() {
    let places = [0.0, 200.0, 400.0, 600.0];
    let all =
        "v-ndn flooding provider-aware geographic neighbour-table cclf dadt adaptive name-beacons";
    for (strategy, is_in_name) in all.split(' ').flat_map(|it| [(it, true), (it, false)]) {
        let keys = [
            format!("forwarding.strategy={strategy}"),
            format!("content.place_in_name={is_in_name}"),
        ];
        let settings =
            ["content.provider=nearest-vehicle", "cache.policy=none", &keys[0], &keys[1]];
        let mut road = Road::with_tracks(&Registry::built_in(), &convoy(&places), &settings);
        road.run_until(5.0);
        for content in 1..=12 {
            let place = road.network.world.catalog.place(ContentId(content)).unwrap();
            let producer = (place.x / 200.0).round() as u32;
            road.fetch((producer + 2) % 4, content);
            let first = road.log.iter().find(
                |it| matches!(it.packet, Packet::Data(data) if data.name.content.0 == content),
            );
            assert_eq!(first.map(|it| it.from), Some(producer), "{keys:?}");
        }
        assert_eq!(figures(&mut road, ["completion_ratio"]), [1.0], "{keys:?}");
    }
}

#[test]
fn a_pending_name_is_relayed_again_unless_it_is_to_be_discarded() {
    let relayed = |setting| {
        let mut road = line(&[setting, "workload.timeout=0.4", "workload.timeout_backoff=1"]);
        road.is_jammed = |frame| frame.from != 2;
        road.ask(2, 1);
        road.run_until(6.5);
        interests(&road, 1).len()
    };
    // Four Interests come, and the first has expired when the last does.
    assert_eq!(relayed("forwarding.discard_pending=false"), 4);
    assert_eq!(relayed("forwarding.discard_pending=true"), 2);
}

#[test]
fn overhearers_cache_only_when_told_to() {
    let holders = |setting| {
        let mut road = Road::new(&Registry::built_in(), &[250.0, -250.0], &[setting]);
        road.fetch(1, 1);
        road.holders(1)
    };
    assert_eq!(holders("forwarding.overhearers_cache=false"), [1]);
    assert_eq!(holders("forwarding.overhearers_cache=true"), [1, 2]);
}
