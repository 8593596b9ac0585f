//! The whole sidelink, among nodes that stand on a line. A link loses 40 + 20 log d dB.

use vndn_channel::{BuildingLoss, Channel, End, Model, Propagation};
use vndn_core::{NodeId, Position};

use super::settings::Settings;
use super::*;
use crate::technology::Sent;

const SETTINGS: Settings = Settings {
    pool: Pool(4),
    power_dbm: 0.0,
    noise_dbm: -95.0,
    sensing_dbm: -100.0,
    horizon_m: 1e4,
    window: 20,
    senses: true,
    reserves: true,
    keep_probability: 0.0,
    queue_frames: 1000,
    queue_delay: Time::from_millis(500),
};

fn line(settings: Settings, places_m: &[f32]) -> Sidelink {
    let propagation = Propagation {
        model: Model::LogDistance,
        exponent: 2.0,
        reference_loss_db: 40.0,
        frequency_ghz: 5.9,
        heights_m: [1.5; 2],
        environment_height_m: 0.0,
        lorry_share: 0.0,
        shadowing_db: 0.0,
        building_loss: BuildingLoss::Fixed(0.0),
    };
    let channel = Channel::new(propagation, None, 1);
    let mut link = Sidelink::new(settings, channel, places_m.len(), 1, Time::ZERO..Time::MAX);
    (0..places_m.len()).for_each(|node| link.switch(node as NodeId, true));
    link.place(&mut |node| End {
        node,
        position: Position { x: places_m[node as usize], y: 0.0 },
        ..End::default()
    });
    link
}

/// Each of `senders` gets a packet every 100 ms. Returns each packet with its end in milliseconds.
fn run(
    link: &mut Sidelink,
    senders: u32,
    (bytes, kind): (u32, Option<u16>),
    rounds: i64,
) -> Vec<(i64, Sent)> {
    let mut all = Vec::new();
    for round in 0..=rounds {
        let now = Time::from_micros(100_000 * round + 500);
        while let Some(at) = link.next_time().filter(|&at| at <= now || round == rounds) {
            all.extend(link.step().map(|sent| (at.millis(), sent)));
        }
        if round < rounds {
            (0..senders).for_each(|node| assert!(link.send(node, bytes, kind, node, now)));
        }
    }
    all
}

fn share_heard(all: &[(i64, Sent)], by: NodeId) -> f64 {
    let others = all.iter().filter(|(_, sent)| sent.token != by);
    let heard = others.clone().filter(|(_, sent)| sent.receivers.iter().any(|(id, _)| *id == by));
    heard.count() as f64 / others.count() as f64
}

#[test]
fn a_lone_packet_follows_the_table_and_the_sensing_threshold() {
    // 10 blocks have a noise of −102 dBm. At 631 m the SNR is 6 dB, and at 1,100 m the power is
    // −100.8 dBm.
    let all = run(&mut line(SETTINGS, &[0.0, 631.0, 1100.0]), 1, (190, None), 4000);
    assert!((share_heard(&all, 1) - 0.6).abs() < 0.025);
    assert_eq!(share_heard(&all, 2), 0.0);
}

#[test]
fn a_split_packet_needs_every_fragment() {
    // At 293 m, 46 blocks have an SNR of 6 dB. 1,700 bytes make two such fragments.
    let mut link = line(SETTINGS, &[0.0, 293.5]);
    let all = run(&mut link, 1, (1700, None), 4000);
    assert!((share_heard(&all, 1) - 0.6 * 0.6).abs() < 0.025);
    assert_eq!(link.totals(), [16.0, 8.0]);
}

#[test]
fn a_one_shot_packet_waits_for_half_its_window() {
    let all = run(&mut line(SETTINGS, &[0.0, 10.0]), 1, (100, None), 2000);
    let waits_ms = || all.iter().map(|(end, sent)| end - sent.queued.millis());
    assert_eq!((waits_ms().min(), waits_ms().max()), (Some(2), Some(21)));
    assert!((waits_ms().sum::<i64>() as f64 / 2000.0 - 11.5).abs() < 0.4);
}

#[test]
fn a_periodic_packet_keeps_its_subframe_for_5_to_15_periods() {
    let lengths = |keep_probability| {
        let settings = Settings { keep_probability, ..SETTINGS };
        let all = run(&mut line(settings, &[0.0, 10.0]), 1, (190, Some(1)), 20_000);
        let runs = all[1..].chunk_by(|(earlier, _), (later, _)| later - earlier == 100);
        runs.map(<[_]>::len).collect::<Vec<_>>()
    };
    let (once, kept) = (lengths(0.0), lengths(0.8));
    let whole = &once[..once.len() - 1];
    assert_eq!((whole.iter().min(), whole.iter().max()), (Some(&5), Some(&15)));
    assert!(once.len().abs_diff(2000) < 60 && kept.len().abs_diff(400) < 50);
}

#[test]
fn sensing_keeps_neighbours_apart_and_half_duplex_remains() {
    let heard = |kind, senses| {
        let settings = Settings { window: 100, senses, ..SETTINGS };
        let places: Vec<f32> = (0..100).map(|it| 200.0 + it as f32 * 0.01).chain([0.0]).collect();
        let all = run(&mut line(settings, &places), 100, (190, kind), 300);
        share_heard(&all[3000..], 100)
    };
    // All arrive alike, so two in one resource are both lost. By chance alone, a packet is alone in
    // one of 400 with (399/400)^99 = 0.78. With reservations, only the tenth that choose anew can
    // meet, among 80 candidates: (79/80)^9 = 0.89 at the least.
    assert!((heard(None, false) - 0.78).abs() < 0.02);
    assert!(heard(Some(1), true) > 0.88);
    // One-shot packets all go for the same quiet fifth, down to (79/80)^99 = 0.29.
    assert!((0.29..0.6).contains(&heard(None, true)));
    // Two nodes share one of 20 subframes in about one round of 20.
    let all = run(&mut line(SETTINGS, &[0.0, 10.0]), 2, (100, None), 4000);
    let together = all.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    assert!(together.clone().count() > 100);
    assert!(together.flatten().all(|(_, sent)| sent.receivers.is_empty()));
}

#[test]
fn a_node_sends_one_block_a_subframe_and_drops_what_would_wait_too_long() {
    let mut link = line(Settings { queue_delay: Time::from_millis(50), ..SETTINGS }, &[0.0, 10.0]);
    assert_eq!((0..80).filter(|_| link.send(0, 100, None, 0, Time::ZERO)).count(), 50);
    let ends: Vec<i64> = run(&mut link, 0, (0, None), 0).iter().map(|(end, _)| *end).collect();
    assert_eq!(ends, (2..=51).collect::<Vec<_>>());
}
