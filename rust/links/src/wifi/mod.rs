//! IEEE 802.11p on a 10 MHz channel. ns-3 has its own MAC and PHY, and so has the fast engine. Both
//! take their numbers from here.

use serde::Deserialize;
use vndn_core::{Capabilities, Time};

use crate::radio::{Radio, WIFI};
use crate::technology::{self, Entry, Medium, Setup, Technology};

pub const ENTRY: Entry = Entry {
    name: WIFI,
    provides: Capabilities::UNICAST
        .union(Capabilities::PRIORITIES)
        .union(Capabilities::CONGESTION_CONTROL)
        .union(Capabilities::ERROR_TABLES),
    section: None,
    read: technology::read::<Wifi>,
};

/// The preamble and the SIGNAL field.
pub const HEADER: Time = Time::from_micros(40);

/// How a queue of the MAC competes for the medium. All three are in slots.
#[derive(Clone, Copy, Debug)]
pub struct Contention {
    /// The idle time before the backoff counts down, beyond SIFS.
    pub aifsn: u8,
    pub cw_min: u16,
    pub cw_max: u16,
}

impl Contention {
    /// Without EDCA.
    pub const DCF: Self = Self { aifsn: 2, cw_min: 15, cw_max: 1023 };
    /// Outside a BSS, for each access category from the lowest.
    pub const EDCA: [Self; 4] = [
        Self { aifsn: 9, cw_min: 15, cw_max: 1023 },
        Self { aifsn: 6, cw_min: 15, cw_max: 1023 },
        Self { aifsn: 3, cw_min: 7, cw_max: 15 },
        Self { aifsn: 2, cw_min: 3, cw_max: 7 },
    ];
}

/// The MAC header, LLC/SNAP and the checksum. EDCA adds its QoS field.
pub fn overhead_bytes(radio: &Radio) -> u32 {
    24 + 8 + 4 + if radio.edca { 2 } else { 0 }
}

/// The time of one transmission, as in ns-3, which rounds to symbols of 4 µs at any channel width.
#[inline]
pub fn airtime(rate_mbps: u32, mac_bytes: u32) -> Time {
    const SERVICE_AND_TAIL_BITS: u32 = 16 + 6;
    let symbols = (SERVICE_AND_TAIL_BITS + 8 * mac_bytes).div_ceil(4 * rate_mbps);
    HEADER + Time::from_micros(4 * i64::from(symbols))
}

#[derive(Deserialize)]
struct Wifi {}

impl Technology for Wifi {
    fn rate_bps(&self, radio: &Radio) -> f64 {
        f64::from(radio.rate_mbps) * 1e6
    }

    fn airtime(&self, radio: &Radio, bytes: u32) -> Time {
        airtime(radio.rate_mbps, bytes + overhead_bytes(radio))
    }

    fn medium(&self, _: Setup) -> Option<Box<dyn Medium>> {
        None
    }
}
