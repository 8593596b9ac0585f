//! One transceiver's view of the medium, and its backoffs: 802.11's DCF or EDCA, worked out lazily
//! as in ns-3. EDCA has a queue for each access category, and the DCF has only the first.

use rand::Rng as _;
use vndn_core::Time;
use vndn_core::engine::Rng;
use vndn_links::wifi::Contention;

use super::lanes::each;
use super::phy::{SIFS, SLOT};

/// Added after a frame that failed, in case it was acknowledged: SIFS and the slowest ACK.
const EIFS_EXTRA: Time = Time::from_nanos(SIFS.nanos() + 88_000);
pub const QUEUES: usize = Contention::EDCA.len();

#[derive(Clone, Copy, Default)]
pub struct Dcf {
    /// The end of all that is sent, received or reserved, and of what has been sensed.
    busy_until: Time,
    /// Later than the last reception, if that failed.
    cautious_until: Time,
    backoff_from: [Time; QUEUES],
    slots: [u16; QUEUES],
    /// Failed attempts since the last unicast was acknowledged or given up.
    pub failures: [u8; QUEUES],
    /// A bit for each queue that has slots left, and for each that has a frame.
    counting: u8,
    waiting: u8,
    pub is_edca: bool,
    /// The medium is taken, and nobody knows yet for how long.
    pub is_sensing: bool,
}

impl Dcf {
    pub fn new(is_edca: bool) -> Self {
        Self { is_edca, ..Self::default() }
    }

    /// The medium is taken from `now` to `until`.
    #[inline]
    pub fn defer(&mut self, now: Time, until: Time) {
        self.count_down(now);
        self.busy_until = self.busy_until.max(until);
    }

    /// The energy on the air has passed the threshold, one way or the other.
    #[inline]
    pub fn sense(&mut self, now: Time, is_sensing: bool) {
        self.count_down(now);
        if std::mem::replace(&mut self.is_sensing, is_sensing) {
            self.busy_until = self.busy_until.max(now);
        }
    }

    /// With no frame and no backoff, it need not be told what the node senses.
    pub fn is_idle(&self) -> bool {
        self.counting | self.waiting == 0
    }

    /// After a time in which it was not told: when the node has last sensed a signal.
    pub fn catch_up(&mut self, is_sensing: bool, last_sensed: Time) {
        self.is_sensing = is_sensing;
        // The slots of EDCA count from then. The DCF waits for DIFS from the frame's arrival anyway.
        if self.is_edca {
            self.busy_until = self.busy_until.max(last_sensed);
        }
    }

    pub fn has_any_frame(&self) -> bool {
        self.waiting != 0
    }

    pub fn set_has_frame(&mut self, queue: usize, has_frame: bool) {
        self.waiting = self.waiting & !(1 << queue) | u8::from(has_frame) << queue;
    }

    pub fn reception_ended(&mut self, now: Time, decoded: bool) {
        self.cautious_until = if decoded { now } else { now + EIFS_EXTRA };
    }

    /// A frame has entered an empty queue. With no backoff left, it needs a new one on a busy medium.
    /// On an idle one it goes after DIFS, or under EDCA at the next boundary of a slot.
    pub fn first_frame(&mut self, queue: usize, now: Time, rng: &mut Rng) {
        self.set_has_frame(queue, true);
        self.count_down(now);
        if self.slots[queue] == 0 {
            if self.is_sensing || self.busy_until > now {
                return self.draw_backoff(queue, now, rng);
            }
            self.backoff_from[queue] = if self.is_edca { now } else { now + self.aifs(queue) };
        }
        let first = self.first_boundary(queue);
        if self.is_edca && self.backoff_from[queue] > first {
            self.backoff_from[queue] =
                first + slots((self.backoff_from[queue] - first).nanos() / SLOT.nanos() + 1);
        }
    }

    pub fn draw_backoff(&mut self, queue: usize, now: Time, rng: &mut Rng) {
        let Contention { cw_min, cw_max, .. } = self.rules(queue);
        let window = (((u32::from(cw_min) + 1) << self.failures[queue]) - 1).min(cw_max.into());
        self.set_backoff(queue, rng.random_range(0..=window) as u16, now);
    }

    /// When the queue may send, unless the medium is taken before.
    pub fn access_time(&self, queue: usize) -> Time {
        self.countdown_start(queue) + slots(self.slots[queue].into())
    }

    fn rules(&self, queue: usize) -> Contention {
        if self.is_edca { Contention::EDCA[queue] } else { Contention::DCF }
    }

    fn aifs(&self, queue: usize) -> Time {
        SIFS + slots(self.rules(queue).aifsn.into())
    }

    fn first_boundary(&self, queue: usize) -> Time {
        self.busy_until.max(self.cautious_until) + self.aifs(queue)
    }

    fn countdown_start(&self, queue: usize) -> Time {
        self.backoff_from[queue].max(self.first_boundary(queue))
    }

    fn set_backoff(&mut self, queue: usize, slots: u16, from: Time) {
        (self.slots[queue], self.backoff_from[queue]) = (slots, from);
        self.counting = self.counting & !(1 << queue) | u8::from(slots > 0) << queue;
    }

    #[inline(always)]
    fn count_down(&mut self, now: Time) {
        if self.counting == 0 || self.is_sensing {
            return;
        }
        for queue in each(self.counting.into()).map(|it| it % QUEUES) {
            let start = self.countdown_start(queue);
            if start <= now {
                // EDCA counts at the start of a slot, and the DCF at its end.
                let passed = (now - start).nanos() / SLOT.nanos() + i64::from(self.is_edca);
                let passed = passed.min(self.slots[queue].into());
                self.set_backoff(queue, self.slots[queue] - passed as u16, start + slots(passed));
            }
        }
    }
}

fn slots(count: i64) -> Time {
    Time::from_nanos(SLOT.nanos() * count)
}
