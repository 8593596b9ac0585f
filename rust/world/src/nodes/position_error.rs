//! Where a vehicle believes that it is.

use vndn_channel::GaussMarkov;
use vndn_core::engine::{Purpose, mix, stream};
use vndn_core::{NodeId, Position, Time};

/// The error of satellite positioning drifts slowly. It keeps 1/e of its correlation after this time.
const DECORRELATION_S: f64 = 30.0;

/// It changes in steps of this time.
const STEP: Time = Time::from_millis(1000);

pub struct PositionError {
    /// For each node: its error to the east and to the north, and when that next changes.
    current: Vec<([f32; 2], Time)>,
    path: GaussMarkov,
    key: u64,
    /// The standard deviation along each axis.
    deviation_m: f32,
}

impl PositionError {
    /// `None` where there is none.
    pub fn new(root_mean_square_m: f64, nodes: usize, seed: u64) -> Option<Self> {
        (root_mean_square_m > 0.0).then(|| Self {
            path: GaussMarkov::new(&mut stream(seed, Purpose::PositionError, 0)),
            current: vec![Default::default(); nodes],
            key: mix(seed),
            deviation_m: (root_mean_square_m * std::f64::consts::FRAC_1_SQRT_2) as f32,
        })
    }

    /// Time must not go back.
    #[inline]
    pub fn believed(&mut self, node: NodeId, now: Time, truth: Position) -> Position {
        if self.current[node as usize].1 <= now {
            let steps = now.nanos() / STEP.nanos();
            self.current[node as usize] =
                (self.at(node, steps), Time::from_nanos((steps + 1) * STEP.nanos()));
        }
        let ([east, north], _) = self.current[node as usize];
        Position { x: truth.x + east, y: truth.y + north }
    }

    #[inline(never)]
    fn at(&self, node: NodeId, steps: i64) -> [f32; 2] {
        let starts = mix(self.key ^ u64::from(node));
        // From a phase of its own, so that the errors of all nodes do not jump together.
        let way = (steps as f64 * STEP.secs() / DECORRELATION_S) as f32
            + f32::from((starts >> 56) as u8) / 256.0;
        [starts, starts >> 32].map(|start| self.deviation_m * self.path.at(start, way))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_has_its_size_and_drifts_slowly() {
        let error = PositionError::new(3.0, 0, 1).unwrap();
        let square = |node, from, to: Option<i64>| {
            let ([a, b], [c, d]) =
                (error.at(node, from), to.map_or([0.0; 2], |to| error.at(node, to)));
            (a - c).powi(2) + (b - d).powi(2)
        };
        let mean_square =
            |to: Option<i64>| (0..5000).map(|node| square(node, 0, to)).sum::<f32>() / 5000.0;
        assert!((mean_square(None) - 9.0).abs() < 0.4);
        // 2 σ² (1 − 1/e).
        assert!((mean_square(Some(30)) - 11.4).abs() < 0.7);
    }
}
