//! A queue above the MAC, for congestion control and for the orders that the MAC's own cannot keep.
//! It hands over one frame at a time, from the highest access category that waits.

pub mod dcc;

use std::collections::VecDeque;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use vndn_core::engine::{Action, Alarm, Context, Outgoing, SendQueue};
use vndn_core::{AccessCategory, Packet, Time};

use self::dcc::Dcc;

/// `radio.queue`: which frame goes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Discipline {
    /// The oldest frame goes first, as in the MAC's own queue.
    Fifo,
    /// The newest frame goes first. A full queue drops its oldest frame.
    NewestFirst,
    /// In order, but Data takes the place of any that waits with the same name.
    DropOlder,
}

/// The keys `radio.queue*`.
#[derive(Clone, Copy, Debug)]
pub struct QueueSettings {
    /// The order.
    pub discipline: Discipline,
    /// How many frames may wait.
    pub frames: usize,
    /// How long a frame may wait.
    pub delay: Time,
    /// `radio.dcc`.
    pub dcc: dcc::Method,
}

/// What the queue knows of the MAC below it.
pub trait Link {
    /// The airtime of one transmission of the frame.
    fn airtime(&self, frame: &Outgoing, cx: &Context) -> Time;

    /// The frame's access category, or `None` without EDCA.
    fn category(&self, frame: &Outgoing) -> Option<AccessCategory>;
}

struct Waiting {
    frame: Outgoing,
    since: Time,
    category: Option<AccessCategory>,
}

/// Holds each frame back until the gap after the one before has passed.
struct Gate {
    dcc: Dcc,
    next_sample: Time,
    /// The radio's busy time at the last sample.
    busy: Option<Time>,
    /// The airtime of the frame that was handed over last.
    airtime: Time,
    last_start: Option<Time>,
    /// The alarm that is set for its opening.
    alarm: Option<Time>,
}

struct Queue {
    settings: QueueSettings,
    link: Rc<dyn Link>,
    /// The offset of the busy ratio's samples, as a share of their period.
    phase: f64,
    /// The frames that wait, oldest first.
    waiting: VecDeque<Waiting>,
    /// The packet in the MAC, with the time by which the MAC has sent or dropped it.
    in_mac: Option<(Packet, Time)>,
    /// The alarm that is set for that time.
    alarm: Option<Time>,
    /// Under congestion control, while the node is on the air.
    gate: Option<Gate>,
}

impl QueueSettings {
    /// Whether these settings need a queue above the MAC. If not, the MAC's own queue is enough.
    pub fn is_needed(self) -> bool {
        self.discipline != Discipline::Fifo || self.dcc != dcc::Method::Off
    }

    /// `phase` is random, from 0 to 1, so that nodes do not measure the channel in step.
    pub fn build(self, link: Rc<dyn Link>, phase: f64) -> Box<dyn SendQueue> {
        let (waiting, in_mac, alarm, gate) = Default::default();
        Box::new(Queue { settings: self, link, phase, waiting, in_mac, alarm, gate })
    }
}

impl SendQueue for Queue {
    fn start(&mut self, cx: &mut Context) {
        let Some(dcc) = Dcc::new(self.settings.dcc) else { return };
        let next_sample = cx.now + dcc::SAMPLE * self.phase;
        let (busy, airtime, last_start, alarm) = Default::default();
        self.gate = Some(Gate { dcc, next_sample, busy, airtime, last_start, alarm });
        cx.push(Action::WakeAt(next_sample, Alarm::Queue));
    }

    fn add(&mut self, frame: Outgoing, cx: &mut Context) {
        let QueueSettings { discipline, frames, delay, .. } = self.settings;
        self.waiting.retain(|it| it.since + delay >= cx.now);
        let new = Waiting { category: self.link.category(&frame), frame, since: cx.now };
        if let (Discipline::DropOlder, Packet::Data(data)) = (discipline, &*new.frame.packet) {
            for other in self.waiting.iter_mut().filter(|it| it.frame.hop == new.frame.hop) {
                if let Packet::Data(old) = &*other.frame.packet
                    && old.name == data.name
                {
                    if data.version >= old.version {
                        *other = new;
                    }
                    return;
                }
            }
        }
        // As in the MAC, each access category has room of its own.
        let is_alike = |it: &Waiting| it.category == new.category;
        let is_full = self.waiting.len() >= frames
            && self.waiting.iter().filter(|it| is_alike(it)).count() >= frames;
        if is_full && discipline == Discipline::NewestFirst {
            self.waiting.iter().position(is_alike).and_then(|oldest| self.waiting.remove(oldest));
        }
        if !is_full || discipline == Discipline::NewestFirst {
            self.waiting.push_back(new);
        }
        self.hand_over(cx);
    }

