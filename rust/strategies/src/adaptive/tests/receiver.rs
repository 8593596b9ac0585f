use vndn_core::NodeId;

use super::bench::{Bench, CONTENT, OWN, advert, flow, id, interest, letters};
use crate::adaptive::flow::{Flow, InterestState, Role};
use crate::adaptive::invitation::Heard;
use crate::adaptive::wire::{Batch, Cost, Depth, Header, NextHops, Report, Status};

/// Node 1, which is 100 m away, asks for the chunks 0 and 2. Says whether the forwarder takes it.
fn hear(bench: &mut Bench, round: u8, depth: Depth, next_hops: NextHops) -> bool {
    bench.hear_advert(1, advert(100.0));
    let header = Header { label: id(1).label, round, depth };
    let batch = Batch { header, next_hops, retry_bound: None, later: 0b10 };
    bench.handle(move |handler, flows| {
        handler.hear_interest(flows, &Heard { interest: &interest(0), batch: &batch, from: 1 })
    })
}

fn naming(relay: NodeId) -> NextHops {
    NextHops::ToProducer(vec![relay])
}

#[test]
fn a_named_relay_takes_each_chunk_once_and_lies_deeper_by_its_distance() {
    let mut bench = Bench::new();
    assert!(!hear(&mut bench, 1, 50, naming(5)));
    assert!(bench.parts().flows.is_empty());
    assert!(hear(&mut bench, 1, 50, naming(OWN)));
    assert!(!hear(&mut bench, 1, 50, naming(OWN)));
    let flow = bench.flow();
    assert_eq!((letters(&flow).as_str(), flow.depth, &flow.excluded[..]), ("t-t", 150, &[1][..]));
}

#[test]
fn rounds_wrap_around_and_an_older_one_is_ignored() {
    let mut bench = Bench::new();
    for (heard, current) in [(255, 255), (254, 255), (0, 0), (255, 0)] {
        hear(&mut bench, heard, 0, naming(OWN));
        assert_eq!(bench.flow().round, current);
    }
}

#[test]
fn one_copy_from_upstream_cancels_an_interest_and_two_cancel_a_flood() {
    for (next_hops, copies) in
        [(naming(OWN), 1), (NextHops::Flood { bound: Cost::MAX, age_ms: 0 }, 2)]
    {
        let mut bench = Bench::new();
        hear(&mut bench, 1, 0, next_hops.clone());
        for _ in 0..copies {
            assert_eq!(bench.flow().interest, InterestState::FIRST_TRY);
            hear(&mut bench, 1, 200, next_hops.clone());
        }
        assert_eq!(bench.flow().interest, InterestState::Idle);
    }
}

#[test]
fn a_nack_excludes_its_sender_and_only_that_of_a_named_relay_causes_a_new_try() {
    let mut bench = Bench::new();
    bench.add(Flow { named: vec![5], ..flow(Role::StoreRelay(vec![5]), "m") });
    for (from, expected) in [(4, InterestState::Idle), (5, InterestState::FIRST_TRY)] {
        let nack = Report::new(CONTENT, bench.flow().header(), Status::Nack);
        bench.handle(move |handler, flows| {
            handler.hear_report(flows.get_mut(&nack.flow()).unwrap(), &nack, from)
        });
        assert_eq!(bench.flow().interest, expected);
    }
    let flow = bench.flow();
    assert_eq!((&flow.role, &flow.excluded[..]), (&Role::Relay, &[4, 5][..]));
}
