//! Fingerprints the source that results depend on, so that an ndnSIM checkout with an outdated
//! module, an old cached trace or an old result is never taken for a current one.

const CRATES: [&str; 15] = [
    "applications",
    "bridge",
    "channel",
    "config",
    "core",
    "demand",
    "fast",
    "host",
    "inputs",
    "links",
    "mobility",
    "policies",
    "strategies",
    "text",
    "world",
];
const OTHER_SOURCES: [&str; 3] = ["Cargo.lock", "cpp", "ns3-scenarios/presets"];

fn main() {
    let crates = CRATES.map(|name| format!("../{name}/src"));
    let others = OTHER_SOURCES.map(|path| format!("../../{path}"));
    vndn_build::digest("VNDN_FINGERPRINT", &[&crates[..], &others].concat());
}
