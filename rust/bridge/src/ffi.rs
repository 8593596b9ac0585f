//! Everything that C++ may ask of Rust. Times are nanoseconds of simulated time.
//!
//! A function that returns `Result` throws in C++, after Rust has returned, when the run cannot go
//! on. That covers panics, so none crosses the bridge.

pub use self::bridge::*;
use crate::guest::{Helper, Relay, Store, new_helper};
use crate::launch::open_run;
pub use crate::run::Run;

#[cxx::bridge(namespace = "vndn::ffi")]
mod bridge {
    #[derive(Clone, Copy, Debug, Default)]
    struct Name {
        content: u32,
        chunk: u32,
    }

    /// What the MetaInfo of a Data says. A FreshnessPeriod of 0 stands for none.
    #[derive(Clone, Copy, Debug, Default)]
    struct DataHeader {
        name: Name,
        freshness_ms: i64,
        is_stamped: bool,
        timestamp: i64,
    }

    #[derive(Clone, Copy, Debug)]
    struct Point {
        x: f64,
        y: f64,
    }

    struct RadioSettings {
        power_dbm: f64,
        rate_mbps: u32,
        loss_exponent: f64,
        reference_loss_db: f64,
        fading: bool,
        nakagami_m: [f64; 3],
        nakagami_distances: [f64; 2],
        noise_figure_db: f64,
        sensitivity_dbm: f64,
        carrier_sense_dbm: f64,
        preamble_dbm: f64,
        preamble_snr_db: f64,
        queue_frames: u32,
        queue_delay: i64,
    }

    struct Setup {
        nodes: u32,
        seed: u64,
        warmup: i64,
        end: i64,
        chunk_bytes: u32,
        interest_lifetime_ms: i64,
        /// Empty for none.
        pcap: String,
        has_buildings: bool,
        radio: RadioSettings,
    }

    #[derive(Debug)]
    enum StepKind {
        /// Nothing is left to do.
        Done,
        /// Call `on_timer` for `node` with `token`, at `time`.
        WakeAt,
        SwitchOn,
        SwitchOff,
        /// Send frame `token`, which has `bytes` bytes, to `to`: over the radio, or if `time` is not
        /// negative, over a wire on which it arrives then.
        SendInterest,
        SendData,
        SendControl,
        /// The rest are for NFD. The consumer application asks for `name`.
        Express,
        /// Remove the radio's in-record for `name`, and the PIT entry if no other is left.
        Withdraw,
        /// Put the overheard Data of `name` into the content store.
        Insert,
    }

    /// One thing for C++ to do.
    #[derive(Clone, Copy, Debug)]
    struct Step {
        kind: StepKind,
        node: u32,
        time: i64,
        token: u32,
        bytes: u32,
        /// Without the padding.
        encoded_bytes: u32,
        /// A node, or −1 for all.
        to: i64,
        name: Name,
        nonce: u32,
        hop_limit: u8,
    }

    /// The in-records that a name had before an Interest for it arrived.
    #[derive(Clone, Copy)]
    struct Pending {
        for_anyone: bool,
        for_ingress: bool,
    }

    enum Route {
        /// The Interest goes no further for now.
        Nowhere,
        Producer,
        Radio,
    }

    /// Why a face holds a packet.
    enum Holding {
        Interest,
        Data,
        Overheard,
    }

    /// What becomes of Data that a face has heard.
    struct Verdict {
        is_forwarded: bool,
        is_buffered: bool,
    }

    /// The rest serve the helpers for the user's scenarios.
    #[derive(Clone, Copy)]
    struct Whereabouts {
        position: Point,
        velocity: Point,
    }

    enum Origin {
        Solicited,
        Overheard,
        /// NFD's own, which it caches whatever the policy.
        Management,
    }

    struct StockData {
        header: DataHeader,
        origin: Origin,
        hops: u64,
        has_provider: bool,
        turn_deg: f32,
        position: Point,
    }

    struct Heard {
        hops: u8,
        /// Between the provider's heading and this node's; negative if either has none.
        turn_deg: f32,
    }

