//! Packets on the air: their size as NDN TLV, and the bytes of their per-hop fields.

mod codec;
#[rustfmt::skip]
#[allow(dead_code)]
mod constants;
mod signature;

use crate::base::{Position, Time};
use crate::packet::{Data, Interest, MOST_APPLICATIONS, Name, Packet, Payloads};

pub use self::codec::{
    FieldError, decode_data_fields, decode_interest_fields, decode_message, encode_fields,
};
pub use self::signature::Signature;

use self::constants::{VNDN_NAME_PREFIX, VNDN_SIGNATURE_BYTES, VNDN_TIMESTAMP_BYTES};

/// The first component of the catalog's names.
pub const CATALOG_PREFIX: &[u8] = VNDN_NAME_PREFIX.split_at(VNDN_NAME_PREFIX.len() - 1).0;

/// NDN leaves an InterestLifetime of this value out.
const DEFAULT_INTEREST_LIFETIME: Time = Time::from_millis(4000);

const PLACE_BYTES: usize = 8;

/// The value of the name component that says a content's place.
pub fn place_component(Position { x, y }: Position) -> [u8; PLACE_BYTES] {
    (u64::from(x.to_bits()) << 32 | u64::from(y.to_bits())).to_be_bytes()
}

/// What all packets of a run have in common.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// The payload of a chunk of the catalog.
    pub chunk_bytes: usize,
    /// The InterestLifetime.
    pub interest_lifetime: Time,
    /// Whether Interests for the catalog have MustBeFresh.
    pub must_be_fresh: bool,
    /// Whether the catalog's names have a component for the content's place.
    pub has_places_in_names: bool,
    /// The signature of every Data.
    pub signature: Signature,
    /// The length of each application's name, which is its prefix.
    pub prefix_bytes: [u8; MOST_APPLICATIONS],
}

impl Format {
    /// The size of the NDNLPv2 packet. ndnSIM checks every frame that it encodes against this.
    pub fn encoded_bytes(&self, packet: &Packet, payloads: &Payloads) -> usize {
        let fragment = match packet {
            Packet::Interest(interest) => tlv(self.interest_bytes(interest)),
            Packet::Data(data) => tlv(self.data_bytes(data, payloads)),
            Packet::Message(_) => 0,
        };
        let header_bytes = match packet {
            Packet::Message(message) => message.bytes().len(),
            _ => encode_fields(packet).len(),
        };
        let header = match header_bytes {
            0 => 0,
            // Its type takes three bytes.
            fields => tlv(fields) + 2,
        };
        tlv(header + fragment)
    }

    fn interest_bytes(&self, interest: &Interest) -> usize {
        let lifetime = match interest.lifetime_or(self.interest_lifetime) {
            DEFAULT_INTEREST_LIFETIME => 0,
            other => integer_tlv(other.millis() as u64),
        };
        let (nonce, hop_limit) = (tlv(4), tlv(1));
        let is_in_catalog = !interest.name.content.is_of_application();
        let must_be_fresh = if self.must_be_fresh && is_in_catalog { tlv(0) } else { 0 };
        tlv(self.name_bytes(interest.name) + must_be_fresh + nonce + lifetime + hop_limit)
    }

    fn data_bytes(&self, data: &Data, payloads: &Payloads) -> usize {
        let meta_info = tlv(data.version.map_or(0, |version| {
            version.freshness.map_or(0, |period| integer_tlv(period.millis() as u64))
                + tlv(VNDN_TIMESTAMP_BYTES as usize)
        }));
        let content = payloads.size(data.path.of_producer.payload).unwrap_or(self.chunk_bytes);
        tlv(self.name_bytes(data.name) + meta_info + tlv(content) + self.signature.bytes())
    }

    fn name_bytes(&self, name: Name) -> usize {
        let (prefix, number) = match name.content.split() {
            (0, number) => (CATALOG_PREFIX.len(), number),
            (prefix, number) => (self.prefix_bytes[usize::from(prefix - 1)].into(), number),
        };
        let digits = number.checked_ilog10().unwrap_or(0) as usize + 1;
        let has_place = self.has_places_in_names && !name.content.is_of_application();
        let place = if has_place { tlv(PLACE_BYTES) } else { 0 };
        tlv(tlv(prefix) + place + tlv(digits) + integer_tlv(name.chunk.into()))
    }
}

/// The size of an element with a one-byte type.
fn tlv(value_bytes: usize) -> usize {
    1 + if value_bytes < 253 { 1 } else { 3 } + value_bytes
}

fn integer_tlv(value: u64) -> usize {
    tlv(match value {
        0..=0xff => 1,
        0x100..=0xffff => 2,
        0x1_0000..=0xffff_ffff => 4,
        _ => 8,
    })
}
