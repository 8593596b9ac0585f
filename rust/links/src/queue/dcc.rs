//! Decentralized congestion control (ETSI TS 102 687): the gap between a node's frames grows with
//! the share of time for which it finds the channel busy.

use serde::{Deserialize, Serialize};
use vndn_core::Time;

/// The busy ratio is measured over this time.
pub const SAMPLE: Time = Time::from_millis(100);

/// Each reactive state's lowest busy ratio, and its gap in milliseconds.
const STATES: [(f64, i64); 5] = [(0.0, 100), (0.3, 200), (0.4, 400), (0.5, 500), (0.6, 1000)];

/// The adaptive method's constants, with the standard's names.
const TARGET: f64 = 0.68;
const ALPHA: f64 = 0.016;
const BETA: f64 = 0.0012;
const G_MIN: f64 = -0.00025;
const G_MAX: f64 = 0.0005;
const DELTA_MIN: f64 = 0.0006;
const DELTA_MAX: f64 = 0.03;
const SHORTEST_GAP: Time = Time::from_millis(25);
const LONGEST_GAP: Time = Time::from_millis(1000);

/// `radio.dcc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// A node sends as fast as its MAC can.
    Off,
    /// A table gives the gap.
    Reactive,
    /// Each node adjusts its share of the time, until the channel is as busy as the target.
    Adaptive,
}

/// One node's state.
pub enum Dcc {
    /// The reactive method, with the node's row of the table.
    Reactive(usize),
    /// The adaptive method, which is updated at every second sample.
    Adaptive {
        /// The share of the time for which the node may send.
        delta: f64,
        /// The smoothed busy ratio.
        smoothed: Option<f64>,
        /// The first sample of a pair.
        first: Option<f64>,
    },
}

impl Dcc {
    /// Creates a node's state, or returns `None` if congestion control is off.
    pub fn new(method: Method) -> Option<Self> {
        let delta = (DELTA_MIN + DELTA_MAX) / 2.0;
        match method {
            Method::Off => None,
            Method::Reactive => Some(Self::Reactive(0)),
            Method::Adaptive => Some(Self::Adaptive { delta, smoothed: None, first: None }),
        }
    }

    /// Takes the busy ratio of the last [`SAMPLE`].
    pub fn measure(&mut self, busy_ratio: f64) {
        match self {
            Self::Reactive(state) => {
                let due = STATES.iter().rposition(|it| it.0 <= busy_ratio).unwrap_or(0);
                *state = due.clamp(state.saturating_sub(1), *state + 1);
            }
            Self::Adaptive { first: first @ None, .. } => *first = Some(busy_ratio),
            Self::Adaptive { delta, smoothed, first } => {
                let mean = (first.take().unwrap_or(busy_ratio) + busy_ratio) / 2.0;
                let busy = *smoothed.insert((smoothed.unwrap_or(mean) + mean) / 2.0);
                let offset = (BETA * (TARGET - busy)).clamp(G_MIN, G_MAX);
                *delta = ((1.0 - ALPHA) * *delta + offset).clamp(DELTA_MIN, DELTA_MAX);
            }
        }
    }

    /// The time from the start of a frame with this airtime to the start of the next frame.
    pub fn gap(&self, airtime: Time) -> Time {
        match *self {
            Self::Reactive(state) => Time::from_millis(STATES[state].1),
            Self::Adaptive { delta, .. } => {
                (airtime * (1.0 / delta)).clamp(SHORTEST_GAP, LONGEST_GAP)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Time = Time::from_micros(1500);

    #[test]
    fn the_reactive_method_moves_one_state_for_each_sample() {
        let mut dcc = Dcc::new(Method::Reactive).unwrap();
        let gaps = [0.29, 0.9, 0.9, 0.9, 0.9, 0.9, 0.45, 0.45, 0.45, 0.0].map(|busy_ratio| {
            dcc.measure(busy_ratio);
            dcc.gap(FRAME).millis()
        });
        assert_eq!(gaps, [100, 200, 400, 500, 1000, 1000, 500, 400, 400, 200]);
    }

    #[test]
    fn adaptive_nodes_settle_where_the_equations_say() {
        // Among n nodes, δ settles at β · target / (α + n β), or else at its upper limit.
        for (nodes, delta) in [(1.0, 0.03), (100.0, 0.006)] {
            let mut dcc = Dcc::new(Method::Adaptive).unwrap();
            let share = |dcc: &Dcc| FRAME.secs() / dcc.gap(FRAME).secs();
            (0..2000).for_each(|_| dcc.measure((nodes * share(&dcc)).min(1.0)));
            assert!((share(&dcc) / delta - 1.0).abs() < 1e-3, "{nodes} nodes: {}", share(&dcc));
        }
    }
}
