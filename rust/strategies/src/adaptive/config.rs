use std::num::NonZeroU8;

use crate::parts::Period;

vndn_core::bounded! {
    /// A number of relays. More than 4 would not fit in an Interest's field.
    pub struct RelayCount(u8) in 1..=4;
}

vndn_core::keys! {
    #[derive(Copy)]
    #[serde(default)]
    pub struct Config {
        /// The time between a node's adverts, unless rounds are brisk.
        advert_period: Period = Period(1.0);
        /// The most Data packets that are sent back to back.
        burst: NonZeroU8 = NonZeroU8::new(64).unwrap();
        /// How many relays an Interest may name.
        relays: RelayCount = RelayCount(4);
        /// List the store in adverts, so that a neighbour asks it before the producer.
        listings: bool = true;
        /// A store that overhears an Interest for its content answers without being named.
        offers: bool = true;
        /// On a quiet channel, flood an Interest that the known way has failed.
        floods: bool = true;
        /// On a quiet channel, how often a lone Data may be sent again over a weak link, unasked.
        repeats: u8 = 4;
        /// A relay sends again what the next one turns out to lack, without a new Interest.
        repairs: bool = true;
        /// A producer that is being asked advertises more often while its channel has room.
        brisk_rounds: bool = true;
        /// Keep silent during the bursts of other flows.
        yields: bool = true;
        /// Keep the Interest of a consumer that has no way, and ask for it when a way appears.
        carries: bool = true;
    }
}
