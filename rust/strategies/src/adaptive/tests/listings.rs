use vndn_core::{ContentId, Data, Name};

use super::bench::{Bench, CONTENT, advert, data, ms};
use crate::adaptive::listings;
use crate::adaptive::wire::{Advert, Listing};

/// The lifetime of each listed content, in tenths of a second.
fn listed(bench: &mut Bench) -> Vec<u8> {
    let all = bench.call(|parts, node| listings::of_store(&parts.info, node));
    all.iter().map(|it| it.tenths_of_s).collect()
}

#[test]
fn a_content_is_listed_when_it_is_whole_and_until_its_first_chunk_expires() {
    let mut bench = Bench::new();
    bench.store(data(0).with_version(ms(1000), Some(ms(5000))));
    assert_eq!(listed(&mut bench), []);
    bench.store(data(1).with_version(ms(1000), Some(ms(1250))));
    assert_eq!(listed(&mut bench), [12]);
    bench.wait(ms(1200));
    assert_eq!(listed(&mut bench), []);
}

#[test]
fn an_advert_lists_at_most_64_contents_for_at_most_255_tenths() {
    let mut bench = Bench::new();
    for number in 0..2 * 70 {
        bench.store(Data::new(Name::new(1 + number / 2, number % 2), None));
    }
    assert_eq!(listed(&mut bench), [255; 64]);
}

#[test]
fn a_listing_holds_for_its_own_content_and_lifetime() {
    let mut bench = Bench::new();
    let listing = Listing { key: listings::key(CONTENT), tenths_of_s: 5 };
    bench.hear_advert(1, Advert { listings: vec![listing], ..advert(0.0) });
    let parts = bench.parts();
    let has = |content, now| {
        listings::has(parts.routing.links.get(1).unwrap(), listings::key(content), ms(now))
    };
    assert!(has(CONTENT, 1499));
    assert!(!has(CONTENT, 1500));
    assert!(!has(ContentId(2), 1000));
}
