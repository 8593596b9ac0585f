//! What Rust may ask of the distribution's ns-3. Its simulator is global: one call at a time.

pub use self::bridge::*;

#[cxx::bridge(namespace = "vndn")]
mod bridge {
    /// A frame that a probe hands to a node's MAC.
    #[derive(Clone, Copy, Debug)]
    struct ProbeFrame {
        time: i64,
        from: u32,
        /// A node, or −1 for all.
        to: i64,
        bytes: u32,
    }

    #[derive(Clone, Copy, Debug)]
    struct Reception {
        time: i64,
        /// The frame's place in the probe's list.
        frame: u32,
        node: u32,
    }

    struct ProbeResult {
        receptions: Vec<Reception>,
        busy_s: f64,
    }

    unsafe extern "C++" {
        include!("vndn-host.hpp");

        #[namespace = "vndn::ffi"]
        type Point = crate::ffi::Point;
        #[namespace = "vndn::ffi"]
        type RadioSettings = crate::ffi::RadioSettings;

        /// Returns the exit code.
        #[cxx_name = "runInNs3"]
        fn run_in_ns3(arguments: &[String]) -> i32;

        /// The bare radio among standing nodes, until `end`: what the fast engine is held to.
        #[cxx_name = "probeRadio"]
        fn probe_radio(
            settings: &RadioSettings,
            seed: u64,
            places: &[Point],
            frames: &[ProbeFrame],
            end: i64,
        ) -> Result<ProbeResult>;
    }
}
