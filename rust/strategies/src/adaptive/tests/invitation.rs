use super::bench::{Bench, OWN, advert, data, interest, path};
use crate::adaptive::flow::Role;
use crate::adaptive::invitation::Heard;
use crate::adaptive::wire::{Batch, Cost, Header, NextHops};

/// The role that node 1 gives this node, by an Interest for the chunks 0 and 1.
fn role(bench: &mut Bench, next_hops: NextHops, retry_bound: Option<Cost>) -> Option<Role> {
    let header = Header { label: [1; 2], round: 1, depth: 0 };
    let batch = Batch { header, next_hops, retry_bound, later: 1 };
    bench.handle(move |handler, _| {
        let heard = Heard { interest: &interest(0), batch: &batch, from: 1 };
        handler.invitation(&heard).map(|(role, _)| role)
    })
}

#[test]
fn a_named_node_has_the_role_of_its_place_in_the_list() {
    for (next_hops, expected) in [
        (NextHops::ToProducer(vec![5, OWN]), Some(Role::Relay)),
        (NextHops::ToStore(vec![5, OWN]), Some(Role::Store)),
        (NextHops::ToStore(vec![5, OWN, 6, 7]), Some(Role::StoreRelay(vec![6, 7]))),
        (NextHops::ToProducer(vec![5]), None),
    ] {
        assert_eq!(role(&mut Bench::new(), next_hops, None), expected);
    }
}

#[test]
fn a_flood_is_for_nodes_with_no_path_or_one_below_its_bound() {
    let joins = |bench: &mut Bench, bound| {
        let flooder = Role::Flooder { bound, duplicates: 0 };
        role(bench, NextHops::Flood { bound, age_ms: 0 }, None) == Some(flooder)
    };
    let mut bench = Bench::new();
    assert!(joins(&mut bench, 1));
    // The node's own path costs 2 + 1 / 0.75, which is rounded up to 34 tenths.
    bench.learn_path(2, path(1, 20));
    assert_eq!([34, 35].map(|bound| joins(&mut bench, bound)), [false, true]);
}

#[test]
fn only_a_node_with_a_path_below_the_bound_of_a_retry_substitutes() {
    let mut bench = Bench::new();
    assert_eq!(role(&mut bench, NextHops::ToProducer(vec![5]), Some(100)), None);
    bench.learn_path(2, path(1, 20));
    let roles = [None, Some(34), Some(35)]
        .map(|bound| role(&mut bench, NextHops::ToProducer(vec![5]), bound));
    assert_eq!(roles, [None, None, Some(Role::Relay)]);
}

#[test]
fn an_unnamed_store_answers_if_it_has_every_chunk_and_a_fair_link() {
    let answers = |chunks, distance_m, offers, next_hops: fn(_) -> _| {
        let mut bench = Bench::new();
        bench.parts().config.offers = offers;
        bench.hear_advert(1, advert(distance_m));
        (0..chunks).for_each(|chunk| bench.store(data(chunk)));
        role(&mut bench, next_hops(vec![5]), None) == Some(Role::Store)
    };
    // exp(−1.5 (d / 200 m)²) is 0.25 at 192 m.
    assert!(answers(2, 190.0, true, NextHops::ToProducer));
    assert!(!answers(2, 195.0, true, NextHops::ToProducer));
    assert!(!answers(1, 190.0, true, NextHops::ToProducer));
    assert!(!answers(2, 190.0, false, NextHops::ToProducer));
    assert!(!answers(2, 190.0, true, NextHops::ToStore));
}
