//! The node checks the channel every 250 µs, from a random phase of 10 to 260 µs.

use vndn_core::Time;

use super::bench::{Bench, flow, id, micros, ms};
use crate::adaptive::flow::{Flow, InterestState, Role, Turn};
use crate::adaptive::scheduler::{TICK, TIMEOUT};

/// Adds a flow whose round began at `start_ms`, and which may send after this much idle time.
fn contend(bench: &mut Bench, label: u8, flow: Flow, start_ms: i64, wait: Time) {
    let turn = Turn::new(bench.cx.now, wait, wait);
    let interest = InterestState::FIRST_TRY;
    bench.add(Flow { id: id(label), round_start: ms(start_ms), turn, interest, ..flow });
    bench.call(move |parts, node| parts.scheduler.contend(&parts.flows[&id(label)], node));
}

/// The label of the next flow to get its turn by `until`. That flow is removed.
fn next_sender(bench: &mut Bench, until: Time) -> Option<u8> {
    while bench.cx.now < until {
        bench.wait_for(TICK)?;
        if let Some((id, _)) =
            bench.call(|parts, node| parts.scheduler.next_turn(&mut parts.flows, node))
        {
            bench.parts().flows.remove(&id);
            return Some(id.label[0]);
        }
    }
    None
}

#[track_caller]
fn assert_tick_after(bench: &Bench, millis: i64) {
    assert!((0..=510).contains(&micros(bench.cx.now - ms(millis))), "{}", bench.cx.now);
}

#[test]
fn the_order_is_reports_then_the_oldest_data_then_the_newest_interest_and_the_own_last() {
    let mut bench = Bench::new();
    let report = Flow { is_report_due: true, ..flow(Role::Consumer, "") };
    for (label, flow, start_ms) in [
        (1, flow(Role::Consumer, "m"), 990),
        (2, flow(Role::Relay, "m"), 900),
        (3, flow(Role::Relay, "m"), 950),
        (4, flow(Role::Relay, "h"), 950),
        (5, flow(Role::Relay, "h"), 900),
        (6, report, 900),
    ] {
        contend(&mut bench, label, flow, start_ms, Time::ZERO);
    }
    let order: Vec<u8> = std::iter::from_fn(|| next_sender(&mut bench, Time::MAX)).collect();
    assert_eq!(order, [6, 5, 4, 3, 2, 1]);
}

#[test]
fn a_turn_counts_only_idle_time() {
    let mut bench = Bench::new();
    contend(&mut bench, 1, flow(Role::Relay, "h"), 1000, ms(5));
    assert_eq!(next_sender(&mut bench, ms(1002)), None);
    bench.cx.radio.is_busy = true;
    assert_eq!(next_sender(&mut bench, ms(1022)), None);
    bench.cx.radio.is_busy = false;
    assert_eq!(next_sender(&mut bench, Time::MAX), Some(1));
    assert_tick_after(&bench, 1025);
}

#[test]
fn a_relay_gives_up_after_300_ms_and_a_consumer_does_not() {
    for (role, busy_until, sender) in
        [(Role::Relay, 1299, Some(1)), (Role::Relay, 1301, None), (Role::Consumer, 1301, Some(1))]
    {
        let mut bench = Bench::new();
        contend(&mut bench, 1, flow(role, "m"), 1000, Time::ZERO);
        bench.cx.radio.is_busy = true;
        next_sender(&mut bench, ms(busy_until));
        bench.cx.radio.is_busy = false;
        assert_eq!(next_sender(&mut bench, Time::MAX), sender);
    }
}

#[test]
fn the_mac_gets_the_next_frame_when_it_has_sent_the_last_or_after_500_ms() {
    for (is_sent, expected_ms) in [(true, 1010), (false, 1500)] {
        let mut bench = Bench::new();
        bench.parts().scheduler.hand_to_mac(ms(1000));
        contend(&mut bench, 1, flow(Role::Consumer, "m"), 1000, Time::ZERO);
        assert_eq!(next_sender(&mut bench, ms(1010)), None);
        if is_sent {
            bench.parts().scheduler.after_transmission();
        }
        assert_eq!(next_sender(&mut bench, Time::MAX), Some(1));
        assert_tick_after(&bench, expected_ms);
    }
}

#[test]
fn other_flows_keep_silent_until_2_ms_after_a_burst() {
    let mut bench = Bench::new();
    bench.parts().scheduler.reserve(id(2), ms(1010), ms(1000));
    // A shorter burst of another flow does not end the reservation.
    bench.parts().scheduler.reserve(id(3), ms(1005), ms(1000));
    for label in [1, 2] {
        contend(&mut bench, label, flow(Role::Relay, "h"), 1000, Time::ZERO);
    }
    for (label, expected_ms) in [(2, 1000), (1, 1012)] {
        assert_eq!(next_sender(&mut bench, Time::MAX), Some(label));
        assert_tick_after(&bench, expected_ms);
    }
}

#[test]
fn timeouts_come_in_order_and_not_early() {
    let mut bench = Bench::new();
    for (label, at) in [(1, 1020), (2, 1010)] {
        bench.call(move |parts, node| parts.scheduler.time_out_at(ms(at), id(label), node));
    }
    for label in [2, 1] {
        assert_eq!(bench.wait_for(TIMEOUT), Some(ms(10)));
        let scheduler = &mut bench.parts().scheduler;
        assert_eq!(scheduler.next_timeout(bench.cx.now), Some(id(label)));
        assert_eq!(scheduler.next_timeout(bench.cx.now), None);
    }
}
