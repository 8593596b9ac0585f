//! LTE-V2X mode 4 of 3GPP Release 14: vehicles pick their own subframes and subchannels.
//!
//! `mac` takes the packets. `blocks` splits one, `sensing` selects a resource, `reservation` keeps
//! it, and `air` decides who receives what. `docs/c-v2x.md` says what is left out.

mod air;
mod blocks;
mod mac;
mod reservation;
mod sensing;
mod settings;
#[cfg(test)]
mod tests;

use vndn_channel::ErrorTable;
use vndn_config::Section;
use vndn_core::{Capabilities, Time};

use self::blocks::{Coding, Pool, SUBFRAME};
use self::mac::Sidelink;
use self::settings::{Keys, NAME};
use crate::radio::{Fading, Radio};
use crate::technology::{self, Entry, Medium, Setup, Technology};

pub const ENTRY: Entry = Entry {
    name: NAME,
    provides: Capabilities::empty(),
    section: Some(|| Section::new("sidelink", "LTE-V2X mode 4, on 10 MHz.", Keys::keys())),
    read: technology::read::<Keys>,
};

impl Technology for Keys {
    /// The tables of block errors have the fading in them.
    fn adjust(&self, radio: &mut Radio) {
        radio.preamble_dbm = self.sensing_dbm;
        radio.carrier_sense_dbm = self.sensing_dbm;
        radio.sensitivity_dbm = self.sensing_dbm;
        radio.preamble_snr_db = -100.0;
        radio.fading = Fading::None;
        radio.errors = Some(ErrorTable(Coding::Dense.table().into()));
    }

    fn rate_bps(&self, _: &Radio) -> f64 {
        Pool(self.subchannels).rate_bps()
    }

    fn access_delay(&self) -> Time {
        SUBFRAME * (self.window_subframes() as f64 / 2.0)
    }

    fn airtime(&self, _: &Radio, bytes: u32) -> Time {
        SUBFRAME * Pool(self.subchannels).subframes(bytes)
    }

    fn medium(&self, setup: Setup) -> Option<Box<dyn Medium>> {
        let Setup { radio, channel, nodes, seed, measured } = setup;
        Some(Box::new(Sidelink::new(self.settings(radio), channel(), nodes, seed, measured)))
    }
}
