use fearless_simd::Level;
use rand::Rng as _;
use vndn_channel::Model;
use vndn_core::Position;

use super::*;

pub fn radio() -> settings::Radio {
    settings::Radio::default()
}

fn at(node: NodeId, x: f32, y: f32) -> End {
    End { node, position: Position { x, y }, ..End::default() }
}

/// With all that a plain radio lacks.
fn real_radio() -> settings::Radio {
    let errors = Some(vndn_channel::ErrorTable::goubet(6));
    let dcc = vndn_links::queue::dcc::Method::Reactive;
    settings::Radio { model: Model::Highway, edca: true, errors, dcc, ..radio() }
}

/// Every reception among 300 nodes that move, come and go on a crowded channel, and the radio
/// once it has fallen silent.
fn crowd(settings: &settings::Radio, level: Level) -> (Vec<(Time, NodeId, u32)>, Radio<()>) {
    let mut radio = Radio::new(settings, None, 300, 1, Time::ZERO..Time::MAX);
    radio.air.level = level;
    let mut rng = stream(1, Purpose::Traffic, 0);
    let (mut heard, mut receivers) = (Vec::new(), Vec::new());
    for now in (0..1000).map(Time::from_millis) {
        while let Some(at) = radio.next_time().filter(|&at| at < now) {
            if radio.step(&mut receivers).is_some() {
                heard.extend(
                    receivers.iter().map(|&it| (at, it, radio.state(it, at).signal_mw.to_bits())),
                );
            }
        }
        if now > Time::from_millis(200) {
            continue;
        }
        radio.switch(rng.random_range(0..300), false, now);
        (0..20).for_each(|_| radio.switch(rng.random_range(0..300), true, Time::ZERO));
        let mut draw = || rng.random_range(-1500.0..1500.0);
        radio.place(now, |node| at(node, draw(), draw()));
        for from in (0..8).map(|_| rng.random_range(0..299)) {
            let category =
                [AccessCategory::Voice, AccessCategory::Background][now.millis() as usize % 2];
            let category = settings.edca.then_some(category);
            radio.send(
                Frame {
                    from,
                    to: (from % 3 == 0).then_some(from + 1),
                    bytes: 800,
                    category,
                    payload: (),
                },
                now,
            );
        }
    }
    (heard, radio)
}

#[test]
fn every_set_of_vector_instructions_gives_the_same_bits() {
    let best = Level::new();
    let mut levels = vec![Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        best.as_avx2().map(Level::Avx2).into_iter().chain(best.as_sse4_2().map(Level::Sse4_2)),
    );
    for settings in [radio(), real_radio()] {
        let heard = crowd(&settings, best).0;
        assert!(heard.len() > 2000, "{}", heard.len());
        levels.iter().for_each(|&level| assert!(crowd(&settings, level).0 == heard, "{level:?}"));
    }
}

#[test]
fn signals_that_outlast_a_move_leave_nothing_behind() {
    let widest = settings::Radio {
        power_dbm: 60.0,
        reference_loss_db: 0.0,
        loss_exponent: 6.0,
        sensitivity_dbm: -140.0,
        carrier_sense_dbm: -140.0,
        ..radio()
    };
    for settings in [radio(), real_radio(), widest] {
        let (radio, end) = (crowd(&settings, Level::new()).1, Time::from_millis(1000));
        assert_eq!(radio.next_time(), None);
        assert!(radio.macs.iter().all(|mac| mac.state == State::Idle && mac.waiting.is_empty()));
        assert!((0..300).all(|node| !radio.state(node, end).is_busy));
        assert_eq!(radio.totals(end).busy_s, radio.totals(end + end).busy_s);
        if settings.has_dcc() {
            let metered_s: f64 = (0..300).map(|node| radio.state(node, end).busy.secs()).sum();
            assert!((metered_s - radio.totals(end).busy_s).abs() < 1e-6);
        }
    }
}

#[test]
fn a_medium_that_is_only_reserved_is_not_busy() {
    let mut settings = settings::Radio::default();
    settings.fading = settings::Fading::None;
    let mut radio = Radio::new(&settings, None, 3, 1, Time::ZERO..Time::MAX);
    (0..3).for_each(|node| radio.switch(node, true, Time::ZERO));
    radio.place(Time::ZERO, |node| at(node, 50.0 * node as f32, 0.0));
    radio.send(Frame { from: 0, to: Some(1), bytes: 100, category: None, payload: () }, Time::ZERO);
    let mut busy = Vec::new();
    while let Some(now) = radio.next_time() {
        let has_ended = radio.step(&mut Vec::new()).is_some();
        busy.push((has_ended, radio.state(2, now).is_busy));
    }
    // The start, the preamble, and the end of the frame, which its acknowledgement follows.
    assert_eq!(busy[..3], [(false, false), (false, true), (true, false)]);
}
