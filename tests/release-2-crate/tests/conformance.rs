#[test]
fn every_scheme_keeps_the_rules() {
    vndn::testing::check_conformance(&schemes::registry());
}
