//! Everything that C++ may ask of Rust, in our own scenarios and in the user's alike.
//!
//! Each function returns `Result`, which throws in C++ after Rust has returned. That covers panics,
//! so none crosses the bridge.

use vndn_channel::ErrorTable;
use vndn_world::{Result, catch_panic};

use crate::helper::Helper;
use crate::run::Run;
use crate::types::HelperKind;
use crate::{launch, linked};

fn open_run(preset: &str, arguments: &[String]) -> Result<Box<Run>> {
    catch_panic(|| Ok(Box::new(launch::open(&linked::registry(), preset, arguments, true))))
}

fn open_user_scenario() -> Result<Box<Run>> {
    catch_panic(|| Ok(Box::new(Run::of_user())))
}

fn new_helper(kind: HelperKind) -> Result<Box<Helper>> {
    catch_panic(|| Helper::new(kind, &linked::registry()).map(Box::new))
}

fn error_rate(table: &[f64], sinr_db: f64) -> Result<f64> {
    catch_panic(|| Ok(ErrorTable::error_rate(table.as_chunks().0, sinr_db)))
}

#[cxx::bridge(namespace = "vndn::ffi")]
#[allow(clippy::too_many_arguments)]
mod bridge {
    unsafe extern "C++" {
        include!("vndn-types.hpp");

        type Name = crate::types::Name;
        type InterestHeader = crate::types::InterestHeader;
        type DataHeader = crate::types::DataHeader;
        type Spelling = crate::types::Spelling;
        type InterestTerms = crate::types::InterestTerms;
        type Figure = crate::types::Figure;
        type Hearer = crate::types::Hearer;
        type Antenna = crate::types::Antenna;
        type Point = crate::types::Point;
        type Whereabouts = crate::types::Whereabouts;
        type RadioState = crate::types::RadioState;
        type RadioTotals = crate::types::RadioTotals;
        type Signing = crate::types::Signing;
        type Setup = crate::types::Setup;
        type Action = crate::types::Action;
        type Wake = crate::types::Wake;
        type Frame = crate::types::Frame;
        type Reception = crate::types::Reception;
        type Pending = crate::types::Pending;
        type Verdict = crate::types::Verdict;
        type HelperKind = crate::types::HelperKind;
    }

    // The engine's side.
    extern "Rust" {
        type Run;

        /// Reads the command line of a scenario program. On bad input, says why and exits.
        fn open_run(preset: &str, arguments: &[String]) -> Result<Box<Run>>;
        fn setup(self: &Run) -> Result<Setup>;
        fn antenna(self: &mut Run, node: u32, now: i64) -> Result<Antenna>;
        /// What a link loses beyond ns-3's own models.
        fn loss_db(self: &mut Run, from: u32, to: u32, now: i64) -> Result<f64>;
        fn error_rate(table: &[f64], sinr_db: f64) -> Result<f64>;
        /// A node's radio has decoded a frame. Says when the node acts on it, or −1 for never.
        fn hear(self: &mut Run, node: u32, now: i64, frame: u32) -> Result<i64>;
        /// Queues the first actions.
        fn start(self: &mut Run) -> Result<()>;
        /// For the log, and once more at the end. Without NFD, Rust counts the PIT entries itself.
        fn sample(self: &mut Run, now: i64, totals: RadioTotals, pit_entries: usize) -> Result<()>;
        /// Prints the result.
        fn finish(self: &mut Run, totals: RadioTotals) -> Result<()>;

        /// Precedes a call about a node whose strategy needs it.
        fn set_radio_state(self: &mut Run, state: RadioState) -> Result<()>;
        fn on_timer(self: &mut Run, node: u32, now: i64, token: u32) -> Result<()>;
        fn on_transmitted(self: &mut Run, node: u32, now: i64, frame: u32) -> Result<()>;
        /// Without NFD: a node has received a frame.
        fn on_frame(self: &mut Run, node: u32, now: i64, frame: u32) -> Result<()>;

        /// Any call may queue actions, which C++ takes once NFD has finished with the packet.
        fn has_actions(self: &Run) -> Result<bool>;
        fn next_action(self: &mut Run, action: &mut Action) -> Result<bool>;
        /// These give the particulars of the action last taken, and fail if it has none such.
        fn wake(self: &Run) -> Result<Wake>;
        fn frame(self: &Run) -> Result<Frame>;
        /// The per-hop fields, or the message.
        fn frame_header(self: &Run, into: &mut Vec<u8>) -> Result<()>;
        fn interest(self: &Run) -> Result<InterestHeader>;
        fn data(self: &Run) -> Result<DataHeader>;
        fn name(self: &Run) -> Result<Name>;
    }

