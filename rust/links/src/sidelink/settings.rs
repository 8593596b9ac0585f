//! The section `[sidelink]`, and what follows from it and the radio.

use vndn_core::Time;
use vndn_core::keys::Values;

use super::blocks::{Pool, RESOURCE_BLOCKS};
use crate::radio::Radio;

pub const NAME: &str = "lte-v2x";
/// A transmission is left out where its mean power is this far below the noise of 10 blocks.
const FELT_BELOW_NOISE_DB: f64 = 10.0;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Keys => on_roads(), idle_if(is_off, "`radio.technology` is another") {
        /// 3GPP has 1, 3, 5, 8 or 10 subchannels, and the published curves 2 or 4.
        subchannels: u8 = 5 => among(&[1, 2, 3, 4, 5, 8, 10]);
        /// A weaker transmission is not received, and reserves nothing.
        sensing_dbm: f64 = -90.5 => within(-140, 0);
        /// If false, a node picks its resources at random.
        sensing: bool = true;
        /// If false, periodic messages are sent one by one too.
        reservations: bool = true;
        /// The chance that a reservation is kept when its counter has run out.
        keep_probability: f64 = 0.0 => within(0, 0.8);
        /// A packet that is not periodic goes within this time. 3GPP's least is 0.02.
        window: f64 = 0.02 => within(0.001, 0.1);
    }
}

fn is_off(run: &Values) -> bool {
    !run.is("radio.technology", NAME)
}

/// What all nodes have in common.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How the channel is divided into subchannels.
    pub pool: Pool,
    /// The power of each transmission, however many subchannels it takes.
    pub power_dbm: f64,
    /// The noise power over the whole channel.
    pub noise_dbm: f64,
    /// A weaker transmission is not received, and its reservation is ignored.
    pub sensing_dbm: f64,
    /// A transmission has no effect beyond this distance.
    pub horizon_m: f32,
    /// A packet that is not periodic goes within this many subframes, if the node has one free.
    pub window: i64,
    /// Whether nodes use sensing. If not, a node picks any resource of its window at random.
    pub senses: bool,
    /// Whether periodic packets get a reservation.
    pub reserves: bool,
    /// The chance that a node keeps a resource whose counter has run out.
    pub keep_probability: f64,
    /// The most packets that a node can queue.
    pub queue_frames: usize,
    /// A packet that would wait longer is dropped.
    pub queue_delay: Time,
}

impl Keys {
    pub fn window_subframes(&self) -> i64 {
        (self.window * 1e3).round() as i64
    }

    pub fn settings(&self, radio: &Radio) -> Settings {
        let least_noise_dbm =
            radio.noise_dbm() + 10.0 * libm::log10(10.0 / f64::from(RESOURCE_BLOCKS));
        let felt_dbm = least_noise_dbm.min(self.sensing_dbm) - FELT_BELOW_NOISE_DB;
        Settings {
            pool: Pool(self.subchannels),
            power_dbm: radio.budget_dbm(),
            noise_dbm: radio.noise_dbm(),
            sensing_dbm: self.sensing_dbm,
            horizon_m: radio.at_best().distance_at(felt_dbm) as f32,
            window: self.window_subframes(),
            senses: self.sensing,
            reserves: self.reservations,
            keep_probability: self.keep_probability,
            queue_frames: radio.queue_frames as usize,
            queue_delay: Time::from_secs(radio.queue_delay),
        }
    }
}
