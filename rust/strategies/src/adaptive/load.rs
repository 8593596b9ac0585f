//! How full the channel is, and how much of it the node's own requests may take.
//!
//! Each Interest of the node's own adds the airtime that it will cause to a debt. The debt is paid
//! off at a share of time that falls steeply as the channel fills. A node in debt starts no request.

use vndn_core::Time;
use vndn_core::strategy::{Node, Timer};

use super::wire::Percent;

pub const SAMPLE: Timer = Timer::Other(3);

const SAMPLE_PERIOD: Time = Time::from_millis(25);
/// The weight of one sample in the busy ratio.
const SAMPLE_WEIGHT: f32 = 0.03;
/// Up to this busy ratio, a node may ask for all of the channel.
const FREE_BUSY: f32 = 0.7;
/// Its share falls to 1/e with each further step of this size.
const BUSY_STEP: f32 = 0.06;
/// A node may start a request while its debt is below this.
const CREDIT: Time = Time::from_millis(15);

#[derive(Default)]
pub struct Load {
    /// At this node.
    busy: f32,
    /// At the busiest node on its way to a producer.
    busy_ahead: f32,
    debt: Time,
    due: Option<Time>,
}

impl Load {
    pub fn busy(&self) -> f32 {
        self.busy
    }

    pub fn percent(&self) -> Percent {
        (self.busy * 100.0) as Percent
    }

    pub fn busiest(&self) -> f32 {
        self.busy.max(self.busy_ahead)
    }

    pub fn set_busy_ahead(&mut self, busy: f32) {
        self.busy_ahead = busy;
    }

    /// Starts sampling, unless it goes on already.
    pub fn watch(&mut self, node: &mut Node) {
        if self.due.is_none() {
            let due = node.now() + node.jitter(SAMPLE_PERIOD);
            self.due = Some(due);
            node.wake_at(due, SAMPLE);
        }
    }

    /// Says whether a sample was due. Sampling ends with it, unless it `goes_on`.
    pub fn sample(&mut self, goes_on: bool, node: &mut Node) -> bool {
        if self.due.take_if(|due| *due == node.now()).is_none() {
            return false;
        }
        self.busy += SAMPLE_WEIGHT * (f32::from(node.is_channel_busy()) - self.busy);
        if self.debt > Time::ZERO {
            let share = libm::expf((FREE_BUSY - self.busiest()) / BUSY_STEP);
            self.debt = (self.debt - SAMPLE_PERIOD * f64::from(share)).max(Time::ZERO);
        }
        if goes_on {
            self.due = Some(node.now() + SAMPLE_PERIOD);
            node.wake_at(node.now() + SAMPLE_PERIOD, SAMPLE);
        }
        true
    }

    pub fn has_credit(&self) -> bool {
        self.debt < CREDIT || self.busiest() <= FREE_BUSY
    }

    pub fn charge(&mut self, airtime: Time) {
        self.debt += airtime;
    }
}
