//! A warning that is pushed over an area. The waits are those of Wang, Afanasyev, Kuntz, Vuyyuru,
//! Wakikawa, Zhang: Rapid traffic information dissemination using named data, 2012.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_core::application::{
    Application, ApplicationScheme, Host, Metric, Network, NodeInfo, Role, Timer,
};
use vndn_core::{
    AccessCategory, Capabilities, ContentId, Envelope, Hop, Needs, Position, Scheme, Time,
};

use crate::parts::{Bytes, Metres, Seconds, decode, encode};

/// The hazard is where this content is made, and its producer warns of it.
const HAZARD: ContentId = ContentId(1);
const ROUND: Timer = Timer::Other(0);
const SEND: Timer = Timer::Other(1);
const SAMPLE: Timer = Timer::Other(2);
/// The longest wait before relaying. A node waits longer the nearer it is to the sender, and not at
/// all from `FAR_M` on.
const NEAR_WAIT: Time = Time::from_millis(5);
const FAR_M: f32 = 250.0;
const JITTER: Time = Time::from_millis(2);
const REPEAT_GAP: Time = Time::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Relays {
    Farthest,
    All,
    None,
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        period: Seconds = Seconds(1.0);
        radius: Metres = Metres(600.0);
        bytes: Bytes = Bytes(300);
        relays: Relays = Relays::Farthest;
        repeats: u8 = 2;
    }
}

impl Scheme for Config {
    const NAME: &str = "hazard";
    const SUMMARY: &str = "a warning that is pushed over an area, with its reach, delay and age";
    const SOURCE: &str = "the survey's pushed safety messages; the waits of Wang and others 2012";
    const RULE: &str = "Each producing RSU stands at a hazard. Where vehicles produce, there is one hazard, at \
        the place of content 1, and the nearest vehicle sees it. That node broadcasts a warning of \
        `bytes` every `period` seconds, for the nodes within `radius` metres. With `relays` = \
        \"farthest\", each of them waits 5 ms × (1 − distance to the sender / 250 m) and up to 2 ms \
        more, and then sends it on. It gives that up when it hears a copy from farther out on its \
        own side. Until then it sends again up to `repeats` times, 50 ms apart. With \"all\", each \
        sends once after up to 7 ms. With \"none\", only the source sends, once. A vehicle that does not relay sends only \
        its own warnings.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::TRUE_PLACES;
    const REQUIRES: Capabilities = Capabilities::KNOWN_PRODUCERS;
}

impl ApplicationScheme for Config {
    const METRICS: &[Metric] = &[
        Metric::mean("reach_ratio"),
        Metric::mean("delay_s"),
        Metric::mean("age_s"),
        Metric::sum("warnings"),
        Metric::sum("messages_sent"),
    ];
    const RUNS_ON: &[Network] = &[Network::Road, Network::Places];
    const ACCESS_CATEGORY: Option<AccessCategory> = Some(AccessCategory::Voice);

