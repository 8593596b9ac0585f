//! Recognizes the files of SUMO's `traceExporter.py`. It writes each sample as a `setdest` to where
//! the vehicle already is; driven as ns-2 would, every vehicle would be a step late.

use std::collections::BTreeMap;

use super::commands::{Command, NodeName, Verb};

/// With fewer moves, the layout alone could be a person's.
const MANY_MOVES: usize = 50;
/// SUMO's speed is that of its last step, and explains the way between two samples only if they
/// are close.
const LONGEST_STEP_S: f64 = 2.0;

/// What a file has shown so far.
#[derive(Default)]
pub struct Evidence {
    is_refuted: bool,
    /// The node whose X, Y and Z were the last lines, and those that have come.
    opening: Option<(NodeName, Vec<f64>)>,
    last: BTreeMap<NodeName, (f64, [f64; 2])>,
    time_s: f64,
    decimals: Option<usize>,
    step_s: Option<f64>,
    moves: usize,
    /// Moves that were one step long.
    regular: usize,
    /// Those of them whose length is the speed given at their end, times the step.
    explained: usize,
}

impl Evidence {
    pub fn add(&mut self, command: &Command) {
        self.is_refuted = self.is_refuted || !self.fits(command);
    }

    pub fn shows_samples(&self) -> bool {
        let is_explained = 2 * self.explained > self.moves
            && self.step_s.is_some_and(|step| step <= LONGEST_STEP_S);
        !self.is_refuted
            && self.opening.is_none()
            && 2 * self.regular > self.moves
            && (is_explained || self.moves >= MANY_MOVES)
    }

    /// The exporter gives a new vehicle its X, Y and a Z of 0, and at once a `setdest` to that very
    /// place. It goes by time, and copies speeds with SUMO's fixed number of decimals.
    fn fits(&mut self, Command { time_s, node, verb }: &Command) -> bool {
        let opened = self.opening.take();
        let (time_s, to, speed, decimals) = match (*time_s, *verb, opened) {
            (None, Verb::Set(axis, at), opened) => {
                let (its, mut place) = opened.unwrap_or((node.clone(), Vec::new()));
                place.push(at);
                let fits = its == *node && axis + 1 == place.len() && !self.last.contains_key(node);
                self.opening = Some((its, place));
                return fits;
            }
            (Some(time_s), Verb::SetDest { to, speed, decimals }, opened) => {
                let fits = match opened {
                    Some((its, place)) => its == *node && place == [to[0], to[1], 0.0],
                    None => self.last.contains_key(node),
                };
                if !fits {
                    return false;
                }
                (time_s, to, speed, decimals)
            }
            _ => return false,
        };
        if let Some((earlier_s, from)) = self.last.insert(node.clone(), (time_s, to)) {
            let gap_s = time_s - earlier_s;
            if gap_s < 0.001 - 1e-9 {
                return false;
            }
            self.moves += 1;
            if (gap_s - *self.step_s.get_or_insert(gap_s)).abs() < 1e-6 {
                let length = libm::hypot(to[0] - from[0], to[1] - from[1]);
                self.regular += 1;
                self.explained += usize::from((length - speed * gap_s).abs() <= 0.1 + 0.2 * length);
            }
        }
        std::mem::replace(&mut self.time_s, time_s) <= time_s
            && decimals > 0
            && *self.decimals.get_or_insert(decimals) == decimals
    }
}
