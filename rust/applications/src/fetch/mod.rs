//! The workload's consumer, and the producer of the catalog. Every node runs this application.

mod consumer;
mod producer;
mod window;

use std::num::NonZeroU32;

use vndn_core::application::{Application, ApplicationScheme, Ending, Host, NodeInfo, Timer};
use vndn_core::keys::{Key, Problem, require};
use vndn_core::{Capabilities, ContentId, Data, Name, Outline, Scheme, Time};

use self::consumer::{Consumer, Retries};
use self::producer::Producer;
use self::window::Window;

vndn_core::keys! {
    /// The settings of the workload's consumer.
    #[derive(Copy)]
    pub struct Config {
        /// The chunks of one content that may be outstanding, or "auto".
        window: Window = Window::Fixed(NonZeroU32::MIN) => label("Window (chunks)");
        /// A consumer asks again after this time. With "auto", this is the least.
        timeout: f64 = 0.12 => within(0.001, 3600), idle_without(LOSSES, NO_LOSS);
        /// Each further timeout for a chunk is this many times longer.
        timeout_backoff: f64 = 1.3 => within(1, 100), idle_without(LOSSES, NO_LOSS);
        /// No timeout is longer than this.
        timeout_max: f64 = 2.0 => within(0.001, 3600), idle_without(LOSSES, NO_LOSS);
        /// A request fails after this many retries of one chunk. Default: no limit.
        retries: Option<u32> = None => example("3"), idle_without(LOSSES, NO_LOSS), implied(|_| "no limit".into());
    }
}

const LOSSES: Capabilities = Capabilities::LOSSES;
const NO_LOSS: &str = "these wires lose no packet";

impl Scheme for Config {
    const NAME: &str = "fetch";
    const SUMMARY: &str =
        "fetch the workload's contents chunk by chunk, and produce them; always on";
    const SOURCE: &str = "the usual consumer and producer";
    const RULE: &str = "A consumer keeps `window` chunks of a content outstanding. It asks for one again \
        after `timeout` seconds, and waits `timeout_backoff` times longer each time, up to \
        `timeout_max`. It gives a request up at its `deadline`. A producer answers with the current version.";
    const SECTION: Option<&str> = Some("workload");
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);

    fn check(&self, _: &Outline) -> Result<(), Problem> {
        let text = "`workload.timeout_max` must be at least `workload.timeout`; raise it";
        require(self.timeout <= self.timeout_max, "workload.timeout_max", text)
    }
}

impl ApplicationScheme for Config {
    const TAKES_REQUESTS: bool = true;

    fn build(&self, info: NodeInfo) -> impl Application + 'static {
        let timeout = |seconds| Time::from_secs(seconds) + info.round_trip_on_wires();
        let retries = Retries {
            timeout: (!info.is_lossless()).then(|| timeout(self.timeout)),
            backoff: self.timeout_backoff,
            timeout_max: timeout(self.timeout_max),
            limit: self.retries,
        };
        Fetch {
            consumer: Consumer::new(self.window, retries, info.deadline()),
            producer: Producer::default(),
            info,
        }
    }
}

struct Fetch {
    info: NodeInfo,
    consumer: Consumer,
    producer: Producer,
}

impl Application for Fetch {
    fn on_leave(&mut self, host: &mut Host) {
        self.consumer.give_up(Ending::ConsumerLeft, host);
    }

    fn on_end(&mut self, host: &mut Host) {
        self.consumer.give_up(Ending::RunEnded, host);
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        match timer {
            Timer::Interest(name) => self.consumer.retry_due(name, host),
            Timer::Other(request) => self.consumer.deadline_due(request, host),
            Timer::Data(_) => {}
        }
    }

    fn on_request(&mut self, content: ContentId, host: &mut Host) {
        self.consumer.request(content, self.info.chunks(content), host);
    }

    fn waits_for(&self, name: Name) -> bool {
        self.consumer.waits_for(name)
    }

    fn on_data(&mut self, data: &Data, host: &mut Host) {
        self.consumer.on_data(data, host);
    }

    fn serves(&self, name: Name, host: &Host) -> bool {
        host.produces(name.content)
    }

    fn produce(&mut self, name: Name, host: &mut Host) -> Option<Data> {
        host.is_in_catalog(name).then(|| self.producer.make(name, &self.info, host))
    }

    /// The producer's tables are left out, since the catalog bounds them.
    fn table_entries(&self) -> usize {
        self.consumer.entries()
    }
}
