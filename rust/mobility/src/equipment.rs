//! Which vehicles have a radio.

use rand::Rng as _;
use rand::seq::SliceRandom;
use vndn_core::Time;
use vndn_core::engine::{Purpose, mix, stream};
use vndn_inputs::trace::{Trace, Track};

/// The vehicles that come after the start draw for their radios in batches of this size.
const BATCH: usize = 20;

/// The share is exact among the vehicles that are there at the start. Who has a radio does not
/// depend on how long the run is, and has one under any greater share too. Gives the others.
pub fn keep_share(trace: &mut Trace, share: f64, seed: u64) -> Vec<Track> {
    if share >= 1.0 {
        return Vec::new();
    }
    let at_start = trace.tracks.iter().take_while(|it| it.first_seen() == Time::ZERO).count();
    let mut turns = (0..).flat_map(|batch| {
        let mut rng = stream(seed, Purpose::Equipment, batch);
        let (count, offset) = if batch == 0 { (at_start, 0.5) } else { (BATCH, rng.random()) };
        let mut turns: Vec<f64> =
            (0..count).map(|it| (it as f64 + offset) / count as f64).collect();
        turns.shuffle(&mut rng);
        turns
    });
    trace.retain("unequipped", |_| turns.next().is_some_and(|turn| turn <= share))
}

/// For a vehicle that only live traffic has.
pub fn has_radio(id: &str, share: f64, seed: u64) -> bool {
    let own_seed = id.bytes().fold(seed, |seed, byte| mix(seed ^ u64::from(byte)));
    stream(own_seed, Purpose::Equipment, 0).random::<f64>() < share
}
