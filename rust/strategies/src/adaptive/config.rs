use std::num::NonZeroU8;

use serde::{Deserialize, Serialize};

use crate::parts::Period;

vndn_core::bounded! {
    /// A number of relays. More than 4 would not fit in an Interest's field.
    pub struct RelayCount(u8) in 1..=4;
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default)]
pub struct Config {
    /// The time between a node's adverts, unless rounds are brisk.
    pub advert_period: Period,
    /// The most Data packets that are sent back to back.
    pub burst: NonZeroU8,
    /// How many relays an Interest may name.
    pub relays: RelayCount,
    /// List the store in adverts, so that a neighbour asks it before the producer.
    pub listings: bool,
    /// A store that overhears an Interest for its content answers without being named.
    pub offers: bool,
    /// On a quiet channel, flood an Interest that the known way has failed.
    pub floods: bool,
    /// On a quiet channel, how often a lone Data may be sent again over a weak link, unasked.
    pub repeats: u8,
    /// A relay sends again what the next one turns out to lack, without a new Interest.
    pub repairs: bool,
    /// A producer that is being asked advertises more often while its channel has room.
    pub brisk_rounds: bool,
    /// Keep silent during the bursts of other flows.
    pub yields: bool,
    /// Keep the Interest of a consumer that has no way, and ask for it when a way appears.
    pub carries: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            advert_period: Period(1.0),
            burst: const { NonZeroU8::new(64).unwrap() },
            relays: RelayCount(4),
            listings: true,
            offers: true,
            floods: true,
            repeats: 4,
            repairs: true,
            brisk_rounds: true,
            yields: true,
            carries: true,
        }
    }
}

impl Config {
    pub(super) fn most_relays(&self) -> usize {
        self.relays.0.into()
    }
}
