use rand::{Rng as _, SeedableRng};
use vndn_bridge::host::{ProbeFrame, probe_radio};
use vndn_bridge::types::{Hop, HopKind, Point};
use vndn_channel::{End, ErrorTable};
use vndn_core::engine::Rng;
use vndn_core::{AccessCategory, Time};
use vndn_fast::radio::{Frame, Medium, Radio};
use vndn_links::radio::{self as settings, Fading};
use vndn_world::RadioTotals;

use crate::SIMULATOR;

const MS: i64 = 1_000_000;
/// With their user priorities in 802.1D.
const CATEGORIES: [(u8, AccessCategory); 4] = [
    (1, AccessCategory::Background),
    (0, AccessCategory::BestEffort),
    (5, AccessCategory::Video),
    (6, AccessCategory::Voice),
];

#[derive(Clone)]
struct Case {
    radio: settings::Radio,
    places: Vec<Point>,
    /// In order of time.
    frames: Vec<ProbeFrame>,
    seed: u64,
}

struct Heard {
    /// The receiver, and the time since the frame was queued.
    receptions: Vec<(u32, i64)>,
    /// The power of each reception.
    signals_dbm: Vec<f64>,
    /// For each frame that left a radio, the time since it was queued.
    departures_ns: Vec<i64>,
    busy_s: f64,
    airtime_s: f64,
}

impl Heard {
    fn at(&self, node: u32) -> f64 {
        self.receptions.iter().filter(|it| it.0 == node).count() as f64
    }

    fn mean_delay_ns(&self) -> f64 {
        mean(self.receptions.iter().map(|it| it.1 as f64))
    }
}

impl Case {
    fn on_a_line(places: &[f64], frames: impl IntoIterator<Item = ProbeFrame>) -> Self {
        let mut frames: Vec<ProbeFrame> = frames.into_iter().collect();
        frames.sort_by_key(|frame| frame.time);
        let places = places.iter().map(|&x| Point { x, y: 0.0 }).collect();
        Self { radio: settings::Radio::default(), places, frames, seed: 1 }
    }

    /// 100 nodes on the streets of a 1 km² grid, which each send at random, this often.
    fn on_the_grid(rate: f64, seconds: f64) -> Self {
        let mut rng = Rng::seed_from_u64(1);
        let frames: Vec<_> = (0..(100.0 * rate * seconds) as u32)
            .map(|turn| broadcast(MS + rng.random_range(0..(seconds * 1e9) as i64), turn % 100))
            .collect();
        let place = |node| {
            let (x, y) = (rng.random_range(0.0..1000.0), 250.0 * f64::from(rng.random_range(0..5)));
            if node % 2 == 0 { Point { x, y } } else { Point { x: y, y: x } }
        };
        Self { places: (0..100).map(place).collect(), ..Self::on_a_line(&[], frames) }
    }

    fn end(&self) -> i64 {
        self.frames.last().unwrap().time + 600 * MS
    }

    fn in_ns3(&self) -> Heard {
        let _alone = SIMULATOR.lock();
        let probe =
            probe_radio(&(&self.radio).into(), self.seed, &self.places, &self.frames, self.end())
                .unwrap();
        let receptions = probe
            .receptions
            .iter()
            .map(|it| (it.node, it.time - self.frames[it.frame as usize].time));
        let departures = probe.transmissions.iter();
        Heard {
            receptions: receptions.collect(),
            signals_dbm: probe.receptions.iter().map(|it| it.signal_dbm).collect(),
            departures_ns: departures
                .map(|it| it.time - self.frames[it.frame as usize].time)
                .collect(),
            busy_s: probe.totals.busy_s,
            airtime_s: probe.totals.airtime_s,
        }
    }