    // The sidelink.
    extern "Rust" {
        fn sidelink_switch(self: &mut Run, node: u32, is_on: bool) -> Result<()>;
        /// Says whether the sender's queue had room.
        fn sidelink_send(self: &mut Run, frame: u32, bytes: u32, now: i64) -> Result<bool>;
        /// When `sidelink_step` is due, or −1.
        fn sidelink_next(self: &mut Run) -> Result<i64>;
        /// Gives a frame that has ended now and who has received it, or −1.
        fn sidelink_step(self: &mut Run, now: i64, hearers: &mut Vec<Hearer>) -> Result<i64>;
        fn sidelink_is_busy(self: &mut Run, node: u32, now: i64) -> Result<bool>;
        fn sidelink_totals(self: &mut Run) -> Result<RadioTotals>;
    }

    // NFD's side. The current Interest and Data of a node are the last that came in by these calls.
    extern "Rust" {
        /// The store's size in chunks.
        fn capacity(self: &mut Run, node: u32) -> Result<usize>;
        /// Until when the face must keep a packet that passes now.
        fn keep_until(self: &mut Run, node: u32, now: i64) -> Result<i64>;
        /// Whether a timer is still set for the packet of this name.
        fn awaits(self: &Run, node: u32, name: Name) -> Result<bool>;

        /// Whether the current Interest must pass the store unanswered.
        fn is_for_source(self: &Run, node: u32) -> Result<bool>;
        /// For a `Take` action.
        fn take_interest(self: &mut Run, node: u32, now: i64) -> Result<InterestHeader>;
        /// For an `Express` action.
        fn express(self: &mut Run, node: u32, now: i64) -> Result<InterestHeader>;
        fn interest_terms(
            self: &mut Run,
            node: u32,
            header: InterestHeader,
        ) -> Result<InterestTerms>;
        /// An application is asked about the oldest Interest that was handed to the producers'
        /// face. Says whether it answers at once.
        fn produce(self: &mut Run, node: u32, now: i64, answer: &mut DataHeader) -> Result<bool>;
        /// For a `Publish` action. Says whether the Interest still waits.
        fn publish(self: &mut Run, node: u32, now: i64, answer: &mut DataHeader) -> Result<bool>;
        /// The Content of a Data that Rust has made.
        fn payload(self: &mut Run, header: DataHeader) -> Result<Vec<u8>>;
        fn signing(self: &Run) -> Result<Signing>;
        /// The forwarder hands the current Data to the consumers' face, which has it in a later event.
        fn before_delivery(self: &mut Run, node: u32) -> Result<()>;
        fn deliver(
            self: &mut Run,
            node: u32,
            now: i64,
            header: DataHeader,
            content: &[u8],
            hops: u64,
        ) -> Result<()>;

        /// Says whether `/prefix/number` is a content of one of our applications, and which.
        fn find_content(
            self: &mut Run,
            prefix: &[u8],
            place: &[u8],
            number: &[u8],
            content: &mut u32,
        ) -> Result<bool>;
        fn spell(self: &mut Run, name: Name) -> Result<Spelling>;

        /// The face has decoded a packet: is the forwarder to get it?
        fn hear_interest(
            self: &mut Run,
            node: u32,
            now: i64,
            frame: Reception,
            header: InterestHeader,
            fields: &[u8],
        ) -> Result<bool>;
        /// `hops` is by NFD's tag, and `aliases` are the names of Interests that it satisfies by prefix.
        fn hear_data(
            self: &mut Run,
            node: u32,
            now: i64,
            frame: Reception,
            header: DataHeader,
            fields: &[u8],
            hops: u64,
            aliases: &[Name],
        ) -> Result<Verdict>;
        fn hear_message(
            self: &mut Run,
            node: u32,
            now: i64,
            frame: Reception,
            message: &[u8],
        ) -> Result<()>;

        /// A packet has come by a face that is not ours, from an application if `is_local`.
        fn adopt_interest(
            self: &mut Run,
            node: u32,
            now: i64,
            header: InterestHeader,
            is_local: bool,
        ) -> Result<()>;
        fn adopt_data(self: &mut Run, node: u32, header: DataHeader, hops: u64) -> Result<()>;
        /// The same for Data that goes on the radio, as this node's answer to an Interest for `asked`.
        fn adopt_answer(
            self: &mut Run,
            node: u32,
            now: i64,
            header: DataHeader,
            asked: Name,
            hops: u64,
        ) -> Result<()>;

        /// NFD's store answers the current Interest with this entry. Says whether that is stale.
        fn after_hit(self: &mut Run, node: u32, now: i64, entry: DataHeader) -> Result<bool>;
        /// It did not, or was not searched because the name was pending.
        fn after_miss(self: &mut Run, node: u32, now: i64, pending: Pending) -> Result<()>;
        /// Hands the current Interest to the strategy. Says whether it is for the producer instead.
        fn forward(self: &mut Run, node: u32, now: i64) -> Result<bool>;
        /// In the user's scenario: whether an application of ours answers the current Interest.
        fn serves(self: &mut Run, node: u32, now: i64) -> Result<bool>;
        /// Hands it the current Data, which satisfies the radio's Interest for `asked`.
        fn send_data(self: &mut Run, node: u32, now: i64, asked: Name) -> Result<()>;

        /// Offers the current Data, which has this header, to the store, and says whether it is kept.
        fn admit(
            self: &mut Run,
            node: u32,
            now: i64,
            header: DataHeader,
            is_solicited: bool,
        ) -> Result<bool>;
        /// For NFD's own Data, which it caches whatever the policy.
        fn keep_management(self: &mut Run, node: u32, now: i64, header: DataHeader)
        -> Result<bool>;
        fn use_management(self: &mut Run, node: u32, now: i64, name: Name) -> Result<()>;
        /// NFD erases an entry of its own accord.
        fn erase(self: &mut Run, node: u32, now: i64, name: Name) -> Result<()>;
        /// Takes a name that NFD's table must drop, if there is one.
        fn next_eviction(self: &mut Run, name: &mut Name) -> Result<bool>;
        /// Fails unless NFD's table is as large as Rust's index, and may grow as large.
        fn audit_size(self: &mut Run, node: u32, entries: usize, limit: usize) -> Result<()>;
        /// Fails unless NFD's table holds the very copies that Rust's index does.
        fn audit_entries(self: &mut Run, node: u32, entries: &[DataHeader]) -> Result<()>;
    }

