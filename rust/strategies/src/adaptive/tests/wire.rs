use vndn_core::Name;

use crate::adaptive::wire::{self, Batch, Header, NextHops, Progress};

fn chunks(first: u32, later: u64) -> Vec<u32> {
    let header = Header { label: [0; 2], round: 0, depth: 0 };
    let batch = Batch { header, next_hops: NextHops::ToStore(vec![]), retry_bound: None, later };
    batch.chunks(Name::new(1, first)).collect()
}

#[test]
fn a_cost_is_rounded_up_to_tenths() {
    assert_eq!([0.0, 1.01, 2.5].map(wire::cost_of), [0, 11, 25]);
    assert_eq!(wire::transmissions(25), 2.5);
}

#[test]
fn a_bitmap_holds_the_next_64_chunks() {
    let bits = wire::bits(10, [11, 13, 74, 75].into_iter());
    assert_eq!(bits, 1 << 63 | 0b101);
    assert_eq!(chunks(10, bits), [10, 11, 13, 74]);
}

#[test]
fn a_bitmap_ends_at_the_last_chunk_number() {
    assert_eq!(chunks(u32::MAX - 1, 0b111), [u32::MAX - 1, u32::MAX]);
}

#[test]
fn progress_has_all_chunks_before_the_first_missing_and_the_marked_ones_after_it() {
    let progress = Progress { first_missing: 2, later: 1 << 63 | 0b10 };
    assert_eq!((0..200).filter(|&it| progress.has(it)).collect::<Vec<_>>(), [0, 1, 4, 66]);
}