    fn in_fast(&self) -> Heard {
        let end = Time::from_nanos(self.end());
        let mut radio =
            Radio::new(&self.radio, None, self.places.len(), self.seed, Time::ZERO..end);
        (0..self.places.len() as u32).for_each(|node| radio.switch(node, true, Time::ZERO));
        radio.place(Time::ZERO, |node| End {
            node,
            position: self.places[node as usize].into(),
            ..End::default()
        });
        let (mut receptions, mut receivers) = (Vec::new(), Vec::new());
        let (mut signals_dbm, mut departures_ns) = (Vec::new(), Vec::new());
        for frame in self.frames.iter().map(Some).chain([None]) {
            let until = frame.map_or(end, |frame| Time::from_nanos(frame.time));
            while let Some(now) = radio.next_time().filter(|&at| at < until) {
                if let Some((_, queued)) = radio.step(&mut receivers) {
                    let queued = queued.nanos();
                    receptions.extend(receivers.iter().map(|&node| (node, now.nanos() - queued)));
                    let signal_mw = |&node| f64::from(radio.state(node, now).signal_mw);
                    signals_dbm.extend(receivers.iter().map(signal_mw).map(|it| 10.0 * it.log10()));
                    departures_ns.push(now.nanos() - queued);
                }
            }
            if let Some(&ProbeFrame { from, hop, bytes, priority, .. }) = frame {
                let to = (hop.kind == HopKind::Unicast).then_some(hop.to);
                let category =
                    CATEGORIES.iter().find(|it| self.radio.edca && it.0 == priority).map(|it| it.1);
                radio.send(Frame { from, to, bytes, category, payload: () }, until);
            }
        }
        let RadioTotals { busy_s, airtime_s } = radio.totals(end);
        Heard { receptions, signals_dbm, departures_ns, busy_s, airtime_s }
    }

    /// Fails unless the engines' values of each measure lie within its share of each other.
    #[track_caller]
    fn compare(&self, measures: &[(&str, Measure, f64)]) {
        self.compare_over(1, measures);
    }

    #[track_caller]
    fn compare_over(&self, seeds: u32, measures: &[(&str, Measure, f64)]) {
        let cases = (1..=seeds.into()).map(|seed| Self { seed, ..self.clone() });
        let (ns3, fast): (Vec<_>, Vec<_>) = cases.map(|it| (it.in_ns3(), it.in_fast())).unzip();
        for (name, measure, tolerance) in measures {
            let [expected, actual] = [&ns3, &fast].map(|all| mean(all.iter().map(measure)));
            println!("{name}: {expected:.3} in ns-3, {actual:.3} in fast");
            assert!(
                (actual / expected - 1.0).abs() <= *tolerance,
                "{name}: {actual} against {expected}"
            );
        }
    }
}

type Measure = fn(&Heard) -> f64;
const RECEPTIONS: Measure = |heard| heard.receptions.len() as f64;
const BUSY: Measure = |heard| heard.busy_s;
const AIRTIME: Measure = |heard| heard.airtime_s;
const DEPARTURE: Measure = |heard| mean(heard.departures_ns.iter().map(|&it| it as f64));
/// Above the threshold of reception.
const SIGNAL: Measure = |heard| mean(heard.signals_dbm.iter().map(|it| it + 82.0));
const TO_1: Hop = Hop { kind: HopKind::Unicast, to: 1 };

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn is_newer_ns3() -> bool {
    vndn_bridge::NS3_VERSION.and_then(|it| it.split('.').nth(1)?.parse().ok()) >= Some(44_u32)
}

fn broadcast(time: i64, from: u32) -> ProbeFrame {
    ProbeFrame {
        time,
        from,
        hop: Hop { kind: HopKind::Broadcast, to: 0 },
        bytes: 1100,
        priority: 0,
    }
}

#[test]
fn delivery_falls_with_distance_alike() {
    let places = [0.0, 50.0, 100.0, 150.0, 200.0, 250.0, 300.0, 350.0, 400.0, 450.0, 500.0, 600.0];
    let case = Case::on_a_line(&places, (1..=6000).map(|turn| broadcast(5 * MS * turn, 0)));
    let (ns3, fast) = (case.in_ns3(), case.in_fast());
    for node in 1..places.len() as u32 {
        let (expected, actual) = (ns3.at(node) / 6000.0, fast.at(node) / 6000.0);
        // Four standard deviations of the difference, which 0.5 dB would exceed.
        let noise = 4.0 * (2.0 * expected * (1.0 - expected) / 6000.0).sqrt();
        assert!(
            (actual - expected).abs() <= noise,
            "{actual} against {expected} at {} m",
            places[node as usize]
        );
    }
    // DIFS and the airtime, but for the light's own 1 µs.
    assert!((ns3.mean_delay_ns() - fast.mean_delay_ns()).abs() < 2000.0);
}

