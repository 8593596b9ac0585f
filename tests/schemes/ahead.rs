//! A strategy made of the public parts. It broadcasts, and fetches the chunk after each that its
//! node's application asks for.

use serde::{Deserialize, Serialize};
use vndn::strategy::parts::{Contention, Timers};
use vndn::strategy::{Node, NodeInfo, Pending, Strategy, StrategyScheme, Timer};
use vndn::{Data, Envelope, Hop, Interest, Name, Scheme, Time};

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "ahead";
    const SUMMARY: &str = "fetch chunk 1 with chunk 0";
    const SOURCE: &str = "a test";
}

impl StrategyScheme for Config {
    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let short = Time::from_millis(5);
        let (answer_hold, ack_timeout) = (short * 40.0, short * 10.0);
        let timers =
            Timers { data_defer: short, interest_jitter: short, answer_hold, ack_timeout, repeats: 2 };
        Ahead(Contention::new(timers, short, &info))
    }
}

struct Ahead(Contention);

impl Strategy for Ahead {
    fn on_interest(&mut self, interest: &Interest, _: Envelope, node: &mut Node) -> bool {
        self.0.hear_interest(interest, node)
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.0.issue(interest, node);
        if interest.name.chunk == 0 {
            vndn::log::debug!("fetching ahead");
            vndn::tracing::info!(chunk = 1, "traced");
            node.fetch(Name { chunk: 1, ..interest.name });
        }
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        self.0.defer_interest(interest, Some(Time::from_millis(5)), pending, node);
    }

    fn on_data(&mut self, data: &Data, _: Envelope, node: &mut Node) -> bool {
        self.0.hear_data(data, node);
        true
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        self.0.defer_data(data, node);
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        self.0.on_timer(timer, node);
    }

    fn table_entries(&self) -> usize {
        self.0.entries()
    }
}
