//! The survey's reference 45, after its description there: sensors hold each other's readings, so
//! that some can sleep.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rand::Rng as _;
use serde::{Deserialize, Serialize};
use vndn_core::application::{
    Application, ApplicationScheme, Host, Metric, Network, NodeInfo, Role, Timer,
};
use vndn_core::{Data, Envelope, Fraction, Hop, Name, Scheme, Time};

use crate::parts::{Bytes, Seconds, decode, encode};

const ROUND: Timer = Timer::Other(0);
const SHARE: Timer = Timer::Other(1);
const DECIDE: Timer = Timer::Other(2);
const ASK: Timer = Timer::Other(3);
/// A vehicle waits this long for a reading.
const PATIENCE: Time = Time::from_millis(1000);

vndn_core::bounded! {
    pub struct Count(u32) in 1..=10_000;
    pub struct Milliwatts(f64) in 0.0..=1e5;
    pub struct Window(f64) in 0.001..=0.5;
}

vndn_core::keys! {
    /// The default powers are those of a CC2420 radio at 3 V, which takes about as much to send as
    /// to listen.
    #[derive(Copy)]
    pub struct Config {
        sensors: Count = Count(8);
        period: Seconds = Seconds(10.0);
        window: Window = Window(0.02);
        sleep: Fraction = Fraction::new(0.7);
        sharing: bool = true;
        bytes: Bytes = Bytes(50);
        ask_period: Seconds = Seconds(10.0);
        awake_mw: Milliwatts = Milliwatts(56.4);
        asleep_mw: Milliwatts = Milliwatts(0.06);
    }
}

impl Scheme for Config {
    const NAME: &str = "sleep-sharing";
    const SUMMARY: &str = "sensors hold each other's readings, so that some can sleep";
    const SOURCE: &str = "the survey, reference 45";
    const RULE: &str = "The first `sensors` nodes are sensors, and RSUs come first. All wake every `period` \
        seconds and take a reading of `bytes`, which is fresh until the next. They stay awake for \
        the share `window` of the period, in which each broadcasts its reading if `sharing` is on. \
        Each then switches its radio off with the chance `sleep`, unless it is a producer. One that \
        is awake answers for all readings that it has. The other vehicles each ask for a random \
        sensor's reading, once, on average every `ask_period` seconds. A sensor draws `awake_mw` \
        or `asleep_mw`, and the energy is that of the whole periods that begin after the warm-up.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl ApplicationScheme for Config {
    const METRICS: &[Metric] = &[
        Metric::mean("answered_ratio"),
        Metric::mean("age_s"),
        Metric::mean("power_mw"),
        Metric::sum("energy_j"),
    ];
    const RUNS_ON: &[Network] = &[Network::Road, Network::Places];