    fn build(&self, info: NodeInfo) -> impl Application + 'static {
        let is_vehicle = *info.role() == Role::Vehicle;
        Hazard {
            config: *self,
            is_vehicle,
            known: BTreeMap::new(),
            expected: None,
            entered_area: None,
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Warning {
    place: Position,
    made_ns: i64,
    sender: Position,
}

/// The newest warning of one hazard.
struct Known {
    place: Position,
    made: Time,
    /// When this node next sends the warning, and how many more times after that.
    to_send: Option<(Time, u8)>,
}

struct Hazard {
    config: Config,
    is_vehicle: bool,
    known: BTreeMap<[u32; 2], Known>,
    /// The hazard in whose area the vehicle was when this round began, and that time. This serves
    /// the metrics alone: a real vehicle does not know of a hazard before it is warned.
    expected: Option<(Position, Time)>,
    /// When the first of the rounds began for which the vehicle has been in a hazard's area.
    entered_area: Option<Time>,
}

fn key(place: Position) -> [u32; 2] {
    [place.x, place.y].map(f32::to_bits)
}

impl Hazard {
    fn is_inside(&self, place: Position, host: &Host) -> bool {
        f64::from(place.distance(host.motion().position)) <= self.config.radius.0
    }

    fn begin_round(&mut self, host: &mut Host) {
        let (now, entered_area) = (host.now(), self.entered_area.take());
        if let Some((place, made)) = self.expected.take() {
            let is_warned = self.known.get(&key(place)).is_some_and(|it| it.made >= made);
            if host.is_measured(made, self.config.period.time()) {
                host.record("reach_ratio", is_warned.into());
            }
        }
        host.wake_at(now + self.config.period.time(), ROUND);
        let Some(place) = host.producer_place(HAZARD) else { return };
        if host.produces(HAZARD) {
            host.record("warnings", 1.0);
            self.learn(place, now, Some(Time::ZERO), host);
        } else if self.is_vehicle && self.is_inside(place, host) {
            self.expected = Some((place, now));
            self.entered_area = entered_area.or(Some(now));
            let phase = host.jitter(self.config.period.time());
            host.wake_at(now + phase, SAMPLE);
        }
    }

    /// Stores a warning. If `wait` is given, the node sends the warning after that time and a
    /// jitter.
    fn learn(&mut self, place: Position, made: Time, wait: Option<Time>, host: &mut Host) {
        let repeats = if self.config.relays == Relays::Farthest { self.config.repeats } else { 0 };
        let to_send = wait.map(|wait| (host.now() + wait + host.jitter(JITTER), repeats));
        if let Some((at, _)) = to_send {
            host.wake_at(at, SEND);
        }
        self.known.insert(key(place), Known { place, made, to_send });
    }

    fn send_due(&mut self, host: &mut Host) {
        let (now, sender) = (host.now(), host.motion().position);
        for known in self.known.values_mut() {
            let Some((_, repeats)) = known.to_send.take_if(|it| it.0 <= now) else { continue };
            let warning = Warning { place: known.place, made_ns: known.made.nanos(), sender };
            host.send(Hop::Broadcast, &encode(&warning, 0));
            host.pad_to(self.config.bytes.0);
            host.record("messages_sent", 1.0);
            if repeats > 0 {
                known.to_send = Some((now + REPEAT_GAP, repeats - 1));
                host.wake_at(now + REPEAT_GAP, SEND);
            }
        }
    }
}

/// Whether a copy from `sender` has already taken the warning past `here`.
fn is_beyond(sender: Position, here: Position, hazard: Position) -> bool {
    let outward = (here.x - hazard.x, here.y - hazard.y);
    (sender.x - here.x) * outward.0 + (sender.y - here.y) * outward.1 >= 0.0
}

impl Application for Hazard {
    fn on_enter(&mut self, host: &mut Host) {
        host.wake_at(self.config.period.round(host.now()).1, ROUND);
    }

    fn on_leave(&mut self, _: &mut Host) {
        self.known.clear();
        (self.expected, self.entered_area) = (None, None);
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        match timer {
            ROUND => self.begin_round(host),
            SEND => self.send_due(host),
            _ => {
                // Leaving out a vehicle that was never warned would make a failure look fresh.
                let known = self.expected.and_then(|(place, _)| self.known.get(&key(place)));
                if let Some(since) = known.map(|known| known.made).or(self.entered_area) {
                    host.record("age_s", (host.now() - since).secs());
                }
            }
        }
    }

    fn on_message(&mut self, message: &[u8], _: Envelope, host: &mut Host) {
        let Some(Warning { place, made_ns, sender }) = decode(message) else { return };
        let (made, here) = (Time::from_nanos(made_ns), host.motion().position);
        if let Some(known) = self.known.get_mut(&key(place)).filter(|it| it.made >= made) {
            let is_covered = self.config.relays == Relays::Farthest && known.made == made;
            known.to_send.take_if(|_| is_covered && is_beyond(sender, here, place));
            return;
        }
        if self.expected == Some((place, made)) {
            host.record("delay_s", (host.now() - made).secs());
        }
        let nearness = 1.0 - (sender.distance(here) / FAR_M).min(1.0);
        let wait = match self.config.relays {
            _ if !self.is_inside(place, host) || !host.relays() => None,
            Relays::Farthest if is_beyond(sender, here, place) => None,
            Relays::Farthest => Some(NEAR_WAIT * f64::from(nearness)),
            Relays::All => Some(host.jitter(NEAR_WAIT)),
            Relays::None => None,
        };
        self.learn(place, made, wait, host);
    }

    fn table_entries(&self) -> usize {
        self.known.len()
    }
}
