//! Fingerprints what a cached trace depends on, so that a change to a scheme keeps the cache.

fn main() {
    let sources = ["src", "../inputs/src", "../text/src", "../core/src/base/random.rs"];
    vndn_build::digest("VNDN_MOBILITY_FINGERPRINT", &sources.map(String::from));
}
