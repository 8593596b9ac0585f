//! Named functions over transient inputs, after the survey's outlook on Named Function Networking.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rand::Rng as _;
use serde::{Deserialize, Serialize};
use vndn_core::application::{
    Application, ApplicationScheme, Host, Metric, Network, NodeInfo, Role, Timer,
};
use vndn_core::keys::{Problem, require};
use vndn_core::{Data, Envelope, Fraction, Hop, Name, Outline, Position, Scheme, Time};

use crate::parts::{Bytes, Metres, Seconds, decode, encode};

const CALL: Timer = Timer::Other(0);
const PASS_ON: Timer = Timer::Other(1);
/// The longest wait before a node claims a call. The first node to claim the call works on it.
const CLAIM_WAIT: Time = Time::from_millis(20);
/// A claim is passed on once by each node, after up to this time, so that it overtakes the call.
const CLAIM_JITTER: Time = Time::from_millis(5);
/// For this long after a claim, other nodes leave that function alone.
const CLAIM_LASTS: Time = Time::from_millis(500);
/// How long a node waits before it asks again for a result or an input.
const RETRY: Time = Time::from_millis(250);

vndn_core::bounded! {
    pub struct Count(u32) in 1..=10_000;
    pub struct Inputs(u32) in 1..=100;
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Place {
    Network,
    Consumer,
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        at: Place = Place::Network;
        period: Seconds = Seconds(20.0);
        deadline: Seconds = Seconds(1.0);
        functions: Count = Count(20);
        inputs: Inputs = Inputs(4);
        bytes: Bytes = Bytes(100);
        work: Seconds = Seconds(0.05);
        helpers: Fraction = Fraction::new(0.1);
        jobs: Count = Count(4);
        claim_radius: Metres = Metres(1200.0);
        rsu_lead: Seconds = Seconds(0.15);
    }
}

impl Scheme for Config {
    const NAME: &str = "compute";
    const SUMMARY: &str = "named functions over transient inputs, run where processing is spare";
    const SOURCE: &str = "the survey, section 6";
    const RULE: &str = "Each vehicle calls one of `functions` at random, on average every `period` seconds, \
        and gives up after `deadline`. Function f, from 0, reads the first chunk of the `inputs` \
        contents from f × `inputs` + 1 on. RSUs, and each vehicle with the chance `helpers`, take \
        up to `jobs` calls at a time. Where RSUs produce, a vehicle leaves a call to them for \
        `rsu_lead` seconds. One node claims the call in a message that is passed on within \
        `claim_radius` metres, fetches the inputs, and works for `work` seconds on one call after \
        another. The result has `bytes`, and expires with the first of its inputs. With `at` = \
        \"consumer\", each vehicle does all that for itself.";
    const IS_AFTER_DESCRIPTION: bool = true;

    fn check(&self, scenario: &Outline) -> Result<(), Problem> {
        const KEY: &str = "application.compute.functions";
        let (needed, catalog) = (self.functions.0 * self.inputs.0, scenario.catalog_size);
        let text = format!(
            "`compute` reads {needed} contents, and `content.catalog` has {catalog}; lower `{KEY}`"
        );
        require(needed <= catalog, KEY, text)
    }
}

impl ApplicationScheme for Config {
    const METRICS: &[Metric] = &[
        Metric::mean("on_time_ratio"),
        Metric::mean("delay_s"),
        Metric::mean("age_s"),
        Metric::mean("stale_ratio"),
        Metric::sum("executions"),
    ];
    const RUNS_ON: &[Network] = &[Network::Road, Network::Places];

    fn build(&self, info: NodeInfo) -> impl Application + 'static {
        let (calls, jobs, is_helper, busy_until, claims, to_pass_on) = Default::default();
        let is_vehicle = *info.role() == Role::Vehicle;
        Compute {
            config: *self,
            is_vehicle,
            yielding: if is_vehicle && !info.vehicles_produce() {
                self.rsu_lead.time()
            } else {
                Time::ZERO
            },
            is_helper,
            calls,
            jobs,
            busy_until,
            claims,
            to_pass_on,
        }
    }
}

/// When a result's oldest input was made and when the result expires, in nanoseconds. Padding
/// stands for the rest of the result.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Validity {
    oldest: i64,
    expires: Option<i64>,
}

/// Tells the nodes around `place` to leave a function alone.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Claim {
    function: u32,
    place: Position,
}

/// A vehicle's open calls of one function.
#[derive(Default)]
struct Calls {
    made: Vec<Time>,
    /// When the vehicle next asks again, or gives up a call.
    due: Time,
}

struct Job {
    stage: Stage,
    /// When the job next needs attention.
    due: Time,
    given_up: Time,
    /// The inputs that have arrived: when each was made, and when it expires.
    inputs: BTreeMap<Name, (Time, Option<Time>)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Unclaimed,
    Fetching,
    Working,
}

