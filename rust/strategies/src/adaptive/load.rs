//! How full the channel is, at the node and on its way to a producer.

use vndn_core::Time;
use vndn_core::strategy::{Node, Timer};

use super::wire::Percent;

pub const SAMPLE: Timer = Timer::Other(3);

const SAMPLE_PERIOD: Time = Time::from_millis(25);
/// The weight of one sample in the busy ratio.
const SAMPLE_WEIGHT: f32 = 0.03;

#[derive(Default)]
pub struct Load {
    /// The busy ratio at this node.
    busy: f32,
    /// The busy ratio at the busiest node on the way to a producer.
    busy_ahead: f32,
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

    /// For the timer [`SAMPLE`]. Sampling ends with this one, unless it `goes_on`.
    pub fn sample(&mut self, goes_on: bool, node: &mut Node) {
        if self.due.take_if(|due| *due == node.now()).is_none() {
            return;
        }
        self.busy += SAMPLE_WEIGHT * (f32::from(node.is_channel_busy()) - self.busy);
        if goes_on {
            self.due = Some(node.now() + SAMPLE_PERIOD);
            node.wake_at(node.now() + SAMPLE_PERIOD, SAMPLE);
        }
    }
}
