//! The values that cross the bridge. Times are nanoseconds of simulated time.

pub use self::bridge::*;

#[cxx::bridge(namespace = "vndn::ffi")]
mod bridge {
    #[derive(Clone, Copy, Debug, Default)]
    struct Name {
        content: u32,
        chunk: u32,
    }

    #[derive(Clone, Copy, Debug)]
    struct InterestHeader {
        name: Name,
        nonce: u32,
        has_hop_limit: bool,
        hop_limit: u8,
        /// 0 for the scenario's usual one.
        lifetime_ms: u32,
    }

    /// What Rust knows of the spelling of a name.
    #[derive(Default)]
    struct Spelling {
        /// The encoded components, without the segment number.
        components: Vec<u8>,
        is_segmented: bool,
        /// It is of one of our applications, whose segment numbers have one type in every version.
        is_ours: bool,
    }

    /// What an Interest has beside its header, with the lifetime filled in.
    struct InterestTerms {
        lifetime_ms: i64,
        must_be_fresh: bool,
    }

    /// A metric with its value.
    struct Figure {
        name: String,
        value: f64,
    }

    /// What the MetaInfo of a Data says. As in NDN, a FreshnessPeriod of 0 is none.
    #[derive(Clone, Copy, Debug, Default)]
    struct DataHeader {
        name: Name,
        freshness_ms: i64,
        is_stamped: bool,
        timestamp: i64,
        /// For `Run::payload`. It is 0 in a header that C++ has read from a packet.
        payload: u32,
    }

    #[derive(Clone, Copy, Debug, Default)]
    struct Point {
        x: f64,
        y: f64,
    }

    /// Where an antenna is.
    struct Antenna {
        position: Point,
        z: f64,
    }

    #[derive(Clone, Copy, Default)]
    struct Whereabouts {
        position: Point,
        velocity: Point,
    }

    /// An access category, with its times in slots.
    struct Category {
        /// The user priority of its frames.
        priority: u8,
        aifsn: u8,
        cw_min: u16,
        cw_max: u16,
    }

    /// The signature of a Data that Rust has made.
    struct Signing {
        signature_type: u32,
        /// The encoded components of the KeyLocator's name. A digest has none.
        key_name: Vec<u8>,
        value_bytes: usize,
    }

    struct RadioSettings {
        /// With the gains of both antennas.
        power_dbm: f64,
        rate_mbps: u32,
        /// If it is not, `Run::loss_db` is all the loss but for the fading.
        is_log_distance: bool,
        loss_exponent: f64,
        reference_loss_db: f64,
        fading: bool,
        nakagami_m: [f64; 3],
        nakagami_distances: [f64; 2],
        noise_figure_db: f64,
        sensitivity_dbm: f64,
        /// No frame needs to be carried farther.
        audible_m: f64,
        carrier_sense_dbm: f64,
        preamble_dbm: f64,
        preamble_snr_db: f64,
        /// For `error_rate`. Without it, errors follow ns-3's NIST model.
        error_table: Vec<f64>,
        /// Empty without EDCA.
        categories: Vec<Category>,
        queue_frames: u32,
        queue_delay: i64,
    }

    #[derive(Clone, Copy)]
    struct RadioState {
        is_busy: bool,
        /// The power of the last frame that was decoded.
        signal_dbm: f64,
        /// How long it has been busy since the run began.
        busy: i64,
    }

    /// After the warm-up, and over all nodes.
    #[derive(Clone, Copy, Default)]
    struct RadioTotals {
        /// Spent sending, receiving or sensing a frame.
        busy_s: f64,
        /// Spent sending.
        airtime_s: f64,
    }

    /// What an engine needs to build one of our own scenarios.
    struct Setup {
        nodes: u32,
        seed: u64,
        warmup: i64,
        end: i64,
        /// The first component of the names of each application.
        prefixes: Vec<String>,
        /// Empty for none.
        pcap: String,
        /// Whether `Run::loss_db` and `Run::hear` must be asked.
        has_own_loss: bool,
        follows_receptions: bool,
        /// Whether `on_transmitted` is to be called.
        follows_transmissions: bool,
        needs_radio_state: bool,
        /// In place of 802.11p, whose settings then do not count.
        has_sidelink: bool,
        radio: RadioSettings,
    }

    /// What C++ is to do. Each kind names the functions of `Run` that give its particulars.
    #[derive(Debug)]
    enum ActionKind {
        /// `wake`: call `on_timer` then.
        Wake,
        SwitchOn,
        SwitchOff,
        /// Call `sample`.
        Sample,
        /// `frame`, `frame_header` and `interest`.
        SendInterest,
        /// `frame`, `frame_header` and `data`.
        SendData,
        /// `frame` and `frame_header`.
        SendMessage,
        /// Hand NFD the Interest that `express` gives, by the consumers' face.
        Express,
        /// Hand NFD the Data that `publish` gives, by the producers' face.
        Publish,
        /// Hand NFD a copy of the Interest just heard, with the name that `take_interest` gives.
        Take,
        /// `name`: remove the radio's in-record, and the PIT entry if no other is left.
        Withdraw,
        /// `data`: put it into the content store. The face has heard it.
        Insert,
    }

    #[derive(Clone, Copy, Debug)]
    struct Action {
        kind: ActionKind,
        node: u32,
    }

    #[derive(Clone, Copy, Debug)]
    struct Wake {
        time: i64,
        token: u32,
    }

    #[derive(Debug)]
    enum HopKind {
        Broadcast,
        Unicast,
        Wire,
    }

    #[derive(Clone, Copy, Debug)]
    struct Hop {
        kind: HopKind,
        /// Unless it is a broadcast.
        to: u32,
    }

    #[derive(Clone, Copy, Debug)]
    struct Frame {
        /// Goes with the frame in a tag, which takes no airtime.
        id: u32,
        from: u32,
        hop: Hop,
        /// On a wire: when it reaches the other end.
        arrival: i64,
        /// The size of the NDNLPv2 packet, if it is one of our own scenarios'.
        encoded_bytes: u32,
        /// A shorter frame is padded with zeros.
        least_bytes: u32,
        /// Those that a Data has made so far, if they are counted.
        data_hops: u8,
        /// The user priority of its access category, or 0 if it has none.
        priority: u8,
    }

    /// A frame that a node has received. In one of our own scenarios, its id says the rest.
    #[derive(Clone, Copy, Debug)]
    struct Reception {
        id: u32,
        from: u32,
        hop: Hop,
        bytes: u32,
    }

    /// The in-records that a name had before an Interest for it arrived.
    #[derive(Clone, Copy)]
    struct Pending {
        for_anyone: bool,
        for_ingress: bool,
    }

    /// What becomes of Data that the face has heard.
    struct Verdict {
        is_taken: bool,
        hops: u8,
    }

    /// A node that has received a frame on the sidelink.
    #[derive(Clone, Copy)]
    struct Hearer {
        node: u32,
        signal_dbm: f64,
    }

    impl Vec<Figure> {}
    impl Vec<Hearer> {}

    enum HelperKind {
        Policy,
        AdHoc,
        Application,
    }
}
