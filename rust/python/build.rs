//! Fingerprints the code that stands between a policy and an engine, and finds ns-3.

fn main() {
    vndn_build::digest("VNDN_SOURCE_DIGEST", &["src"]);
    vndn_build::find_ns3_at_run_time("DEP_VNDN_NS3_RPATH");
}
