use vndn_core::ContentId;

use super::bench::{CONTENT, flow, id, letters, ms};
use crate::adaptive::flow::{Flow, Flows, InterestState, NextPacket, Role, Turn, of_content};
use crate::adaptive::wire::{FlowId, Progress};

#[test]
fn progress_names_the_first_missing_chunk_and_marks_later_ones_that_have_arrived() {
    for (chunks, expected) in [("hmdmh", (1, 0b101)), ("m-m", (0, 0b1)), ("hsd", (3, 0))] {
        let progress = flow(Role::Relay, chunks).progress();
        assert_eq!((progress.first_missing, progress.later), expected, "{chunks}");
    }
}

#[test]
fn a_repair_sends_again_only_what_the_next_node_lacks() {
    let mut flow = flow(Role::Relay, "sssm");
    flow.note_progress(Progress { first_missing: 1, later: 0b1 }, 100);
    assert_eq!(letters(&flow), "dsdm");
    flow.repair();
    assert_eq!(letters(&flow), "dhdm");
}

#[test]
fn a_satisfied_chunk_is_wanted_again_only_by_a_node_that_data_has_not_reached() {
    for (depth, expected) in [(100, "dhs"), (99, "hhs")] {
        let mut flow = flow(Role::Relay, "sss");
        flow.note_progress(Progress { first_missing: 1, later: 0 }, 100);
        flow.renew_needs(0..2, depth);
        assert_eq!(letters(&flow), expected);
    }
}

#[test]
fn a_flow_sends_data_then_a_report_then_an_interest() {
    let next = |chunks, is_report_due, interest| {
        let turn = Turn::new(ms(0), ms(1), ms(2));
        Flow { is_report_due, interest, turn, ..flow(Role::Relay, chunks) }.next_packet()
    };
    assert_eq!(next("mh", true, InterestState::FIRST_TRY), Some((NextPacket::Data, ms(1))));
    assert_eq!(next("ms", true, InterestState::FIRST_TRY), Some((NextPacket::Report, ms(1))));
    assert_eq!(next("ms", false, InterestState::FIRST_TRY), Some((NextPacket::Interest, ms(2))));
    assert_eq!(next("ms", false, InterestState::Idle), None);
    assert_eq!(next("ds", false, InterestState::FIRST_TRY), None);
}

#[test]
fn only_a_single_sent_chunk_is_repeated() {
    for (chunks, repeats_left, expected) in
        [("s", 2, "h"), ("s", 0, "s"), ("ss", 2, "ss"), ("d", 2, "d")]
    {
        let mut flow = Flow { repeats_left, ..flow(Role::Relay, chunks) };
        let repeats = expected == "h";
        assert_eq!(flow.take_repeat(), repeats);
        assert_eq!(letters(&flow), expected);
        assert_eq!(flow.repeats_left, repeats_left - u8::from(repeats));
    }
}

#[test]
fn a_consumer_reports_unless_its_only_relay_has_answered_over_a_good_link() {
    let reports = |chunks, named, is_link_weak| {
        let mut flow =
            Flow { named, timeout: ms(10), rounds_without_data: 1, ..flow(Role::Consumer, chunks) };
        flow.receive(0, 7, is_link_weak);
        assert_eq!(flow.rounds_without_data, 0);
        flow.is_report_due
    };
    assert!(!reports("m", vec![7], false));
    assert!(reports("m", vec![7], true));
    assert!(reports("m", vec![6, 7], false));
    assert!(reports("mm", vec![7], false));
}

#[test]
fn an_interest_expires_after_its_lifetime_and_a_flow_after_3500_ms() {
    let mut flow = flow(Role::Relay, "mh");
    flow.drop_expired(ms(4000), ms(4999));
    assert_eq!((letters(&flow), flow.age(ms(4999))), ("mh".into(), ms(3999)));
    flow.drop_expired(ms(4000), ms(5000));
    assert_eq!(letters(&flow), "-h");
    assert_eq!([4499, 4500].map(|now| flow.is_stale(ms(now))), [false, true]);
}

#[test]
fn only_the_nodes_of_a_flood_carry_and_they_carry_only_interests() {
    let flooder = Role::Flooder { bound: 0, duplicates: 0 };
    for (role, expected) in [(flooder, "m-"), (Role::Carrier, "m-"), (Role::Relay, "--")] {
        let mut flow = flow(role, "mh");
        flow.keep_only_carried();
        assert_eq!(letters(&flow), expected);
    }
}

#[test]
fn a_fetch_that_starts_again_is_a_new_flow() {
    let mut flow = flow(Role::Consumer, "-m");
    assert!(flow.accepts(0));
    flow.receive(1, 7, false);
    assert_eq!([0, 1, 2].map(|chunk| flow.accepts(chunk)), [false, false, true]);
}

#[test]
fn the_flows_of_a_content_are_found_under_any_label() {
    let other = FlowId { content: ContentId(2), ..id(0) };
    let mut flows: Flows =
        [id(0), id(255), other].map(|id| (id, Flow::new(id, Role::Relay, 0, ms(0)))).into();
    assert_eq!(
        of_content(&mut flows, CONTENT).map(|it| it.id).collect::<Vec<_>>(),
        [id(0), id(255)]
    );
}
