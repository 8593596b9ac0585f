//! One random stream per purpose and node, so that two policies run with one seed meet the same
//! traffic, requests and lifetimes.

use rand::SeedableRng;

/// A generator whose output is the same on every platform.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// What a stream is for. The numbers enter every result: never change one.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    /// The built-in road's vehicles, and SUMO's seed.
    Traffic = 1,
    /// When requests are made.
    RequestTimes = 2,
    /// Which contents the requests ask for.
    RequestContents = 3,
    /// Which nodes make the requests.
    RequestConsumers = 4,
    /// A content's FreshnessPeriod and phase.
    Lifetime = 5,
    /// Which producer of a wired topology has a content.
    Placement = 6,
    /// The nonces of Interests.
    Nonce = 7,
    /// A strategy's draws.
    Strategy = 8,
    /// The store's draw against an admission probability.
    Admission = 9,
    /// A policy's own draws.
    Policy = 10,
    /// The cache that a provider draws from the path.
    PathDraw = 11,
    /// The radio's fading.
    Fading = 12,
    /// The MAC's backoff.
    Medium = 13,
    /// A content's class.
    Class = 14,
    /// A content's place.
    Place = 15,
    /// How far a node's clock is off.
    ClockError = 16,
    /// The phase of the neighbour table's beacons.
    Beacon = 17,
    /// A consistency method's draws.
    Consistency = 18,
    /// When shot noise makes new contents.
    Births = 19,
    /// Which nodes are in a group, or run an application.
    Group = 20,
    /// Which vehicles have a radio.
    Equipment = 21,
    /// The numbers of shuffled contents.
    Shuffle = 22,
    /// An application's draws.
    Application = 23,
    /// The shadowing of links, and the vehicles that block them.
    Shadowing = 24,
    /// The error in a node's own position.
    PositionError = 25,
    /// When a node's congestion control measures the channel.
    CongestionControl = 26,
}

/// The stream for `purpose` at the node or content `index`.
pub fn stream(seed: u64, purpose: Purpose, index: u32) -> Rng {
    Rng::seed_from_u64(key(seed, purpose, index))
}

/// One number, uniform in 0..1, where a stream would cost too much.
#[inline]
pub fn share(seed: u64, purpose: Purpose, index: u32) -> f64 {
    (key(seed, purpose, index) >> 11) as i64 as f64 / (1_u64 << 53) as f64
}

#[inline]
fn key(seed: u64, purpose: Purpose, index: u32) -> u64 {
    mix(mix(seed) ^ ((purpose as u64) << 32 | u64::from(index)))
}

/// SplitMix64's output function: a random value that can be recomputed from its key.
#[inline]
pub fn mix(key: u64) -> u64 {
    let z = key.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