    extern "Rust" {
        type Run;

        /// Reads the command line of a scenario program. On bad input, says why and exits.
        fn open_run(preset: &str, arguments: &[String], with_nfd: bool) -> Box<Run>;
        fn setup(&self) -> Setup;
        fn position(&mut self, node: u32, now: i64) -> Point;
        fn building_loss_db(&self, from: Point, to: Point) -> f64;
        /// Queues the first steps.
        fn start(&mut self) -> Result<()>;
        /// Every call below may queue steps, which C++ takes once NFD has finished with the packet.
        fn next_step(&mut self) -> Step;
        fn on_timer(&mut self, node: u32, now: i64, token: u32) -> Result<()>;
        /// Without NFD: a node has received a frame.
        fn on_frame(&mut self, node: u32, now: i64, frame: u32) -> Result<()>;
        /// Prints the result.
        fn finish(&mut self, busy_s: f64) -> Result<()>;

        /// The rest are NFD's hooks. The store's size in chunks.
        fn capacity(&self, node: u32) -> usize;
        fn holds(&self, node: u32, holding: Holding, name: Name) -> bool;
        /// Writes the per-hop fields or the control message of a frame that is being sent.
        fn header_of(&self, frame: u32, into: &mut Vec<u8>) -> Result<()>;
        /// Returns the nonce for an `Express` step.
        fn express(&mut self, node: u32, now: i64, name: Name) -> Result<u32>;
        /// The face has decoded a packet: is the forwarder to get it?
        #[allow(clippy::too_many_arguments)]
        fn hear_interest(
            &mut self,
            node: u32,
            now: i64,
            frame: u32,
            name: Name,
            nonce: u32,
            hop_limit: u8,
            fields: &[u8],
        ) -> Result<bool>;
        fn hear_data(
            &mut self,
            node: u32,
            now: i64,
            frame: u32,
            header: DataHeader,
            fields: &[u8],
        ) -> Result<Verdict>;
        fn hear_message(&mut self, node: u32, now: i64, frame: u32, message: &[u8]) -> Result<()>;
        /// NFD's store answers the current Interest with this entry.
        fn before_use(&mut self, node: u32, now: i64, entry: DataHeader) -> Result<()>;
        /// It did not, or was not searched because the name was pending.
        fn route(&mut self, node: u32, now: i64, pending: Pending) -> Result<Route>;
        /// The current Data matches no PIT entry: is it to be inserted?
        fn on_unsolicited(&mut self, node: u32, now: i64) -> Result<bool>;
        /// Precedes the insertion of an `Insert` step.
        fn before_insert(&mut self, node: u32);
        /// The current Data is in NFD's table: may it stay?
        fn after_insert(&mut self, node: u32, now: i64) -> Result<bool>;
        /// Takes a name that NFD's table must drop, if there is one.
        fn next_eviction(&mut self, name: &mut Name) -> bool;
        /// Fails unless NFD's table is as large as Rust's index.
        fn audit_size(&self, node: u32, entries: usize) -> Result<()>;
        /// Fails unless NFD's table holds the very copies that Rust's index does.
        fn audit_entries(&self, node: u32, entries: &[DataHeader]) -> Result<()>;
        /// The forwarder hands the current Data to the radio's face.
        fn queue_data(&mut self, node: u32, now: i64) -> Result<()>;
        /// The forwarder hands the current Data to the consumer, which gets it in a later event.
        fn before_delivery(&mut self, node: u32) -> Result<()>;
        fn deliver(&mut self, node: u32, now: i64, header: DataHeader) -> Result<()>;
        /// The producer application answers the oldest Interest that was routed to it.
        fn produce(&mut self, node: u32, now: i64) -> Result<DataHeader>;
    }

    extern "Rust" {
        type Helper;

        fn new_helper(for_stores: bool) -> Result<Box<Helper>>;
        fn set(&mut self, key: &str, value: &str) -> Result<()>;
        fn new_store(&self, node: u32, seed: u64, nfd_limit: u32) -> Result<Box<Store>>;
        fn new_relay(&self, node: u32, seed: u64) -> Result<Box<Relay>>;
    }

    extern "Rust" {
        type Store;

        fn limit(&self) -> usize;
        fn size(&self) -> usize;
        fn reads_hops(&self) -> bool;
        /// Numbers the content that these bytes stand for.
        fn intern(&self, content: &[u8], chunk: u32) -> Name;
        fn on_miss(&mut self, now: i64, name: Name, is_own: bool) -> Result<()>;
        /// Says whether the copy is stale.
        fn on_hit(&mut self, now: i64, name: Name, is_management: bool) -> Result<bool>;
        /// Says whether the copy is kept.
        fn offer(&mut self, now: i64, data: &StockData) -> Result<bool>;
        fn erase(&mut self, now: i64, name: Name) -> Result<()>;
        fn expire(&mut self, until: i64) -> Result<()>;
        /// The largest number if nothing expires.
        fn first_deadline(&self) -> i64;
        fn take_eviction(&mut self, name: &mut Name) -> bool;
    }

    extern "Rust" {
        type Relay;

        fn identify(&self, content: &[u8], chunk: u32) -> Name;
        /// Precedes each call that may queue steps.
        fn move_to(&mut self, now: i64, whereabouts: Whereabouts);
        /// Says whether the forwarder is to get it.
        fn receive_interest(
            &mut self,
            name: Name,
            nonce: u32,
            hop_limit: u8,
            fields: &[u8],
        ) -> Result<bool>;
        fn receive_data(&mut self, header: DataHeader, fields: &[u8]) -> Result<Heard>;
        /// `is_relayed` says that it is the packet last received.
        fn defer_interest(
            &mut self,
            name: Name,
            nonce: u32,
            is_relayed: bool,
            is_first: bool,
        ) -> Result<()>;
        fn defer_data(&mut self, header: DataHeader, is_relayed: bool) -> Result<()>;
        fn wake(&mut self, token: u32) -> Result<()>;
        /// Writes the per-hop fields too, if the step sends.
        fn take_step(&mut self, fields: &mut Vec<u8>) -> Step;
        fn still_needs(&self, name: Name, is_interest: bool) -> bool;
    }
}
