//! Cooperative awareness: each vehicle tells its neighbours where it is, over one hop.

mod etsi;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_core::application::{
    Application, ApplicationScheme, Host, Metric, Network, NodeInfo, Nodes, Timer,
};
use vndn_core::{AccessCategory, Envelope, Hop, NodeId, Position, Scheme, Time};

use crate::parts::{Bytes, Metres, Seconds};

/// A neighbour is remembered for at least this many periods. Forgetting it sooner would make the
/// ages look lower than they are.
const FEWEST_PERIODS: f64 = 5.0;

vndn_core::keys! {
    /// The settings. The defaults are the usual rate of CAMs, and a size within the range that is
    /// measured on roads.
    #[derive(Copy)]
    pub struct Config {
        period: Period = Period::Fixed(Seconds(0.1));
        bytes: Bytes = Bytes(300);
        range: Metres = Metres(300.0);
        timeout: Seconds = Seconds(5.0);
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub enum Period {
    Fixed(Seconds),
    Etsi,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "must be seconds, or \"etsi\"")]
enum Written {
    Seconds(f64),
    Word(String),
}

impl TryFrom<Written> for Period {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Seconds(seconds) => seconds.try_into().map(Self::Fixed),
            Written::Word(word) if word == "etsi" => Ok(Self::Etsi),
            Written::Word(word) => Err(format!("must be seconds, or \"etsi\", not `{word}`")),
        }
    }
}

impl From<Period> for Written {
    fn from(period: Period) -> Self {
        match period {
            Period::Fixed(Seconds(seconds)) => Self::Seconds(seconds),
            Period::Etsi => Self::Word("etsi".into()),
        }
    }
}

impl Period {
    /// The shortest and the longest time between two messages.
    fn limits(self) -> [Time; 2] {
        match self {
            Self::Fixed(Seconds(seconds)) => [Time::from_secs(seconds); 2],
            Self::Etsi => [etsi::SHORTEST, etsi::LONGEST],
        }
    }
}

impl Scheme for Config {
    const NAME: &str = "awareness";
    const SUMMARY: &str =
        "one-hop status messages, and the age of what each vehicle knows of its neighbours";
    const SOURCE: &str = "periodic messages, as the CAMs of ETSI EN 302 637-2";
    const RULE: &str = "Every `period` seconds, from a random phase, a node broadcasts its place in a \
        message of `bytes`, with all headers above the MAC. With a period of \"etsi\", it does so after a change of 4 m, 4° or 0.5 m/s, \
        from 1 to 10 times a second, and no faster than `radio.dcc` allows. \
        It then records the age of the last message of each neighbour. A \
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
    const ACCESS_CATEGORY: Option<AccessCategory> = Some(AccessCategory::BestEffort);

    fn build(&self, info: NodeInfo) -> impl Application + 'static {
        let (rules, neighbours) = Default::default();
        Awareness { config: *self, has_radio: info.has_radio(), rules, neighbours }
    }
}

/// What a message says: the time in nanoseconds, and two coordinates. Padding stands for the rest.
#[derive(Clone, Copy)]
struct Status {
    made: Time,
    position: Position,
}

impl Status {
    fn write(self) -> [u8; 16] {
        let (made, Position { x, y }) = (self.made.nanos() as u128, self.position);
        (made << 64 | u128::from(x.to_bits()) << 32 | u128::from(y.to_bits())).to_be_bytes()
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
    rules: etsi::Rules,
    /// The last status of each neighbour.
    neighbours: BTreeMap<NodeId, Status>,
}

impl Awareness {
    fn record_ages(&mut self, host: &mut Host) {
        let (now, here) = (host.now(), host.motion().position);
        let [_, longest] = self.config.period.limits();
        let timeout_s = self.config.timeout.0.max(FEWEST_PERIODS * longest.secs());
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
            // Vehicles that start together would otherwise send within the same tenth of each second.
            let [_, longest] = self.config.period.limits();
            let phase = host.jitter(longest);
            host.wake_at(host.now() + phase, Timer::Other(0));
        }
    }

    fn on_leave(&mut self, _: &mut Host) {
        self.neighbours.clear();
        self.rules = etsi::Rules::default();
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        let (now, motion, period) = (host.now(), host.motion(), self.config.period);
        if !matches!(period, Period::Etsi) || self.rules.is_due(now, motion, host.send_gap()) {
            let status = Status { made: now, position: motion.position };
            host.send(Hop::Broadcast, &status.write());
            host.pad_to(self.config.bytes.0);
            host.record("messages_sent", 1.0);
            self.record_ages(host);
        }
        let [shortest, _] = period.limits();
        host.wake_at(now + shortest, timer);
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
