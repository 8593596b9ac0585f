//! What is known above the MAC of how it will send a frame.

use vndn_core::engine::{Context, Outgoing};
use vndn_core::{AccessCategory, Packet, Time};
use vndn_links::sidelink::{Pool, SUBFRAME};
use vndn_policies::queue::Link;

use crate::settings::{ChosenApplication, Radio, Scenario};
use crate::wire;

pub struct Mac {
    format: wire::Format,
    rate_mbps: u32,
    overhead_bytes: u32,
    /// On the sidelink.
    pool: Option<Pool>,
    /// Under EDCA, that of each application's prefix. The first is also that of all other frames.
    categories: Option<Vec<AccessCategory>>,
}

/// The application that a packet belongs to. It is 0 for the catalog, and for a scheme's messages.
pub fn prefix_of(packet: &Packet) -> u8 {
    match packet {
        Packet::Interest(interest) => interest.name.content.split().0,
        Packet::Data(data) => data.name.content.split().0,
        Packet::Message(message) => message.application().unwrap_or(0),
    }
}

/// What tells a message from those of other series, so that the sidelink can find its period.
pub fn kind_of(packet: &Packet) -> Option<u16> {
    let Packet::Message(message) = packet else { return None };
    Some(u16::from_be_bytes([*message.bytes().first()?, prefix_of(packet)]))
}

impl Mac {
    pub fn new(scenario: &Scenario, applications: &[ChosenApplication]) -> Self {
        let radio = &scenario.radio;
        let category = |it: &ChosenApplication| it.access_category.unwrap_or(radio.access_category);
        Self {
            format: scenario.wire_format(),
            rate_mbps: radio.rate_mbps,
            overhead_bytes: radio.mac_overhead_bytes(),
            pool: scenario.has_sidelink().then_some(Pool(scenario.sidelink.subchannels)),
            categories: radio.edca.then(|| applications.iter().map(category).collect()),
        }
    }

    /// Without the MAC's own.
    #[inline]
    pub fn bytes(&self, frame: &Outgoing, cx: &Context) -> u32 {
        (self.format.encoded_bytes(&frame.packet, &cx.payloads) as u32).max(frame.least_bytes)
    }

    pub fn airtime_of(&self, bytes: u32) -> Time {
        match self.pool {
            None => Radio::airtime(self.rate_mbps, bytes + self.overhead_bytes),
            Some(pool) => SUBFRAME * pool.subframes(bytes),
        }
    }

    #[inline]
    pub fn has_unicast(&self) -> bool {
        self.pool.is_none()
    }
}

impl Link for Mac {
    fn airtime(&self, frame: &Outgoing, cx: &Context) -> Time {
        self.airtime_of(self.bytes(frame, cx))
    }

    #[inline]
    fn category(&self, frame: &Outgoing) -> Option<AccessCategory> {
        let usual = self.categories.as_ref()?;
        frame.category.or(usual.get(usize::from(prefix_of(&frame.packet))).copied())
    }
}
