//! What is known above the MAC of how it will send a frame.

use vndn_core::engine::{Context, Outgoing};
use vndn_core::{AccessCategory, Packet, Time, wire};
use vndn_links::queue::Link;
use vndn_links::radio::Radio;
use vndn_links::technology::Technology;

use crate::scenario::Scenario;
use crate::schemes::ChosenApplication;

pub struct Mac {
    format: wire::Format,
    radio: Radio,
    pub technology: Box<dyn Technology>,
    /// Under EDCA, the category of each application's prefix. The first is also that of all other frames.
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
            radio: radio.clone(),
            technology: scenario.technology(),
            categories: radio.edca.then(|| applications.iter().map(category).collect()),
        }
    }

    /// The frame's size without the MAC's own bytes.
    #[inline]
    pub fn bytes(&self, frame: &Outgoing, cx: &Context) -> u32 {
        (self.format.encoded_bytes(&frame.packet, &cx.payloads) as u32).max(frame.least_bytes)
    }

    pub fn airtime_of(&self, bytes: u32) -> Time {
        self.technology.airtime(&self.radio, bytes)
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
