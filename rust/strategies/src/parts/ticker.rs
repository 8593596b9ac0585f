use vndn_core::Time;
use vndn_core::strategy::{Node, Timer};

/// A periodic timer. Starting it again, or stopping it, cancels the pending tick.
#[derive(Default)]
pub struct Ticker(Option<Time>);

impl Ticker {
    const TIMER: Timer = Timer::Other(0);

    /// Sets the next tick for `span` from now.
    pub fn wake_after(&mut self, span: Time, node: &mut Node) {
        self.0 = Some(node.now() + span);
        node.wake_at(node.now() + span, Self::TIMER);
    }

    /// Whether `timer` is this ticker's timer and still applies. Call it from `on_timer`.
    pub fn is_due(&self, timer: Timer, now: Time) -> bool {
        timer == Self::TIMER && self.0 == Some(now)
    }

    /// Cancels the pending tick. Call it from `on_leave`.
    pub fn stop(&mut self) {
        self.0 = None;
    }
}