struct Compute {
    config: Config,
    is_vehicle: bool,
    /// How long this node leaves a call to the RSUs, which need not fetch its inputs.
    yielding: Time,
    /// Whether this node computes for others. This is drawn when the node first enters.
    is_helper: Option<bool>,
    /// The node's own open calls, by the result's name.
    calls: BTreeMap<Name, Calls>,
    /// The node's jobs by the result's name, each with its function's number.
    jobs: BTreeMap<Name, (u32, Job)>,
    busy_until: Time,
    /// The functions that have been claimed, and until when.
    claims: BTreeMap<u32, Time>,
    /// The claims that this node still has to pass on.
    to_pass_on: Vec<Claim>,
}

impl Config {
    fn inputs_of(&self, function: u32) -> impl Iterator<Item = Name> + use<> {
        let count = self.inputs.0;
        (1..=count).map(move |input| Name::new(function * count + input, 0))
    }

    /// Records whether the call that was `made` then is on time, and says whether it counts.
    fn record_call(&self, made: Time, is_on_time: bool, host: &mut Host) -> bool {
        let counts = host.is_measured(made, self.deadline.time());
        if counts {
            host.record("on_time_ratio", is_on_time.into());
        }
        counts
    }
}

/// What a node does as a consumer.
impl Compute {
    fn call(&mut self, host: &mut Host) {
        let function = host.rng().random_range(0..self.config.functions.0);
        let (name, now) = (host.name(function, 0), host.now());
        let open = self.calls.entry(name).or_default();
        open.made.push(now);
        if open.made.len() == 1 {
            self.pursue(name, host);
        }
    }

    /// Counts the calls that have failed, and asks for the others.
    fn pursue(&mut self, name: Name, host: &mut Host) {
        let Some(open) = self.calls.get_mut(&name) else { return };
        let (now, deadline) = (host.now(), self.config.deadline.time());
        for made in open.made.extract_if(.., |made| now >= *made + deadline) {
            self.config.record_call(made, false, host);
        }
        match open.made.first() {
            Some(&first) => {
                open.due = (now + RETRY).min(first + deadline);
                host.ask(name);
                host.wake_at(open.due, Timer::Interest(name));
            }
            None => drop(self.calls.remove(&name)),
        }
    }

    fn complete(&mut self, result: &Data, host: &mut Host) {
        let Some(Validity { oldest, expires }) = decode(&host.payload(result)) else { return };
        let now = host.now();
        for made in self.calls.remove(&result.name).unwrap_or_default().made {
            let is_on_time = now - made <= self.config.deadline.time();
            if self.config.record_call(made, is_on_time, host) && is_on_time {
                host.record("delay_s", (now - made).secs());
                host.record("age_s", (now - Time::from_nanos(oldest)).secs());
                host.record("stale_ratio", expires.is_some_and(|it| it <= now.nanos()).into());
            }
        }
    }
}

/// What a node does when it computes results.
impl Compute {
    /// Takes a job one stage further.
    fn attend(&mut self, name: Name, host: &mut Host) {
        let Some((function, job)) = self.jobs.get_mut(&name) else { return };
        let now = host.now();
        // An input that expires before the work is done would spoil the result.
        let done = self.busy_until.max(now) + self.config.work.time();
        if job.stage == Stage::Working {
            return self.publish(name, host);
        } else if now >= job.given_up {
            return drop(self.jobs.remove(&name));
        } else if job.stage == Stage::Unclaimed && self.config.at == Place::Network && host.relays()
        {
            self.claims.insert(*function, now + CLAIM_LASTS);
            let claim = Claim { function: *function, place: host.motion().position };
            host.send(Hop::Broadcast, &encode(&claim, 0));
        }
        let is_asking = job.due <= now;
        job.inputs.retain(|_, (_, expires)| expires.is_none_or(|it| it > done));
        let missing: Vec<Name> =
            self.config.inputs_of(*function).filter(|it| !job.inputs.contains_key(it)).collect();
        if missing.is_empty() {
            (job.stage, job.due, self.busy_until) = (Stage::Working, done, done);
        } else if is_asking {
            (job.stage, job.due) = (Stage::Fetching, now + RETRY);
            missing.into_iter().for_each(|input| host.ask(input));
        } else {
            return;
        }
        host.wake_at(job.due, Timer::Data(name));
    }

