use vndn_core::Packet;

use super::bench::{Bench, flow, id, letters, path};
use crate::adaptive::flow::{Flow, InterestState, NextPacket, Role};
use crate::adaptive::scheduler::TIMEOUT;
use crate::adaptive::wire::{Batch, Burst, Cost, NextHops, Report, Status};

fn with_flow(role: Role, chunks: &str) -> Bench {
    let mut bench = Bench::new();
    bench.add(Flow { interest: InterestState::FIRST_TRY, ..flow(role, chunks) });
    bench
}

fn send(bench: &mut Bench, packet: NextPacket) {
    bench.handle(move |handler, flows| handler.send(flows.get_mut(&id(1)).unwrap(), packet));
}

fn ask(bench: &mut Bench) -> Batch {
    send(bench, NextPacket::Interest);
    let Some(Packet::Interest(sent)) = bench.sent() else { panic!("no Interest was sent") };
    sent.fields.get().unwrap()
}

#[test]
fn a_burst_sends_the_held_chunks_in_order_and_counts_down() {
    let mut bench = with_flow(Role::Relay, "hmhhh");
    bench.parts().config.burst = 3.try_into().unwrap();
    send(&mut bench, NextPacket::Data);
    let mut sent = Vec::new();
    while let Some(Packet::Data(data)) = bench.sent() {
        sent.push((data.name.chunk, data.fields.get::<Burst>().unwrap().left));
        bench.handle(|handler, flows| handler.continue_burst(flows));
    }
    assert_eq!(sent, [(0, 2), (2, 1), (3, 0)]);
    assert_eq!(letters(&bench.flow()), "smssh");
}

#[test]
fn with_no_path_a_relay_sends_a_nack_and_a_consumer_floods_for_one_chunk() {
    let mut bench = with_flow(Role::Relay, "mm");
    send(&mut bench, NextPacket::Interest);
    let Some(Packet::Message(sent)) = bench.sent() else { panic!("no message was sent") };
    assert!(matches!(sent.get::<Report>().unwrap().status, Status::Nack));
    let batch = ask(&mut with_flow(Role::Consumer, "mm"));
    assert_eq!(
        (batch.next_hops, batch.later),
        (NextHops::Flood { bound: Cost::MAX, age_ms: 0 }, 0)
    );
}

#[test]
fn an_interest_is_repeated_until_its_loss_is_unlikely_and_then_allows_substitutes() {
    let mut bench = with_flow(Role::Relay, "m");
    bench.learn_path(1, path(1, 20));
    let mut bounds = vec![ask(&mut bench).retry_bound];
    while bench.wait_for(TIMEOUT).is_some() {
        bench.handle(|handler, flows| handler.time_out(flows.get_mut(&id(1)).unwrap()));
        // Any frame of the relay makes its link perfect again, with a loss of 0.25.
        bench.call(|parts, node| parts.routing.links.hear(1, node));
        bounds.push(ask(&mut bench).retry_bound);
    }
    // 0.25³ is the first power below 0.03. A substitute may cost 0.9 · 3.4 transmissions.
    assert_eq!(bounds, [None, Some(0), Some(31)]);
}

#[test]
fn a_consumer_floods_after_three_rounds_or_less_often_as_the_channel_fills() {
    for (busy, expected) in [(0.1, vec![4, 5, 6, 7, 8]), (0.2, vec![6, 8]), (0.3, vec![])] {
        let mut bench = with_flow(Role::Consumer, "m");
        bench.learn_path(1, path(1, 20));
        bench.parts().load.set_busy_on_path(busy);
        let floods = (1..=8).filter(|_| {
            bench.flow().interest = InterestState::FIRST_TRY;
            matches!(ask(&mut bench).next_hops, NextHops::Flood { .. })
        });
        assert_eq!(floods.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_consumer_asks_the_sender_of_a_nack_again_in_its_fourth_round() {
    let mut bench = with_flow(Role::Consumer, "m");
    bench.parts().config.floods = false;
    bench.learn_path(1, path(1, 20));
    bench.flow().exclude(1);
    let is_named = [(); 4].map(|()| {
        bench.flow().interest = InterestState::FIRST_TRY;
        ask(&mut bench).next_hops.relays() == [1]
    });
    assert_eq!(is_named, [false, false, false, true]);
}