#[test]
fn a_lightly_loaded_grid_receives_alike() {
    let measures = [
        ("receptions", RECEPTIONS, 0.02),
        ("busy", BUSY, 0.04),
        ("delay", Heard::mean_delay_ns, 0.03),
        ("airtime", AIRTIME, 0.001),
        ("departure", DEPARTURE, 0.03),
        ("signal", SIGNAL, 0.02),
    ];
    Case::on_the_grid(3.0, 10.0).compare(&measures);
}

// One seed's receptions stray by over 1% here. The fast engine's are about 3% higher, since ns-3
// takes the medium for idle after some frames whose header it has lost.
#[test]
fn a_saturated_grid_receives_alike() {
    let measures = [
        ("receptions", RECEPTIONS, 0.04),
        ("busy", BUSY, 0.04),
        ("delay", Heard::mean_delay_ns, 0.15),
    ];
    Case::on_the_grid(20.0, 3.0).compare(&measures);
    Case::on_the_grid(60.0, 1.0).compare_over(4, &measures);
}

#[test]
fn hidden_terminals_collide_alike_and_terminals_that_sense_each_other_do_not() {
    let mut rng = Rng::seed_from_u64(1);
    let frames: Vec<_> = (0..4000)
        .map(|turn| broadcast(MS + rng.random_range(0..10_000 * MS), turn % 2 * 2))
        .collect();
    let share_received = |apart_m: f64| {
        let mut case = Case::on_a_line(&[0.0, apart_m / 2.0, apart_m], frames.clone());
        case.radio.fading = Fading::None;
        case.compare(&[("receptions in the middle", |heard| heard.at(1), 0.02)]);
        case.in_fast().at(1) / 4000.0
    };
    assert!(share_received(500.0) < 0.6 && share_received(200.0) > 0.95);
}

#[test]
fn unicast_is_retried_and_overheard_alike() {
    let frames = (1..=4000).map(|turn| ProbeFrame { hop: TO_1, ..broadcast(40 * MS * turn, 0) });
    let measures: [(&str, Measure, f64); 6] = [
        ("delivered", |heard| heard.at(1), 0.03),
        ("overheard", |heard| heard.at(2), 0.06),
        ("busy", BUSY, 0.03),
        ("airtime", AIRTIME, 0.03),
        ("delay", Heard::mean_delay_ns, 0.06),
        ("departure", DEPARTURE, 0.06),
    ];
    // From 3.44 on, ns-3 carries the contention window over from a frame that it has given up.
    // The fast engine starts afresh, as the ns-3 of every ndnSIM does.
    let count = if is_newer_ns3() { 4 } else { 6 };
    Case::on_a_line(&[0.0, 350.0, -400.0], frames).compare(&measures[..count]);
}

/// Unicasts over a poor link, faster than they can be sent, with a broadcast after each third.
fn overloaded_link(change: fn(&mut settings::Radio)) -> Case {
    let frame = |turn: i64| match broadcast(2 * MS * turn, 0) {
        frame if turn % 4 == 0 => frame,
        frame => ProbeFrame { hop: TO_1, ..frame },
    };
    let mut case = Case::on_a_line(&[0.0, 350.0, -50.0], (1..=8000).map(frame));
    change(&mut case.radio);
    case
}

#[test]
fn a_short_queue_drops_alike() {
    // The newer ns-3 has other rules for its contention window, as above.
    if is_newer_ns3() {
        return println!("skipped: ns-3.44 and later keep a wider contention window");
    }
    let measures = [
        ("receptions", RECEPTIONS, 0.04),
        ("airtime", AIRTIME, 0.03),
        ("departure", DEPARTURE, 0.05),
    ];
    overloaded_link(|radio| radio.queue_delay = 0.005).compare(&measures);
    overloaded_link(|radio| radio.queue_frames = 1).compare(&measures);
}

#[test]
fn an_addressee_forwards_without_a_backoff_and_an_overhearer_with_one() {
    // Between the end of the first frame, at 1,618 µs, and its acknowledgement.
    const REPLY_AFTER_NS: i64 = 1_630_000;
    for forwarder in [1, 2] {
        let frames = (1..=1000).map(|turn| 10 * MS * turn).flat_map(|time| {
            let reply = ProbeFrame { bytes: 100, ..broadcast(time + REPLY_AFTER_NS, forwarder) };
            [ProbeFrame { hop: TO_1, ..broadcast(time, 0) }, reply]
        });
        let mut case = Case::on_a_line(&[0.0, 100.0, -100.0], frames);
        case.radio.fading = Fading::None;
        let delay_at_sender = |heard: &Heard| {
            heard.receptions.iter().filter(|it| it.0 == 0).map(|it| it.1 as f64).sum::<f64>()
                / heard.at(0)
        };
        case.compare(&[("delay", delay_at_sender, 0.03)]);
    }
}

