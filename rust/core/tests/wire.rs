//! The link-layer fields: their sizes by hand, and their decoders against any bytes.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vndn_core::engine::wire::*;
use vndn_core::engine::{Data, Interest, InterestFields, Packet, Pose, Position, Version};
use vndn_core::{Name, Time};

const FORMAT: Format =
    Format { chunk_bytes: 1000, interest_lifetime: Time::from_millis(1000), padded: None };

fn interest(fields: InterestFields) -> Packet {
    Packet::Interest(Interest { name: Name::new(42, 7), nonce: 1, hop_limit: 5, fields })
}

#[test]
fn sizes_are_those_of_ndn_tlv() {
    // Name 15, nonce 6, lifetime 4 and hop limit 3, in an Interest, a fragment and an LpPacket.
    assert_eq!(FORMAT.bytes(&interest(InterestFields::default())), 28 + 2 + 2 + 2);
    // The sender's position takes 10 bytes, in a header of 4.
    let sender = Some(Position::default());
    assert_eq!(
        FORMAT.bytes(&interest(InterestFields { sender, ..InterestFields::default() })),
        34 + 14
    );

    // Name 15, MetaInfo 16, content 1,004 and signature 39, in three elements of 4.
    let version = Version { timestamp: Time::ZERO, freshness: Some(Time::from_millis(10_000)) };
    let mut data = Data::new(Name::new(42, 7), Some(version));
    assert_eq!(FORMAT.bytes(&Packet::Data(data)), 1074 + 12);
    // DANTE adds hops, 3, and the provider's pose, 14.
    (data.fields.hops, data.fields.provider) =
        (Some(0), Some(Pose { heading_deg: Some(0.0), ..Pose::default() }));
    assert_eq!(FORMAT.bytes(&Packet::Data(data)), 1086 + 4 + 17);
}

#[test]
fn bad_fields_are_refused_and_unknown_ones_skipped() {
    let nan = [[1, 8].as_slice(), &f32::NAN.to_be_bytes(), &[0; 4]].concat();
    assert_eq!(decode_interest_fields(&nan), Err(FieldError::NotFinite(1)));
    assert_eq!(decode_data_fields(&[4, 1]), Err(FieldError::Truncated));
    assert_eq!(decode_data_fields(&[4, 2, 0, 0]), Err(FieldError::Length(4, 2)));
    assert_eq!(
        decode_data_fields(&[11, 8, 127, 255, 255, 255, 255, 255, 255, 255]),
        Err(FieldError::OutOfRange(11))
    );
    assert_eq!(decode_data_fields(&[200, 1, 9, 4, 1, 3]).unwrap().hops, Some(3));
}

/// Mostly well-formed elements, since random bytes would fail at the first length.
fn headers() -> impl Strategy<Value = Vec<u8>> {
    let length = prop::sample::select(&[0_usize, 1, 4, 5, 8, 9, 12][..]);
    let element = (0..15_u8, length.prop_flat_map(|it| prop::collection::vec(any::<u8>(), it)))
        .prop_map(|(kind, value)| [vec![kind, value.len() as u8], value].concat());
    prop_oneof![prop::collection::vec(element, 0..4).prop_map(|it| it.concat()), any::<Vec<u8>>()]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_decodes_encodes_to_the_same_again(bytes in headers()) {
        if let Ok(fields) = decode_interest_fields(&bytes) {
            prop_assert_eq!(decode_interest_fields(&encode_fields(&interest(fields))), Ok(fields));
        }
        if let Ok(fields) = decode_data_fields(&bytes) {
            let packet = Packet::Data(Data { fields, ..Data::new(Name::new(1, 0), None) });
            prop_assert_eq!(decode_data_fields(&encode_fields(&packet)), Ok(fields));
        }
        if let Ok(message) = decode_message(&bytes) {
            let encoded = encode_fields(&Packet::Control(message));
            prop_assert_eq!(encode_fields(&Packet::Control(decode_message(&encoded).unwrap())), encoded);
        }
    }
}
