use serde::{Deserialize, Serialize};

use super::time::Time;

/// A point in metres. Single precision, as on the air, so that all engines see the same values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// The distance to the east.
    pub x: f32,
    /// The distance to the north.
    pub y: f32,
}

impl Position {
    /// The squared distance to `other`, in square metres.
    #[inline]
    pub fn distance_squared(self, other: Self) -> f32 {
        let (dx, dy) = (self.x - other.x, self.y - other.y);
        dx * dx + dy * dy
    }

    /// The distance to `other`, in metres.
    #[inline]
    pub fn distance(self, other: Self) -> f32 {
        self.distance_squared(other).sqrt()
    }
}

/// Where a node is and where it points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// The node's position.
    pub position: Position,
    /// The heading, clockwise from north as in SUMO. `None` for a node that never moves.
    pub heading_deg: Option<f32>,
}

/// The angle between two headings, from 0 to 180.
#[inline]
pub fn turn_deg(from: f32, to: f32) -> f32 {
    let turn = (to - from).abs();
    let turn = if turn < 360.0 { turn } else { turn % 360.0 };
    turn.min(360.0 - turn)
}

/// A velocity, in metres per second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Velocity {
    /// The component to the east.
    pub x: f32,
    /// The component to the north.
    pub y: f32,
}

impl Velocity {
    /// The speed, which is the length of the velocity vector.
    pub fn speed(self) -> f32 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// The velocity of going straight from one point to another in `span`.
    pub fn between(from: Position, to: Position, span: Time) -> Self {
        let span_s = span.secs() as f32;
        Self { x: (to.x - from.x) / span_s, y: (to.y - from.y) / span_s }
    }
}

/// Where a node is and how it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Motion {
    /// The node's position.
    pub position: Position,
    /// The node's velocity.
    pub velocity: Velocity,
}

impl Motion {
    /// The motion of a node at rest at `position`.
    pub fn standing(position: Position) -> Self {
        Self { position, velocity: Velocity::default() }
    }

    /// The motion after `span`, if the velocity stays the same (dead reckoning).
    #[inline]
    pub fn after(self, span: Time) -> Self {
        let (Self { position, velocity }, span_s) = (self, span.nanos() as f32 * 1e-9);
        let (x, y) = (position.x + velocity.x * span_s, position.y + velocity.y * span_s);
        Self { position: Position { x, y }, velocity }
    }

    /// The distance to `other`, in metres.
    #[inline]
    pub fn distance(self, other: Self) -> f32 {
        self.position.distance(other.position)
    }

    /// The speed relative to `other`, in metres per second.
    #[inline]
    pub fn relative_speed(self, other: Self) -> f32 {
        let (x, y) = (self.velocity.x - other.velocity.x, self.velocity.y - other.velocity.y);
        (x * x + y * y).sqrt()
    }

    /// The seconds until the two nodes are more than `range_m` apart; 0 if they already are.
    #[inline]
    pub fn contact_s(self, other: Self, range_m: f32) -> f32 {
        let slack = range_m * range_m - self.position.distance_squared(other.position);
        let speed_squared = self.relative_speed(other).powi(2);
        if slack < 0.0 {
            return 0.0;
        }
        if speed_squared == 0.0 {
            return f32::INFINITY;
        }
        let parting = (self.position.x - other.position.x) * (self.velocity.x - other.velocity.x)
            + (self.position.y - other.position.y) * (self.velocity.y - other.velocity.y);
        ((parting * parting + speed_squared * slack).sqrt() - parting) / speed_squared
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contact_lasts_until_the_edge_of_the_range() {
        // 30 m beside the road, a range of 50 m covers 40 m either way: 70 m are left at 10 m/s.
        let rsu = Motion::standing(Position { x: 0.0, y: 30.0 });
        let car =
            |x| Motion { position: Position { x, y: 0.0 }, velocity: Velocity { x: 10.0, y: 0.0 } };
        assert!((car(-30.0).contact_s(rsu, 50.0) - 7.0).abs() < 1e-5);
        assert_eq!(car(41.0).contact_s(rsu, 50.0), 0.0);
        assert_eq!(car(0.0).contact_s(car(20.0), 50.0), f32::INFINITY);
    }

    #[test]
    fn a_turn_takes_the_short_way_round() {
        assert_eq!(
            [turn_deg(350.0, 10.0), turn_deg(-90.0, 350.0), turn_deg(0.0, 180.0)],
            [20.0, 80.0, 180.0]
        );
    }
}
