//! The period is 1 s. Over one perfect link, a path costs 1 / 0.75 transmissions more.

use vndn_core::{NodeId, Time};

use super::bench::{Bench, OWN, advert, ms, path};
use crate::adaptive::gradient::ADVERTISE;
use crate::adaptive::wire::{Advert, Path};

/// Waits for the next advert, and returns the wait in milliseconds and the advertised path.
fn next_advert(bench: &mut Bench, may_be_fast: bool) -> Option<(i64, Option<Path>)> {
    let wait = bench.wait_for(ADVERTISE)?;
    assert!(bench.call(move |parts, node| parts.routing.gradient.take_due(may_be_fast, node)));
    Some((wait.millis(), bench.call(|parts, node| parts.routing.next_advert(20, false, node).path)))
}

fn candidates(bench: &mut Bench, is_relay: bool) -> Vec<NodeId> {
    let all = bench.call(move |parts, node| {
        parts.routing.gradient.candidates(is_relay, &parts.routing.links, node)
    });
    all.iter().map(|it| it.id).collect()
}

#[test]
fn a_producer_starts_a_round_at_once_and_then_each_period_for_30_periods() {
    let mut bench = Bench::new();
    bench.call(|parts, node| parts.routing.gradient.serve(node));
    let mut round = 0;
    while let Some((wait, Some(path))) = next_advert(&mut bench, false) {
        round += 1;
        assert!(if round == 1 { wait == 0 } else { (950..1050).contains(&wait) });
        assert_eq!((path.producer, path.round, path.cost, path.busiest), (OWN, round, 0, 20));
    }
    assert!((31_000..32_050).contains(&bench.cx.now.millis()));
    assert_eq!(bench.wait_for(ADVERTISE), None);
}

#[test]
fn rounds_are_three_times_as_fast_for_two_periods_after_a_request() {
    let mut bench = Bench::new();
    bench.call(|parts, node| parts.routing.gradient.serve(node));
    next_advert(&mut bench, true);
    while bench.cx.now < ms(3000) {
        assert!((330..430).contains(&next_advert(&mut bench, true).unwrap().0));
    }
    assert!((950..1050).contains(&next_advert(&mut bench, true).unwrap().0));
}

#[test]
fn a_node_forwards_a_round_after_20_ms_for_each_transmission_of_its_link() {
    for (delivery, least) in [(1.0, 20), (0.25, 80), (0.01, 250)] {
        let mut bench = Bench::new();
        bench.call(move |parts, node| parts.routing.gradient.hear(path(1, 0), delivery, node));
        assert!((least..least + 15).contains(&next_advert(&mut bench, false).unwrap().0));
    }
}

#[test]
fn a_node_forwards_each_round_once_with_its_own_cost_and_the_busiest_mark() {
    let mut bench = Bench::new();
    let mut forwarded = |round, busiest| {
        bench.hear_advert(
            1,
            Advert { path: Some(Path { busiest, ..path(round, 20) }), ..advert(0.0) },
        );
        let own = next_advert(&mut bench, false)?.1.unwrap();
        Some((own.round, own.cost, own.busiest))
    };
    assert_eq!(forwarded(5, 10), Some((5, 34, 20)));
    assert_eq!(forwarded(5, 10), None);
    assert_eq!(forwarded(4, 10), None);
    assert_eq!(forwarded(6, 70), Some((6, 34, 70)));
}

#[test]
fn a_relay_uses_only_paths_that_are_cheaper_or_newer_than_its_own() {
    let mut bench = Bench::new();
    assert_eq!(bench.learn_path(1, path(5, 20)).unwrap().cost, 34);
    for (id, round, cost) in [(2, 5, 33), (3, 5, 34), (4, 6, 90), (5, 3, 10), (6, 2, 10)] {
        bench.hear_advert(id, Advert { path: Some(path(round, cost)), ..advert(0.0) });
    }
    assert_eq!(candidates(&mut bench, true), [1, 2, 4, 5]);
    assert_eq!(candidates(&mut bench, false), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_path_is_valid_for_five_and_a_half_periods_after_its_round() {
    let mut bench = Bench::new();
    bench.learn_path(1, path(5, 20));
    let is_valid = |now| bench.parts().routing.gradient.path(ms(now)).is_some();
    assert_eq!([6499, 6500].map(is_valid), [true, false]);
}

#[test]
fn a_node_offers_its_path_within_20_ms_but_not_twice_in_300_ms() {
    let mut bench = Bench::new();
    for (pause, offers) in [(Time::ZERO, true), (ms(299), false), (ms(1), true)] {
        bench.wait(pause);
        bench.call(|parts, node| parts.routing.gradient.offer_path(node));
        assert_eq!(next_advert(&mut bench, false).is_some_and(|(wait, _)| wait < 20), offers);
    }
}
