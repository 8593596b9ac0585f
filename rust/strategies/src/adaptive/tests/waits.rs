//! A slot is 700 µs. A Data of 1,100 bytes takes 1,100 + 260 µs.

use super::bench::{Bench, micros, ms};
use crate::adaptive::flow::Turn;
use crate::adaptive::waits::Round;

/// The waits for Data and for an Interest, in slots.
fn slots(turn: Turn) -> [f64; 2] {
    [turn.data_wait, turn.interest_wait].map(|wait| micros(wait) as f64 / 700.0)
}

fn timeout_micros(round: Round) -> i64 {
    micros(Bench::new().call(move |parts, node| parts.waits.round_timeout(&round, node)))
}

#[test]
fn the_nearest_holder_answers_first_and_then_the_farthest_relay_forwards() {
    let bench = Bench::new();
    let turns = [0, 1, 2].map(|index| slots(bench.parts().waits.turn_as_relay(index, 3, ms(0))));
    assert_eq!(turns, [[0.0, 5.5], [1.0, 4.5], [2.0, 3.5]]);
}

#[test]
fn after_data_the_holder_nearest_to_the_consumer_goes_first() {
    let bench = Bench::new();
    let turns =
        [5.0, 0.6, 0.0, -5.0].map(|lead| slots(bench.parts().waits.turn_after_data(lead, ms(0))));
    assert_eq!(turns, [[1.0, 12.0], [2.5, 10.5], [4.0, 9.0], [7.0, 6.0]]);
    // An unasked repeat waits for even the last holder.
    assert_eq!(slots(bench.parts().waits.turn_of_repeat(ms(0)))[0], 8.0);
}

#[test]
fn in_a_flood_every_store_answers_before_any_node_forwards() {
    let mut bench = Bench::new();
    for _ in 0..100 {
        let [data, interest] = slots(bench.call(|parts, node| parts.waits.turn_in_flood(node)));
        assert!(data <= 3.0 && (3.0..=15.0).contains(&interest));
    }
}

#[test]
fn a_round_timeout_grows_with_the_cost_the_chunks_the_load_and_the_failures() {
    let round = || Round { chunks: 1, cost: 2.0, busy: 0.0, failures: 0 };
    // Each transmission gets 3,500 µs, and 0.4 · 1,360 = 544 µs for each chunk.
    assert_eq!(timeout_micros(round()), 2 * (3500 + 544));
    assert_eq!(timeout_micros(Round { chunks: 10, ..round() }), 2 * (3500 + 5440));
    assert_eq!(timeout_micros(Round { busy: 0.5, ..round() }), 2 * (4 * 3500 + 2 * 544));
    // 8,088 · 1.1².
    assert_eq!(timeout_micros(Round { failures: 2, ..round() }), 9786);
}

#[test]
fn a_round_timeout_has_limits() {
    let round = |chunks, busy| Round { chunks, cost: 50.0, busy, failures: 0 };
    assert_eq!(timeout_micros(round(1, 0.0)), 7 * (3500 + 544));
    assert_eq!(timeout_micros(round(64, 0.0)), 220_000);
    assert_eq!(timeout_micros(round(64, 0.5)), 4 * 220_000);
    assert_eq!(timeout_micros(round(64, 1.0)), 1_500_000);
}

#[test]
fn an_acknowledgement_gets_eight_slots_and_a_data_of_idle_time() {
    let mut bench = Bench::new();
    for (busy, least) in [(0.0, 6960), (0.5, 2 * 6960), (1.0, 10 * 6960)] {
        let timeout = bench.call(move |parts, node| parts.waits.ack_timeout(busy, node));
        assert!((least..=least * 5 / 4).contains(&micros(timeout)));
    }
}

#[test]
fn floods_back_off_from_60_to_400_ms() {
    let mut bench = Bench::new();
    for (failures, least) in [(0, 60), (2, 135), (200, 400)] {
        let timeout = bench.call(move |parts, node| parts.waits.flood_timeout(failures, node));
        assert!((least..=least * 3 / 2).contains(&timeout.millis()));
    }
}
