//! The contents that a node advertises, so that a neighbour asks its store and not the producer.

use vndn_core::engine::mix;
use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{ContentId, Name, Time};

use super::links::Link;
use super::wire::Listing;

/// An advert lists at most this many contents, which take 192 bytes.
const MAX_LISTINGS: usize = 64;
const TENTH_OF_S: Time = Time::from_millis(100);

pub fn key(content: ContentId) -> [u8; 2] {
    (mix(content.0.into()) as u16).to_be_bytes()
}

/// The contents of which the store has every chunk.
pub fn of_store(info: &NodeInfo, node: &Node) -> Vec<Listing> {
    let listing = |first: Name| {
        let mut chunks = (0..info.chunks(first.content)).map(|chunk| Name { chunk, ..first });
        let until =
            chunks.try_fold(Time::MAX, |until, it| Some(until.min(node.serves_until(it)?)))?;
        let tenths = ((until - node.now()).nanos() / TENTH_OF_S.nanos()).clamp(0, u8::MAX.into());
        (tenths > 0).then(|| Listing { key: key(first.content), tenths_of_s: tenths as u8 })
    };
    node.cached().filter(|it| it.chunk == 0).filter_map(listing).take(MAX_LISTINGS).collect()
}

/// Whether the neighbour has listed the content of this key, and its copy is still fresh.
pub fn has(link: &Link, key: [u8; 2], now: Time) -> bool {
    let is_fresh = |it: &Listing| now < link.advertised + TENTH_OF_S * f64::from(it.tenths_of_s);
    link.advert.listings.iter().any(|it| it.key == key && is_fresh(it))
}
