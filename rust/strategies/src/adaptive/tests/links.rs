//! A link of length d and range R delivers exp(−1.5 (d / R)²) on an idle channel.

use vndn_core::NodeId;

use super::bench::{Bench, advert, assert_near, ms};
use crate::adaptive::wire::Advert;

/// Node 1 advertises from 100 m, with a power that is `excess` thresholds above the threshold.
fn heard_with(excess: f32) -> Bench {
    let mut bench = Bench::new();
    bench.cx.radio.signal_mw = (1.0 + excess) * 1e-8;
    bench.hear_advert(1, advert(100.0));
    bench
}

fn delivery(bench: &mut Bench, id: NodeId) -> f32 {
    bench.call(move |parts, node| parts.routing.links.delivery_to(id, node))
}

#[test]
fn a_link_of_usual_power_has_the_usual_range() {
    // (200 m / 100 m)² = 4.
    let mut bench = heard_with(4.0);
    assert_near(bench.parts().routing.links.range_m(), 200.0);
    assert_near(delivery(&mut bench, 1), f32::exp(-1.5 / 4.0));
    assert_eq!(delivery(&mut bench, 2), 0.0);
}

#[test]
fn one_weak_frame_shows_a_weak_link() {
    // The sample is 100². The usual 200² moves 1% towards it, to 39,700, and counts as 0.2 frames.
    let mut bench = heard_with(1.0);
    let squared_range = (10_000.0 + 0.2 * 39_700.0) / 1.2;
    assert_near(delivery(&mut bench, 1), f32::exp(-1.5 * 10_000.0 / squared_range));
}

#[test]
fn a_strong_frame_counts_at_most_six_times_and_no_link_is_better_than_usual() {
    // 200² + 0.01 · (6 − 1) · 200² = 42,000.
    let mut bench = heard_with(1000.0);
    assert_near(delivery(&mut bench, 1), f32::exp(-1.5 * 10_000.0 / 42_000.0));
}

#[test]
fn a_half_busy_neighbour_doubles_the_exponent() {
    let mut bench = Bench::new();
    bench.hear_advert(1, Advert { busy: 50, ..advert(100.0) });
    assert_near(delivery(&mut bench, 1), f32::exp(-3.0 / 4.0));
}

#[test]
fn silence_and_unanswered_interests_count_against_a_link_until_it_is_heard() {
    let mut bench = Bench::new();
    bench.hear_advert(1, advert(0.0));
    // Two adverts are missed in three periods.
    bench.wait(ms(3000));
    assert_near(delivery(&mut bench, 1), f32::exp(-2.0 * 0.5));
    bench.parts().routing.links.note_unanswered(1);
    assert_near(delivery(&mut bench, 1), f32::exp(-2.0 * 0.5 - 0.3));
    bench.call(|parts, node| parts.routing.links.hear(1, node));
    assert_eq!(delivery(&mut bench, 1), 1.0);
}

#[test]
fn a_neighbour_is_forgotten_after_three_and_a_half_periods() {
    let bench = heard_with(4.0);
    let links = &mut bench.parts().routing.links;
    for (now, count) in [(4499, 1), (4500, 0)] {
        assert_eq!(links.live(ms(now)).count(), count);
        links.forget_silent(ms(now));
        assert_eq!(links.entries(), count);
    }
}

#[test]
fn a_distance_comes_from_the_advertised_motion_or_else_from_the_power() {
    let mut bench = Bench::new();
    let mut moving = advert(100.0);
    moving.motion.velocity.x = 10.0;
    bench.hear_advert(1, moving);
    bench.wait(ms(2000));
    // A margin of 20 dB means a tenth of the range.
    bench.cx.radio.signal_mw = 1e-6;
    for (id, expected) in [(1, 120.0), (2, 20.0)] {
        assert_near(
            bench.call(move |parts, node| parts.routing.links.distance_m(id, node)),
            expected,
        );
    }
}