    // Setting up the user's scenario.
    extern "Rust" {
        type Helper;

        fn new_helper(kind: HelperKind) -> Result<Box<Helper>>;
        /// Changes nothing if it fails.
        fn set(self: &mut Helper, key: &str, value: &str) -> Result<()>;
        fn choose_application(self: &mut Helper, name: &str, python_class: &str) -> Result<()>;
        /// `prefix` is the encoded components of a name.
        fn set_producer_place(self: &mut Helper, prefix: &[u8], place: Point) -> Result<()>;

        fn open_user_scenario() -> Result<Box<Run>>;
        /// Says whether its strategy needs the radio's state.
        fn add_face(
            self: &mut Run,
            helper: &Helper,
            node: u32,
            now: i64,
            seed: u64,
            rate_bps: u64,
        ) -> Result<bool>;
        /// Says whether its policy reads hops.
        fn add_store(
            self: &mut Run,
            helper: &Helper,
            node: u32,
            seed: u64,
            nfd_limit: u32,
        ) -> Result<bool>;
        /// `role` is `vehicle`, `rsu` or `producer`. Returns the application's prefix.
        fn add_application(
            self: &mut Run,
            helper: &Helper,
            node: u32,
            now: i64,
            seed: u64,
            role: &str,
        ) -> Result<String>;
        /// The node's user wants a content of the catalog.
        fn request(self: &mut Run, node: u32, now: i64, content: u32) -> Result<()>;
        /// Ends the applications, and gives what they have recorded.
        fn figures(self: &mut Run, now: i64) -> Result<Vec<Figure>>;
        /// Numbers the content that these encoded components stand for.
        fn identify(
            self: &mut Run,
            components: &[u8],
            is_segmented: bool,
            chunk: u32,
        ) -> Result<Name>;
        /// Precedes each call about a node.
        fn move_to(self: &mut Run, whereabouts: Whereabouts) -> Result<()>;
    }
}
