//! The channel's busy ratio, at the node and on its path to a producer.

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
    /// The busy ratio at the busiest node on the path to a producer.
    busy_on_path: f32,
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
        self.busy.max(self.busy_on_path)
    }

    pub fn set_busy_on_path(&mut self, busy: f32) {
        self.busy_on_path = busy;
    }

    /// Starts sampling, unless it has started already.
    pub fn start(&mut self, node: &mut Node) {
        if self.due.is_none() {
            self.sample_at(node.now() + node.jitter(SAMPLE_PERIOD), node);
        }
    }

    /// Handles the timer [`SAMPLE`]. This is the last sample unless the node `is_active`.
    pub fn sample(&mut self, is_active: bool, node: &mut Node) {
        if self.due.take_if(|due| *due == node.now()).is_none() {
            return;
        }
        self.busy += SAMPLE_WEIGHT * (f32::from(node.is_channel_busy()) - self.busy);
        if is_active {
            self.sample_at(node.now() + SAMPLE_PERIOD, node);
        }
    }

    fn sample_at(&mut self, at: Time, node: &mut Node) {
        self.due = Some(at);
        node.wake_at(at, SAMPLE);
    }
}
