//! Cooperative awareness: each vehicle tells its neighbours where it is, over one hop.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_core::application::{
    Application, ApplicationScheme, Host, Metric, Network, NodeInfo, Nodes, Timer,
};
use vndn_core::{Envelope, Hop, NodeId, Position, Scheme, Time};

/// The time in nanoseconds, and two coordinates. Zeros stand for the rest of a real message.
const STATUS_BYTES: usize = 16;
/// A neighbour that was forgotten sooner would make the ages look lower than they are.
const FEWEST_PERIODS: f64 = 5.0;

/// The usual rate of CAMs, and a size within the range that is measured on roads.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Config {
    period: Seconds,
    bytes: Bytes,
    range: Metres,
    timeout: Seconds,
}

vndn_core::bounded! {
    struct Seconds(f64) in 0.001..=3600.0;
    struct Bytes(u32) in 16..=2000;
    struct Metres(f64) in 1.0..=1e5;
}

impl Default for Config {
    fn default() -> Self {
        Self {
            period: Seconds(0.1),
            bytes: Bytes(300),
            range: Metres(300.0),
            timeout: Seconds(5.0),
        }
    }
}

impl Scheme for Config {
    const NAME: &str = "awareness";
    const SUMMARY: &str =
        "one-hop status messages, and the age of what each vehicle knows of its neighbours";
    const SOURCE: &str = "periodic messages, as the CAMs of ETSI EN 302 637-2";
    const RULE: &str = "Every `period` seconds, from a random phase, a node broadcasts its place in a \
        message of `bytes`. It then records the age of the last message of each neighbour. A \
        neighbour is a node that was last heard within `timeout` seconds, or five periods if that is \
        longer, at a place within `range` metres.";
}

impl ApplicationScheme for Config {
    const NODES: Nodes = Nodes::Vehicles;
    const METRICS: &[Metric] = &[
        Metric::mean("age_mean_s"),
        Metric::mean("neighbours_mean"),
        Metric::sum("messages_sent"),
    ];
    const RUNS_ON: &[Network] = Network::WITH_RADIO;

    fn build(&self, info: NodeInfo) -> impl Application + 'static {
        Awareness { config: *self, has_radio: info.has_radio(), neighbours: BTreeMap::new() }
    }
}

/// What a message says.
#[derive(Clone, Copy)]
struct Status {
    made: Time,
    position: Position,
}

impl Status {
    fn write(self, bytes: usize) -> Vec<u8> {
        let Position { x, y } = self.position;
        let mut message =
            [&self.made.nanos().to_be_bytes()[..], &x.to_be_bytes(), &y.to_be_bytes()].concat();
        message.resize(bytes.max(STATUS_BYTES), 0);
        message
    }

    fn read(message: &[u8]) -> Option<Self> {
        let (&made, rest) = message.split_first_chunk()?;
        let (&x, rest) = rest.split_first_chunk()?;
        let position =
            Position { x: f32::from_be_bytes(x), y: f32::from_be_bytes(*rest.first_chunk()?) };
        Some(Self { made: Time::from_nanos(i64::from_be_bytes(made)), position })
    }
}

struct Awareness {
    config: Config,
    has_radio: bool,
    /// The last status of each.
    neighbours: BTreeMap<NodeId, Status>,
}

impl Awareness {
    fn record_ages(&mut self, host: &mut Host) {
        let (now, here) = (host.now(), host.motion().position);
        let timeout_s = self.config.timeout.0.max(FEWEST_PERIODS * self.config.period.0);
        self.neighbours.retain(|_, status| (now - status.made).secs() <= timeout_s);
        let is_near =
            |status: &&Status| f64::from(status.position.distance(here)) <= self.config.range.0;
        let mut count = 0.0;
        for status in self.neighbours.values().filter(is_near) {
            host.record("age_mean_s", (now - status.made).secs());
            count += 1.0;
        }
        host.record("neighbours_mean", count);
    }
}

impl Application for Awareness {
    fn on_enter(&mut self, host: &mut Host) {
        if self.has_radio {
            let phase = host.jitter(Time::from_secs(self.config.period.0));
            host.wake_at(host.now() + phase, Timer::Other(0));
        }
    }

    fn on_leave(&mut self, _: &mut Host) {
        self.neighbours.clear();
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        let status = Status { made: host.now(), position: host.motion().position };
        host.send(Hop::Broadcast, &status.write(self.config.bytes.0 as usize));
        host.record("messages_sent", 1.0);
        self.record_ages(host);
        host.wake_at(host.now() + Time::from_secs(self.config.period.0), timer);
    }

    fn on_message(&mut self, message: &[u8], envelope: Envelope, _: &mut Host) {
        let Some(status) = Status::read(message) else { return };
        let known = self.neighbours.entry(envelope.from).or_insert(status);
        // A queue may send the newest frame first.
        if known.made < status.made {
            *known = status;
        }
    }

    fn table_entries(&self) -> usize {
        self.neighbours.len()
    }
}
