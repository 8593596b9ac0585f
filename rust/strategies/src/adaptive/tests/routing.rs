use vndn_core::NodeId;

use super::bench::{Bench, CONTENT, advert, path};
use crate::adaptive::listings;
use crate::adaptive::routing::RouteQuery;
use crate::adaptive::wire::{Advert, Listing, NextHops};

fn store_at(x: f32) -> Advert {
    Advert { listings: vec![Listing { key: listings::key(CONTENT), tenths_of_s: 10 }], ..advert(x) }
}

fn next_hops(bench: &mut Bench, excluded: &'static [NodeId]) -> Option<NextHops> {
    let query = RouteQuery { content: CONTENT, is_relay: false, busy: 0.0, excluded };
    bench.call(move |parts, node| Some(parts.routing.route(&query, node)?.next_hops))
}

#[test]
fn a_listed_store_is_asked_if_it_saves_half_a_transmission() {
    for (cost, expected) in [(4, NextHops::ToProducer(vec![1])), (6, NextHops::ToStore(vec![2]))] {
        let mut bench = Bench::new();
        bench.learn_path(1, path(1, cost));
        bench.hear_advert(2, store_at(0.0));
        assert_eq!(next_hops(&mut bench, &[]), Some(expected));
    }
}

#[test]
fn an_excluded_neighbour_is_never_named() {
    let mut bench = Bench::new();
    bench.learn_path(1, path(1, 50));
    bench.hear_advert(2, store_at(0.0));
    assert_eq!(next_hops(&mut bench, &[2]), Some(NextHops::ToProducer(vec![1])));
    assert_eq!(next_hops(&mut bench, &[1, 2]), None);
}

#[test]
fn a_neighbour_between_the_node_and_a_distant_store_relays() {
    let mut bench = Bench::new();
    for (id, advert) in [(1, advert(-20.0)), (2, advert(120.0)), (3, store_at(240.0))] {
        bench.hear_advert(id, advert);
    }
    assert_eq!(next_hops(&mut bench, &[]), Some(NextHops::ToStore(vec![2, 3])));
}
