//! What Rust may ask of stock ns-3. Its simulator is global: one call at a time.

pub use self::bridge::*;

// SAFETY: C++ knows `Run` by this name, as the other bridge declares it.
unsafe impl cxx::ExternType for crate::run::Run {
    type Id = cxx::type_id!("vndn::ffi::Run");
    type Kind = cxx::kind::Opaque;
}

#[cxx::bridge(namespace = "vndn")]
mod bridge {
    /// A frame that a probe hands to a node's MAC.
    #[derive(Clone, Copy, Debug)]
    struct ProbeFrame {
        time: i64,
        from: u32,
        hop: Hop,
        bytes: u32,
        priority: u8,
    }

    #[derive(Clone, Copy, Debug)]
    struct ProbeReception {
        time: i64,
        /// The frame's place in the probe's list.
        frame: u32,
        node: u32,
        signal_dbm: f64,
    }

    #[derive(Clone, Copy, Debug)]
    struct ProbeTransmission {
        /// When it ended.
        time: i64,
        frame: u32,
    }

    struct ProbeResult {
        receptions: Vec<ProbeReception>,
        transmissions: Vec<ProbeTransmission>,
        totals: RadioTotals,
    }

    /// One link under ns-3's model of 3GPP TR 37.885.
    #[derive(Clone, Copy, Debug)]
    struct ProbeLink {
        is_urban: bool,
        frequency_ghz: f64,
        distance_m: f64,
        heights_m: [f64; 2],
        lorry_share: f64,
        line: Line,
        has_shadowing: bool,
    }

    /// What is in the way.
    #[derive(Debug)]
    enum Line {
        Clear,
        Vehicle,
        Building,
    }

    unsafe extern "C++" {
        include!("vndn-host.hpp");

        #[namespace = "vndn::ffi"]
        type Point = crate::types::Point;
        #[namespace = "vndn::ffi"]
        type RadioSettings = crate::types::RadioSettings;
        #[namespace = "vndn::ffi"]
        type Hop = crate::types::Hop;
        #[namespace = "vndn::ffi"]
        type RadioTotals = crate::types::RadioTotals;
        #[namespace = "vndn::ffi"]
        type Run = crate::run::Run;

        /// Returns the exit code.
        #[cxx_name = "runInNs3"]
        fn run_in_ns3(run: Pin<&mut Run>) -> i32;

        /// The bare radio among standing nodes, until `end`: what the fast engine is held to.
        #[cxx_name = "probeRadio"]
        fn probe_radio(
            settings: &RadioSettings,
            seed: u64,
            places: &[Point],
            frames: &[ProbeFrame],
            end: i64,
        ) -> Result<ProbeResult>;

        /// The loss of this many such links, in dB.
        #[cxx_name = "probeLosses"]
        fn probe_losses(link: &ProbeLink, count: usize) -> Result<Vec<f64>>;
    }
}