    fn build(&self, info: NodeInfo) -> impl Application + 'static {
        let is_sensor = info.id() < self.sensors.0;
        SleepSharing {
            config: *self,
            is_sensor,
            may_sleep: is_sensor && !info.is_producer(),
            asks: !is_sensor && *info.role() == Role::Vehicle,
            asked: BTreeMap::new(),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Reading {
    sensor: u32,
    round: u32,
}

struct SleepSharing {
    config: Config,
    is_sensor: bool,
    may_sleep: bool,
    asks: bool,
    /// The readings that the vehicle has asked for, each with the time when it gives up.
    asked: BTreeMap<Name, Time>,
}

impl SleepSharing {
    fn window(&self) -> Time {
        self.config.period.time() * self.config.window.0
    }

    fn own_reading(&self, host: &Host) -> Reading {
        Reading { sensor: host.id(), round: self.config.period.round(host.now()).0 }
    }

    fn hold(&self, reading: &Reading, host: &mut Host) {
        let (period, name) = (self.config.period.time(), host.name(reading.sensor, 0));
        let made = Time::from_nanos(period.nanos() * i64::from(reading.round));
        let data = host.data(name, &encode(reading, self.config.bytes.0), None);
        host.publish(data.with_version(made, Some(period)));
    }

    fn wake(&mut self, host: &mut Host) {
        let (now, Config { period, .. }) = (host.now(), self.config);
        host.switch_radio(true);
        self.hold(&self.own_reading(host), host);
        if self.config.sharing {
            // The second half of the window lets the last frames arrive.
            let turn = host.jitter(self.window() * 0.5);
            host.wake_at(now + turn, SHARE);
        }
        host.wake_at(now + self.window(), DECIDE);
        host.wake_at(period.round(now).1, ROUND);
    }

    /// Decides whether to sleep for the rest of the round, and counts the whole round's energy.
    fn decide(&mut self, host: &mut Host) {
        let Config { period, window, sleep, awake_mw, asleep_mw, .. } = self.config;
        let sleeps = host.rng().random_bool(sleep.get()) && self.may_sleep;
        host.switch_radio(!sleeps);
        let awake = if sleeps { window.0 } else { 1.0 };
        let power_mw = awake * awake_mw.0 + (1.0 - awake) * asleep_mw.0;
        host.record("power_mw", power_mw);
        host.record("energy_j", power_mw * period.0 / 1e3);
    }

    fn ask(&mut self, host: &mut Host) {
        let sensor = host.rng().random_range(0..self.config.sensors.0);
        let (name, until) = (host.name(sensor, 0), host.now() + PATIENCE);
        if let Entry::Vacant(asked) = self.asked.entry(name) {
            asked.insert(until);
            host.ask(name);
            host.wake_at(until, Timer::Interest(name));
        }
    }

    fn ask_later(&self, host: &mut Host) {
        let gap = self.config.ask_period.exponential(host);
        host.wake_at(host.now() + gap, ASK);
    }
}

/// Records the outcome of the question that is given up at `until`, and says whether it counts.
fn record_answer(until: Time, is_answered: bool, host: &mut Host) -> bool {
    let counts = host.is_measured(until - PATIENCE, PATIENCE);
    if counts {
        host.record("answered_ratio", is_answered.into());
    }
    counts
}

impl Application for SleepSharing {
    fn on_enter(&mut self, host: &mut Host) {
        if self.is_sensor {
            // A sensor that comes in the middle of a round joins the next.
            let (now, period) = (host.now(), self.config.period);
            host.wake_at(if now < self.window() { now } else { period.round(now).1 }, ROUND);
        } else if self.asks {
            self.ask_later(host);
        }
    }

    fn on_leave(&mut self, host: &mut Host) {
        for until in std::mem::take(&mut self.asked).into_values() {
            record_answer(until, false, host);
        }
        host.switch_radio(true);
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        match timer {
            ROUND => self.wake(host),
            SHARE => {
                host.send(Hop::Broadcast, &encode(&self.own_reading(host), self.config.bytes.0))
            }
            DECIDE => self.decide(host),
            Timer::Interest(name) => {
                if self.asked.get(&name) == Some(&host.now()) {
                    self.asked.remove(&name);
                    record_answer(host.now(), false, host);
                }
            }
            _ => {
                self.ask(host);
                self.ask_later(host);
            }
        }
    }

    fn waits_for(&self, name: Name) -> bool {
        self.asked.contains_key(&name)
    }

    fn on_data(&mut self, data: &Data, host: &mut Host) {
        let Some(until) = self.asked.remove(&data.name) else { return };
        if record_answer(until, true, host)
            && let Some(made) = data.made()
        {
            host.record("age_s", (host.now() - made).secs());
        }
    }

    fn on_message(&mut self, message: &[u8], _: Envelope, host: &mut Host) {
        if let Some(reading) = decode(message).filter(|_| self.is_sensor) {
            self.hold(&reading, host);
        }
    }

    fn table_entries(&self) -> usize {
        self.asked.len()
    }
}
