//! The test road, with the built-in schemes and the names of their messages.

use vndn_core::Encoded;
use vndn_strategies::clusters::messages::{MergeAck, MergeRequest, RequestToCache, Sync};
use vndn_strategies::parts::NotFound;
pub use vndn_testing::{Frame, Road, Track, convoy, driving};
use vndn_world::Registry;

pub fn road(tracks: &[Track], settings: &[&str]) -> Road {
    let mut road = Road::with_tracks(&Registry::built_in(), tracks, settings);
    road.name_of = name_of;
    road
}

/// Periodic messages have none.
fn name_of(message: &Encoded) -> Option<&'static str> {
    let names = [
        message.get::<NotFound>().map(|_| "not-found"),
        message.get::<RequestToCache>().map(|_| "cache"),
        message.get::<Sync>().map(|_| "sync"),
        message.get::<MergeRequest>().map(|_| "merge"),
        message.get::<MergeAck>().map(|_| "ack"),
    ];
    names.into_iter().flatten().next()
}
