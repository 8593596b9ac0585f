//! The checked-in wire constants are what bindgen makes of their header today.
#![cfg(feature = "check-bindings")]

const HEADER: &str = "../../cpp/ns3/vndn-wire.h";
const GENERATED: &str = "../core/src/wire/constants.rs";

#[test]
fn the_constants_match_their_header() {
    let bindings = bindgen::builder().header(HEADER).disable_header_comment().generate().unwrap();
    let fresh = format!("// Made by bindgen from cpp/ns3/vndn-wire.h. Do not edit.\n\n{bindings}");
    if std::env::var_os("VNDN_BLESS").is_some() {
        std::fs::write(GENERATED, &fresh).unwrap();
    }
    let checked_in = std::fs::read_to_string(GENERATED).unwrap();
    assert_eq!(checked_in, fresh, "run this test with VNDN_BLESS=1 to generate them again");
}
