//! Fingerprints the source that results depend on, so that an ndnSIM checkout with an outdated
//! module, an old cached trace or an old result is never taken for a current one.

const SOURCES: [&str; 14] = [
    "Cargo.lock",
    "rust/core/src",
    "rust/channel/src",
    "rust/inputs/src",
    "rust/links/src",
    "rust/policies/src",
    "rust/strategies/src",
    "rust/applications/src",
    "rust/scenario/src",
    "rust/bridge/src",
    "rust/fast/src",
    "cpp",
    "ns3-scenarios/defaults.toml",
    "ns3-scenarios/presets",
];

/// What a cached trace depends on. Changing a scheme keeps it.
const MOBILITY_SOURCES: [&str; 3] =
    ["rust/scenario/src/mobility", "rust/inputs/src", "rust/core/src/base/random.rs"];

fn main() {
    let from_root = |path: &str| format!("../../{path}");
    vndn_build::digest("VNDN_FINGERPRINT", &SOURCES.map(from_root));
    vndn_build::digest("VNDN_MOBILITY_FINGERPRINT", &MOBILITY_SOURCES.map(from_root));
}
