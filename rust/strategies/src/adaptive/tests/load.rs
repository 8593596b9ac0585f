use super::bench::{Bench, assert_near, ms};
use crate::adaptive::load::SAMPLE;

fn started() -> Bench {
    let mut bench = Bench::new();
    bench.cx.radio.is_busy = true;
    bench.call(|parts, node| parts.load.start(node));
    assert!(bench.wait_for(SAMPLE).unwrap() < ms(25));
    bench
}

#[test]
fn the_busy_ratio_is_a_moving_average_of_a_sample_every_25_ms() {
    let mut bench = started();
    for sample in 0..30 {
        bench.cx.radio.is_busy = sample < 20;
        bench.call(|parts, node| parts.load.sample(true, node));
        assert_eq!(bench.wait_for(SAMPLE), Some(ms(25)));
    }
    // (1 − 0.97²⁰) · 0.97¹⁰ = 0.4562 · 0.7374.
    assert_near(bench.parts().load.busy(), 0.3364);
    assert_eq!(bench.parts().load.percent(), 33);
}

#[test]
fn sampling_starts_once_and_ends_with_the_activity() {
    let mut bench = started();
    for _ in 0..2 {
        bench.call(|parts, node| parts.load.start(node));
    }
    // Only the first of these two alarms takes a sample.
    for _ in 0..2 {
        bench.call(|parts, node| parts.load.sample(false, node));
    }
    assert_eq!(bench.wait_for(SAMPLE), None);
    assert_near(bench.parts().load.busy(), 0.03);
}

#[test]
fn the_busiest_channel_is_the_own_or_one_on_the_path() {
    let mut bench = started();
    bench.call(|parts, node| parts.load.sample(false, node));
    for (on_path, expected) in [(0.01, 0.03), (0.5, 0.5)] {
        bench.parts().load.set_busy_on_path(on_path);
        assert_near(bench.parts().load.busiest(), expected);
    }
}
