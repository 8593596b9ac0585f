//! Who chooses the access category of a frame.

use serde::{Deserialize, Serialize};
use vndn_core::strategy::{Node, NodeInfo, Pending, Strategy, StrategyScheme};
use vndn_core::{AccessCategory, Envelope, Hop, Interest, Packet, Scheme};
use vndn_testing::Road;
use vndn_world::Registry;

#[derive(Default, Serialize, Deserialize)]
struct Urgent {}

impl Scheme for Urgent {
    const NAME: &str = "urgent";
    const SUMMARY: &str = "asks over one hop, with the highest priority";
    const SOURCE: &str = "a test";
}

impl StrategyScheme for Urgent {
    fn build(&self, _: NodeInfo) -> impl Strategy + 'static {
        Self {}
    }
}

impl Strategy for Urgent {
    fn on_interest(&mut self, _: &Interest, _: Envelope, _: &mut Node) -> bool {
        true
    }

    fn on_own_interest(&mut self, _: &Interest, _: &mut Node) {}

    fn after_miss(&mut self, interest: Interest, _: Pending, node: &mut Node) {
        node.send_interest(Hop::Broadcast, interest);
        node.set_access_category(AccessCategory::Voice);
    }

    fn table_entries(&self) -> usize {
        0
    }
}

/// Those of the Interest, of its Data, and of a status message.
fn categories(settings: &[&str]) -> [Option<AccessCategory>; 3] {
    let registry = Registry::new("").with_strategy::<Urgent>();
    let usual = ["forwarding.strategy=urgent", "application.awareness=true"];
    let mut road = Road::new(&registry, &[100.0], &[&usual, settings].concat());
    road.fetch(1, 1);
    let first = |is_it: fn(&Packet) -> bool| {
        road.log.iter().find(|frame| is_it(&frame.packet)).unwrap().category
    };
    [
        first(|it| matches!(it, Packet::Interest(_))),
        first(|it| matches!(it, Packet::Data(_))),
        first(|it| matches!(it, Packet::Message(_))),
    ]
}

#[test]
fn the_strategy_chooses_before_the_application_and_that_before_the_radio() {
    use AccessCategory::{Background, BestEffort, Video, Voice};
    assert_eq!(categories(&[]), [None; 3]);
    let mut edca = vec!["radio.edca=true", "radio.access_category=background"];
    assert_eq!(categories(&edca), [Voice, Background, BestEffort].map(Some));
    // With this queue, frames wait above the MAC on their way.
    edca.extend(["application.awareness.access_category=video", "radio.queue=newest-first"]);
    assert_eq!(categories(&edca), [Voice, Background, Video].map(Some));
}
