//! A queue above the MAC, for the orders that the MAC's own cannot keep. It hands over one frame
//! at a time.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use vndn_core::engine::{Action, Alarm, Context, Outgoing, SendQueue};
use vndn_core::{Packet, Time};

/// `radio.queue`: which frame goes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Discipline {
    /// The MAC's own.
    Fifo,
    /// The newest. A full queue drops its oldest.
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
}

struct Queue {
    settings: QueueSettings,
    /// Oldest first, each with the time that it came.
    waiting: VecDeque<(Outgoing, Time)>,
    /// With the time by which the MAC has sent or dropped it.
    in_mac: Option<(Packet, Time)>,
    is_watching: bool,
}

impl QueueSettings {
    /// `None` where the MAC's own queue will do.
    pub fn build(self) -> Option<Box<dyn SendQueue>> {
        let queue =
            Queue { settings: self, waiting: VecDeque::new(), in_mac: None, is_watching: false };
        (self.discipline != Discipline::Fifo).then(|| Box::new(queue) as _)
    }
}

impl SendQueue for Queue {
    fn add(&mut self, frame: Outgoing, cx: &mut Context) {
        let QueueSettings { discipline, frames, delay } = self.settings;
        self.waiting.retain(|&(_, since)| since + delay >= cx.now);
        if let (Discipline::DropOlder, Packet::Data(new)) = (discipline, &*frame.packet) {
            for (other, since) in self.waiting.iter_mut().filter(|it| it.0.hop == frame.hop) {
                if let Packet::Data(old) = &*other.packet
                    && old.name == new.name
                {
                    if new.version >= old.version {
                        (*other, *since) = (frame, cx.now);
                    }
                    return;
                }
            }
        }
        if self.waiting.len() >= frames && discipline == Discipline::NewestFirst {
            self.waiting.pop_front();
        }
        if self.waiting.len() < frames {
            self.waiting.push_back((frame, cx.now));
        }
        self.hand_over(cx);
    }

    /// A unicast that the MAC repeats is no longer the one that is waited for.
    fn after_transmission(&mut self, packet: &Packet, cx: &mut Context) {
        self.in_mac.take_if(|(handed, _)| handed == packet);
        self.hand_over(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context) {
        self.is_watching = false;
        self.hand_over(cx);
    }

    fn clear(&mut self) {
        self.waiting.clear();
        self.in_mac = None;
    }
}

impl Queue {
    fn hand_over(&mut self, cx: &mut Context) {
        self.in_mac.take_if(|&mut (_, gone)| gone <= cx.now);
        while self.in_mac.is_none()
            && let Some((frame, since)) = match self.settings.discipline {
                Discipline::NewestFirst => self.waiting.pop_back(),
                _ => self.waiting.pop_front(),
            }
        {
            if since + self.settings.delay >= cx.now {
                self.in_mac = Some(((*frame.packet).clone(), cx.now + self.settings.delay));
                cx.push(Action::Send(Outgoing { has_queued: true, ..frame }));
            }
        }
        if let Some(&(_, gone)) = self.in_mac.as_ref().filter(|_| !self.is_watching) {
            self.is_watching = true;
            cx.push(Action::WakeAt(gone, Alarm::Queue));
        }
    }
}

#[cfg(test)]
mod tests {
    use vndn_core::engine::Version;
    use vndn_core::{Data, Hop, Name};

    use super::*;

    /// Each Data is a content and the millisecond of its version. The MAC takes 1 ms for one.
    fn order(discipline: Discipline, frames: usize, data: &[(u32, i64)]) -> Vec<(u32, i64)> {
        let settings = QueueSettings { discipline, frames, delay: Time::from_millis(3) };
        let (mut queue, cx) = (settings.build().unwrap(), &mut Context::default());
        for &(content, made) in data {
            let version = Version { timestamp: Time::from_millis(made), freshness: None };
            let packet = Box::new(Packet::Data(Data::new(Name::new(content, 0), Some(version))));
            queue.add(
                Outgoing { hop: Hop::Broadcast, packet, least_bytes: 0, has_queued: false },
                cx,
            );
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
    fn a_newer_version_takes_the_place_of_an_older_one() {
        let data = [(1, 0), (2, 0), (3, 0), (2, 7), (2, 5)];
        assert_eq!(order(Discipline::DropOlder, 9, &data), [(1, 0), (2, 7), (3, 0)]);
    }
}