    /// A unicast that the MAC repeats is no longer the one that is waited for.
    fn after_transmission(&mut self, packet: &Packet, cx: &mut Context) {
        self.in_mac.take_if(|(handed, _)| handed == packet);
        if let Some(gate) = &mut self.gate {
            gate.last_start = Some(cx.now - gate.airtime);
        }
        self.hand_over(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context) {
        self.alarm.take_if(|at| *at <= cx.now);
        if let Some(gate) = self.gate.as_mut().filter(|it| it.next_sample <= cx.now) {
            gate.sample(cx);
        }
        self.hand_over(cx);
    }

    fn gap(&self) -> Time {
        self.gate.as_ref().map_or(Time::ZERO, |gate| gate.dcc.gap(gate.airtime))
    }

    fn clear(&mut self) {
        self.waiting.clear();
        self.in_mac = None;
        self.gate = None;
    }
}

impl Queue {
    fn hand_over(&mut self, cx: &mut Context) {
        self.in_mac.take_if(|&mut (_, gone)| gone <= cx.now);
        while self.in_mac.is_none()
            && !self.waiting.is_empty()
            && self.gate.as_mut().is_none_or(|gate| gate.is_open(cx))
            && let Some(Waiting { frame, since, .. }) = self.take_next()
        {
            if since + self.settings.delay >= cx.now {
                if let Some(gate) = &mut self.gate {
                    gate.airtime = self.link.airtime(&frame, cx);
                }
                self.in_mac = Some(((*frame.packet).clone(), cx.now + self.settings.delay));
                cx.push(Action::Send(Outgoing { has_queued: true, ..frame }));
            }
        }
        if let Some(&(_, gone)) = self.in_mac.as_ref().filter(|_| self.alarm.is_none()) {
            self.alarm = Some(gone);
            cx.push(Action::WakeAt(gone, Alarm::Queue));
        }
    }

    fn take_next(&mut self) -> Option<Waiting> {
        let highest = self.waiting.iter().map(|it| it.category).max()?;
        let is_highest = |it: &Waiting| it.category == highest;
        let index = match self.settings.discipline {
            Discipline::NewestFirst => self.waiting.iter().rposition(is_highest),
            _ => self.waiting.iter().position(is_highest),
        };
        self.waiting.remove(index?)
    }
}

impl Gate {
    fn sample(&mut self, cx: &mut Context) {
        if let Some(before) = self.busy.replace(cx.radio.busy) {
            self.dcc.measure(((cx.radio.busy - before).secs() / dcc::SAMPLE.secs()).min(1.0));
        }
        self.next_sample = cx.now + dcc::SAMPLE;
        cx.push(Action::WakeAt(self.next_sample, Alarm::Queue));
    }

    /// Whether the gate is open. If it is closed, an alarm comes when it may be open.
    fn is_open(&mut self, cx: &mut Context) -> bool {
        let opens = self.last_start.map_or(cx.now, |start| start + self.dcc.gap(self.airtime));
        if cx.now < opens && opens < self.next_sample && self.alarm.replace(opens) != Some(opens) {
            cx.push(Action::WakeAt(opens, Alarm::Queue));
        }
        opens <= cx.now
    }
}

#[cfg(test)]
mod tests {
    use vndn_core::engine::Version;
    use vndn_core::{Data, Hop, Name};

    use super::*;

    /// The MAC takes 1 ms for a frame, and contents from 100 are urgent.
    struct Mac;

    impl Link for Mac {
        fn airtime(&self, _: &Outgoing, _: &Context) -> Time {
            Time::from_millis(1)
        }

        fn category(&self, frame: &Outgoing) -> Option<AccessCategory> {
            let is_urgent = matches!(&*frame.packet, Packet::Data(it) if it.name.content.0 >= 100);
            Some(if is_urgent { AccessCategory::Voice } else { AccessCategory::BestEffort })
        }
    }

    /// Each Data is a content and the millisecond of its version.
    fn order(discipline: Discipline, frames: usize, data: &[(u32, i64)]) -> Vec<(u32, i64)> {
        let (delay, dcc) = (Time::from_millis(3), dcc::Method::Off);
        let mut queue = QueueSettings { discipline, frames, delay, dcc }.build(Rc::new(Mac), 0.0);
        let cx = &mut Context::default();
        for &(content, made) in data {
            let version = Version { timestamp: Time::from_millis(made), freshness: None };
            let packet = Box::new(Packet::Data(Data::new(Name::new(content, 0), Some(version))));
            let (hop, category) = (Hop::Broadcast, None);
            queue.add(Outgoing { hop, packet, least_bytes: 0, has_queued: false, category }, cx);
        }
        let mut sent = Vec::new();
        while let Some(action) = cx.actions.pop_front() {
            if let Action::Send(frame) = action
                && let Packet::Data(data) = *frame.packet
            {
                sent.push((data.name.content.0, data.version.unwrap().timestamp.millis()));
                cx.now += Time::from_millis(1);
                queue.after_transmission(&frame.packet, cx);
            }
        }
        sent
    }

    #[test]
    fn the_newest_goes_first_and_the_oldest_is_dropped() {
        let data = [1, 2, 3, 4, 5].map(|it| (it, 0));
        assert_eq!(order(Discipline::NewestFirst, 2, &data), [(1, 0), (5, 0), (4, 0)]);
        // The second has waited too long by then.
        assert_eq!(order(Discipline::NewestFirst, 9, &data), [(1, 0), (5, 0), (4, 0), (3, 0)]);
    }

    #[test]
    fn a_higher_category_goes_first_and_has_room_of_its_own() {
        let data = [1, 2, 3, 100].map(|it| (it, 0));
        assert_eq!(order(Discipline::Fifo, 1, &data), [(1, 0), (100, 0), (2, 0)]);
    }

    #[test]
    fn a_newer_version_takes_the_place_of_an_older_one() {
        let data = [(1, 0), (2, 0), (3, 0), (2, 7), (2, 5)];
        assert_eq!(order(Discipline::DropOlder, 9, &data), [(1, 0), (2, 7), (3, 0)]);
    }
}