#[test]
fn signals_too_weak_alone_add_up_to_a_busy_channel() {
    // Each arrives in the middle at −90.2 dBm, and the four together at −84.2 dBm.
    let frames = (0..400).map(|turn| broadcast(5 * MS * i64::from(1 + turn / 4), 1 + turn % 4));
    let mut case = Case::on_a_line(&[0.0, 680.0, -680.0], frames);
    case.places.extend([680.0, -680.0].map(|y| Point { x: 0.0, y }));
    case.radio.fading = Fading::None;
    case.compare(&[("busy", BUSY, 0.02)]);
}

#[test]
fn on_a_long_road_every_part_hears_as_in_the_fast_engine() {
    // 30 km, which ns-3 serves with a channel for each stretch.
    let places: Vec<f64> = (-100..100).map(|node| 150.0 * f64::from(node)).collect();
    let mut rng = Rng::seed_from_u64(2);
    let frames = (0..8000).map(|turn| broadcast(MS + rng.random_range(0..1000 * MS), turn % 200));
    let case = Case::on_a_line(&places, frames);
    case.compare(&[("receptions", RECEPTIONS, 0.02), ("busy", BUSY, 0.04)]);
}

#[test]
fn each_access_category_waits_as_long_as_the_standard_says() {
    // SIFS, then AIFSN slots of 13 µs and half of CWmin, and 1,564 µs for the frame.
    for ((priority, _), idle_slots) in
        CATEGORIES.into_iter().zip([9.0 + 7.5, 6.0 + 7.5, 3.0 + 3.5, 2.0 + 1.5])
    {
        let mut case =
            Case::on_a_line(&[0.0, 10.0], vec![ProbeFrame { priority, ..broadcast(MS, 0) }; 250]);
        case.radio.edca = true;
        for heard in [case.in_ns3(), case.in_fast()] {
            let period_us = (heard.departures_ns[249] - heard.departures_ns[0]) as f64 / 249e3;
            let expected_us = 32.0 + 13.0 * idle_slots + 1564.0;
            assert!(
                (period_us - expected_us).abs() < 0.8 * idle_slots,
                "{period_us} at priority {priority}"
            );
        }
    }
}

#[test]
fn access_categories_share_a_busy_grid_alike() {
    let mut case = Case::on_the_grid(20.0, 3.0);
    case.radio.edca = true;
    for (turn, frame) in case.frames.iter_mut().enumerate() {
        frame.priority = CATEGORIES[turn % 4].0;
    }
    case.compare(&[
        ("receptions", RECEPTIONS, 0.04),
        ("busy", BUSY, 0.04),
        ("departure", DEPARTURE, 0.15),
    ]);
}

#[test]
fn the_queues_of_one_node_collide_and_recover_alike() {
    // Two frames at each instant, whose queues often count down to the same slot.
    let pair = |turn: i64| {
        [0, 1].map(|priority| ProbeFrame { priority, bytes: 100, ..broadcast(2 * MS * turn, 0) })
    };
    let mut case = Case::on_a_line(&[0.0, 10.0], (1..=2000).flat_map(pair));
    case.radio.edca = true;
    case.compare(&[("departure", DEPARTURE, 0.03)]);
}

#[test]
fn the_higher_rates_and_an_error_table_lose_frames_alike() {
    let frames = (1..=5000).map(|turn| ProbeFrame { hop: TO_1, ..broadcast(20 * MS * turn, 0) });
    let case = Case::on_a_line(&[0.0, 100.0, -200.0], frames);
    let table = Some(ErrorTable(vec![[15.0, 0.9], [30.0, 0.1]]));
    for (rate_mbps, errors) in [(18, None), (27, None), (6, table)] {
        let case = Case {
            radio: settings::Radio { rate_mbps, errors, ..case.radio.clone() },
            ..case.clone()
        };
        case.compare(&[("overheard", |heard| heard.at(2), 0.1), ("airtime", AIRTIME, 0.06)]);
    }
}
