//! The causes that `vndn explain` can name.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    NoPath,
    NothingKept,
    Expired,
    FullQueue,
    Collisions,
    HopLimit,
    Deadline,
    ConsumerLeft,
    NeverSent,
    InterestLost,
    DataLost,
    LongWay,
}

impl Cause {
    /// Its name, what it means, and the scenario keys that bear on it.
    pub fn words(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::NoPath => (
                "no path",
                "No chain of radios joined the consumer to a producer.",
                &["rsu", "radio.power_dbm", "mobility.vehicles"],
            ),
            Self::NothingKept => (
                "empty stores",
                "A node on the way had heard a fresh copy, but the stores keep nothing. Such a request counts as slow at any delay.",
                &["cache.policy", "cache.capacity"],
            ),
            Self::Expired => (
                "expired copy",
                "The Data expired on its way to the consumer.",
                &["content.freshness", "cache.expiry"],
            ),
            Self::FullQueue => (
                "full queue",
                "The frames waited long for a saturated channel, or their queue dropped them.",
                &["workload.rate", "radio.queue_frames", "radio.queue_delay"],
            ),
            Self::Collisions => (
                "collisions",
                "Far fewer nodes heard the frames than would on a quiet channel.",
                &["workload.rate", "forwarding.strategy"],
            ),
            Self::HopLimit => (
                "hop limit",
                "The Interest had used its last hop before it came near a copy.",
                &["forwarding.hop_limit", "forwarding.strategy"],
            ),
            Self::Deadline => (
                "deadline",
                "The request was still making its way when its time ran out.",
                &["workload.deadline"],
            ),
            Self::ConsumerLeft => (
                "consumer left",
                "The vehicle left the road before its request was complete.",
                &["mobility.area"],
            ),
            Self::NeverSent => (
                "never sent",
                "The strategy, or the queue above the MAC, let no Interest out.",
                &["forwarding.strategy"],
            ),
            Self::InterestLost => (
                "Interest lost",
                "The Interest had hops left, but no node took it nearer to a copy.",
                &["forwarding.strategy", "radio.power_dbm"],
            ),
            Self::DataLost => (
                "Data lost",
                "A node answered, but the Data did not get all the way back.",
                &["forwarding.strategy", "radio.power_dbm"],
            ),
            Self::LongWay => (
                "long way",
                "No attempt failed, but the way to the copy took long.",
                &["cache.policy", "cache.capacity", "rsu"],
            ),
        }
    }
}
