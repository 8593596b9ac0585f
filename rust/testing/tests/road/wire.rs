//! The link-layer fields: their sizes by hand, and their decoders against any bytes.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::{Deserialize, Serialize};
use vndn_core::engine::{Payloads, Version};
use vndn_core::wire::*;
use vndn_core::{
    ContentId, Data, Encoded, Field, Fields, Interest, Message, Name, Packet, Pose, Time,
};

const FORMAT: Format = Format {
    chunk_bytes: 1000,
    interest_lifetime: Time::from_millis(1000),
    must_be_fresh: false,
    has_places_in_names: false,
    signature: Signature::Digest,
    prefix_bytes: [7; 15],
};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Pair(f32, f32);

impl Field for Pair {
    const TYPE: u8 = 16;
}

impl Message for Pair {
    const TYPE: u8 = 3;
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Bytes(Vec<u8>);

impl Field for Bytes {
    const TYPE: u8 = 200;
}

fn bytes(format: Format, packet: &Packet) -> usize {
    format.encoded_bytes(packet, &Payloads::default())
}

fn interest(fields: Fields) -> Interest {
    Interest { fields, ..Interest::new(Name::new(42, 7), 1, 5) }
}

#[test]
fn signatures_add_what_they_do_in_python_ndn() {
    // There a Data has about 1,075 bytes with a digest, 1,135 with Ed25519 and 1,145 with ECDSA.
    let data = Packet::Data(Data::new(Name::new(1, 0), None));
    for (signature, extra) in [(Signature::Ed25519, 60), (Signature::Ecdsa, 70)] {
        assert!(
            bytes(Format { signature, ..FORMAT }, &data).abs_diff(bytes(FORMAT, &data) + extra)
                <= 2
        );
    }
}

#[test]
fn sizes_are_those_of_ndn_tlv() {
    // Name 15, nonce 6, lifetime 4 and hop limit 3, in an Interest, a fragment and an LpPacket.
    let mut fields = Fields::default();
    assert_eq!(bytes(FORMAT, &Packet::Interest(interest(fields))), 28 + 2 + 2 + 2);
    // A place takes 8 bytes in a component, and a lifetime below 256 ms one byte less.
    let with_places = Format { has_places_in_names: true, ..FORMAT };
    let mut late = interest(fields);
    late.path.lifetime_ms = std::num::NonZeroU32::new(255);
    assert_eq!(bytes(with_places, &Packet::Interest(late)), 34 + 10 - 1);
    // Two numbers take 10 bytes, in a header of 4.
    fields.set(&Pair(1.0, 2.0));
    assert_eq!(bytes(FORMAT, &Packet::Interest(interest(fields))), 34 + 14);
    // As a message they take 9, in that header and an LpPacket.
    assert_eq!(bytes(FORMAT, &Packet::Message(Encoded::new(&Pair(1.0, 2.0)))), 9 + 4 + 2);

    // Name 15, MetaInfo 16, content 1,004 and signature 39, in three elements of 4.
    let version = Version { timestamp: Time::ZERO, freshness: Some(Time::from_millis(10_000)) };
    let mut data = Data::new(Name::new(42, 7), Some(version));
    assert_eq!(bytes(FORMAT, &Packet::Data(data)), 1074 + 12);
    // DANTE adds hops, 3, and the provider's pose, 14.
    (data.path.hops, data.path.provider) =
        (Some(0), Some(Pose { heading_deg: Some(0.0), ..Pose::default() }));
    assert_eq!(bytes(FORMAT, &Packet::Data(data)), 1086 + 4 + 17);
}

#[test]
fn bad_fields_are_refused_and_unknown_ones_passed() {
    let nan = [[3, 8].as_slice(), &f32::NAN.to_be_bytes(), &[0; 4]].concat();
    assert_eq!(decode_data_fields(&nan), Err(FieldError::NotFinite(3)));
    assert_eq!(decode_data_fields(&[4, 1]), Err(FieldError::Truncated));
    assert_eq!(decode_data_fields(&[4, 2, 0, 0]), Err(FieldError::Length(4, 2)));
    assert_eq!(
        decode_data_fields(&[11, 8, 127, 255, 255, 255, 255, 255, 255, 255]),
        Err(FieldError::OutOfRange(11))
    );
    assert_eq!(decode_data_fields(&[200, 1, 9, 4, 1, 3]).unwrap().0.hops, Some(3));
}

#[test]
fn a_field_is_replaced_and_removed_without_harm_to_the_others() {
    let mut fields = Fields::default();
    fields.set(&Bytes(vec![1]));
    fields.set(&Pair(1.0, 2.0));
    fields.set(&Bytes(vec![7, 8]));
    let on_air = encode_fields(&Packet::Interest(interest(fields)));
    assert_eq!(on_air[10..], [200, 3, 2, 7, 8]);
    let (_, mut heard) = decode_interest_fields(&on_air).unwrap();
    assert_eq!(heard.get(), Some(Pair(1.0, 2.0)));
    heard.remove::<Pair>();
    assert_eq!((heard.get::<Pair>(), heard.get()), (None, Some(Bytes(vec![7, 8]))));
}

#[test]
#[should_panic(expected = "send a message instead")]
fn fields_that_do_not_fit_are_not_cut_short() {
    let mut fields = Fields::default();
    fields.set(&Bytes(vec![0; 52]));
    fields.set(&Pair(1.0, 2.0));
}

/// Mostly well-formed elements, since random bytes would fail at the first length.
fn headers() -> impl Strategy<Value = Vec<u8>> {
    let length = prop::sample::select(&[0_usize, 1, 4, 5, 8, 9, 12][..]);
    let element = (0..20_u8, length.prop_flat_map(|it| prop::collection::vec(any::<u8>(), it)))
        .prop_map(|(kind, value)| [vec![kind, value.len() as u8], value].concat());
    prop_oneof![prop::collection::vec(element, 0..4).prop_map(|it| it.concat()), any::<Vec<u8>>()]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_decodes_encodes_to_the_same_again(bytes in headers()) {
        if let Ok((path, fields)) = decode_interest_fields(&bytes) {
            let packet = Packet::Interest(Interest { path, ..interest(fields) });
            prop_assert_eq!(decode_interest_fields(&encode_fields(&packet)), Ok((path, fields)));
            fields.get::<Pair>();
        }
        if let Ok((path, fields)) = decode_data_fields(&bytes) {
            let packet = Packet::Data(Data { path, fields, ..Data::new(Name::new(1, 0), None) });
            prop_assert_eq!(decode_data_fields(&encode_fields(&packet)), Ok((path, fields)));
        }
        if let Ok(message) = decode_message(&bytes) {
            prop_assert_eq!(message.get::<Pair>().is_some(), bytes[0] == 3 && bytes.len() > 8);
            prop_assert_eq!(&encode_fields(&Packet::Message(message))[..], bytes);
        }
    }
}

#[test]
fn an_applications_data_has_its_own_prefix_and_payload() {
    let (mut payloads, name) =
        (Payloads::default(), Name { content: ContentId::under(3, 42), chunk: 7 });
    let mut data = Data::new(name, None);
    data.path.of_producer.payload = payloads.add(&[5, 0, 6, 0, 0]);
    assert_eq!(payloads.read(data.path.of_producer.payload), Some(vec![5, 0, 6, 0, 0]));
    // Name 18, MetaInfo 2, Content 7 and signature 39, in a Data, a fragment and an LpPacket.
    assert_eq!(FORMAT.encoded_bytes(&Packet::Data(data), &payloads), 66 + 2 + 2 + 2);
}
