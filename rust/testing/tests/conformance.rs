//! Every built-in scheme keeps the rules, and the suite fails a strategy that breaks one.

use std::sync::atomic::{AtomicU32, Ordering};

use serde::{Deserialize, Serialize};
use vndn_core::strategy::{Node, NodeInfo, NonceMemory, Pending, Strategy, StrategyScheme};
use vndn_core::{Data, Envelope, Hop, Interest, Scheme, Time};
use vndn_testing::{CountingAllocator, check_conformance};
use vndn_world::Registry;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const NONE: u8 = 0;
const ECHOES: u8 = 1;
const HOARDS: u8 = 2;
const SHARES_STATE: u8 = 3;
const HOARDS_UNCOUNTED: u8 = 4;

/// Flooding, with one fault.
#[derive(Default, Serialize, Deserialize)]
struct Config<const FAULT: u8> {}

impl<const FAULT: u8> Scheme for Config<FAULT> {
    const NAME: &str = "faulty";
    const SUMMARY: &str = "a test";
    const SOURCE: &str = "a test";
}

impl<const FAULT: u8> StrategyScheme for Config<FAULT> {
    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let memory =
            if FAULT == HOARDS { Time::from_secs(1e4) } else { info.longest_journey(Time::ZERO) };
        Faulty {
            fault: FAULT,
            nonces: NonceMemory::new(memory),
            next_echo: Time::ZERO,
            hoard: Vec::new(),
        }
    }
}

struct Faulty {
    fault: u8,
    nonces: NonceMemory,
    next_echo: Time,
    hoard: Vec<Interest>,
}

impl Strategy for Faulty {
    fn on_interest(&mut self, interest: &Interest, _: Envelope, node: &mut Node) -> bool {
        self.nonces.insert(interest, node.now())
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.nonces.insert(interest, node.now());
    }

    fn after_miss(&mut self, interest: Interest, _: Pending, node: &mut Node) {
        self.hoard.extend((self.fault == HOARDS_UNCOUNTED).then_some(interest));
        static SENT: AtomicU32 = AtomicU32::new(0);
        let is_skipped =
            self.fault == SHARES_STATE && SENT.fetch_add(1, Ordering::Relaxed).count_ones() == 5;
        if interest.hop_limit > 0 && !is_skipped {
            node.send_interest(Hop::Broadcast, interest);
        }
    }

    fn on_data(&mut self, data: &Data, _: Envelope, node: &mut Node) -> bool {
        if self.fault == ECHOES && node.now() >= self.next_echo && node.now().secs() > 149.0 {
            self.next_echo = node.now() + Time::from_millis(1);
            node.send_data(Hop::Broadcast, Data { version: None, ..*data });
        }
        true
    }

    fn table_entries(&self) -> usize {
        self.nonces.entries()
    }
}

fn check<const FAULT: u8>() {
    check_conformance(&Registry::new("").with_strategy::<Config<FAULT>>());
}

#[test]
fn the_built_in_schemes_conform() {
    check_conformance(&Registry::built_in());
}

#[test]
fn plain_flooding_conforms() {
    check::<NONE>();
}

#[test]
#[should_panic(expected = "loops")]
fn a_loop_is_found() {
    check::<ECHOES>();
}

#[test]
#[should_panic(expected = "without a bound")]
fn a_growing_table_is_found() {
    check::<HOARDS>();
}

#[test]
#[should_panic(expected = "which `table_entries` leaves out")]
fn a_growing_table_that_is_not_counted_is_found() {
    check::<HOARDS_UNCOUNTED>();
}

#[test]
#[should_panic(expected = "does not repeat itself")]
fn state_outside_the_node_is_found() {
    check::<SHARES_STATE>();
}