    fn publish(&mut self, name: Name, host: &mut Host) {
        let Some((_, Job { inputs, .. })) = self.jobs.remove(&name) else { return };
        let now = host.now();
        let oldest = inputs.values().map(|it| it.0).min().unwrap_or(now);
        let expires = inputs.values().filter_map(|it| it.1).min();
        let validity = Validity { oldest: oldest.nanos(), expires: expires.map(Time::nanos) };
        host.record("executions", 1.0);
        // A FreshnessPeriod has whole milliseconds, and rounding up would outlast the input.
        let freshness = expires.map(|it| Time::from_millis((it - now).millis()));
        if freshness.is_none_or(|it| it > Time::from_millis(1)) {
            let result = host.data(name, &encode(&validity, self.config.bytes.0), freshness);
            host.publish(result);
        }
    }

    fn needs(&self, (function, job): &(u32, Job), input: Name) -> bool {
        job.stage == Stage::Fetching
            && !job.inputs.contains_key(&input)
            && self.config.inputs_of(*function).any(|it| it == input)
    }
}

impl Application for Compute {
    fn on_enter(&mut self, host: &mut Host) {
        let draw = || !self.is_vehicle || host.rng().random_bool(self.config.helpers.get());
        self.is_helper.get_or_insert_with(draw);
        if self.is_vehicle {
            let gap = self.config.period.exponential(host);
            host.wake_at(host.now() + gap, CALL);
        }
    }

    fn on_leave(&mut self, host: &mut Host) {
        for made in std::mem::take(&mut self.calls).into_values().flat_map(|calls| calls.made) {
            self.config.record_call(made, false, host);
        }
        self.jobs.clear();
        self.to_pass_on.clear();
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        match timer {
            Timer::Interest(name) => {
                if self.calls.get(&name).is_some_and(|it| it.due == host.now()) {
                    self.pursue(name, host);
                }
            }
            Timer::Data(name) => {
                if self.jobs.get(&name).is_some_and(|(_, job)| job.due == host.now()) {
                    self.attend(name, host);
                }
            }
            PASS_ON => {
                for claim in self.to_pass_on.drain(..) {
                    host.send(Hop::Broadcast, &encode(&claim, 0));
                }
            }
            Timer::Other(_) => {
                self.call(host);
                let gap = self.config.period.exponential(host);
                host.wake_at(host.now() + gap, CALL);
            }
        }
    }

    fn waits_for(&self, name: Name) -> bool {
        self.calls.contains_key(&name) || self.jobs.values().any(|it| self.needs(it, name))
    }

    fn on_data(&mut self, data: &Data, host: &mut Host) {
        let Some((&result, _)) = self.jobs.iter().find(|(_, it)| self.needs(it, data.name)) else {
            return self.complete(data, host);
        };
        let made = data.made().unwrap_or(host.now());
        if let Some((_, job)) = self.jobs.get_mut(&result) {
            job.inputs.insert(data.name, (made, data.freshness().map(|it| made + it)));
        }
        self.attend(result, host);
    }

    fn serves(&self, name: Name, host: &Host) -> bool {
        let claim = host.number(name).and_then(|function| self.claims.get(&function));
        let is_free = claim.is_none_or(|&until| until <= host.now());
        let has_room = self.jobs.len() < self.config.jobs.0 as usize;
        let is_willing = match self.config.at {
            Place::Network => self.is_helper == Some(true) && has_room && is_free,
            Place::Consumer => self.calls.contains_key(&name),
        };
        is_willing || self.jobs.contains_key(&name)
    }

    fn produce(&mut self, name: Name, host: &mut Host) -> Option<Data> {
        let (function, now) = (host.number(name)?, host.now());
        if !self.jobs.contains_key(&name) {
            let is_own = self.calls.contains_key(&name);
            let due = if is_own { now } else { now + self.yielding + host.jitter(CLAIM_WAIT) };
            let (given_up, inputs) = (now + self.config.deadline.time(), BTreeMap::new());
            self.jobs
                .insert(name, (function, Job { stage: Stage::Unclaimed, due, given_up, inputs }));
            host.wake_at(due, Timer::Data(name));
        }
        None
    }

    /// Another node has claimed a call.
    fn on_message(&mut self, message: &[u8], _: Envelope, host: &mut Host) {
        let Some(claim @ Claim { function, place }) = decode(message) else { return };
        if f64::from(place.distance(host.motion().position)) > self.config.claim_radius.0 {
            return;
        }
        let now = host.now();
        self.claims.retain(|_, until| *until > now);
        if let Entry::Vacant(entry) = self.claims.entry(function) {
            entry.insert(now + CLAIM_LASTS);
            self.jobs.retain(|_, (its, job)| *its != function || job.stage != Stage::Unclaimed);
            if host.relays() {
                self.to_pass_on.push(claim);
                let wait = host.jitter(CLAIM_JITTER);
                host.wake_at(now + wait, PASS_ON);
            }
        }
    }

    fn table_entries(&self) -> usize {
        self.calls.len() + self.jobs.len() + self.claims.len() + self.to_pass_on.len()
    }
}
