//! When a vehicle sends a CAM, by ETSI EN 302 637-2.

use vndn_core::{Motion, Time};

/// The rules are checked this often, which is also the shortest time between two CAMs.
pub const SHORTEST: Time = Time::from_millis(100);
pub const LONGEST: Time = Time::from_millis(1000);
/// A vehicle sends a new CAM if its position or speed has changed by more than these limits.
const MOVED_M: f32 = 4.0;
const SPEED_CHANGE_MPS: f32 = 0.5;
/// The cosine of 4°.
const TURNED: f32 = 0.997_564;
/// The interval that a change has caused is kept for this many more CAMs.
const KEPT_FOR: u8 = 3;

#[derive(Default)]
pub struct Rules {
    last: Option<(Time, Motion)>,
    /// The interval that a change has caused, and for how many more CAMs it is kept.
    kept_interval: Option<(Time, u8)>,
}

impl Rules {
    /// Returns whether a CAM is due now. `least_gap` is the gap that congestion control requires.
    pub fn is_due(&mut self, now: Time, motion: Motion, least_gap: Time) -> bool {
        if let Some((sent, before)) = self.last {
            let elapsed = now - sent;
            if elapsed < least_gap.clamp(SHORTEST, LONGEST) {
                return false;
            } else if has_changed(before, motion) {
                self.kept_interval = Some((elapsed.min(LONGEST), KEPT_FOR));
            } else if elapsed >= self.kept_interval.map_or(LONGEST, |it| it.0) {
                let one_less = self.kept_interval.map(|(interval, left)| (interval, left - 1));
                self.kept_interval = one_less.filter(|it| it.1 > 0);
            } else {
                return false;
            }
        }
        self.last = Some((now, motion));
        true
    }
}

fn has_changed(before: Motion, now: Motion) -> bool {
    let (old, new) = (before.velocity, now.velocity);
    before.distance(now) > MOVED_M
        || (old.speed() - new.speed()).abs() > SPEED_CHANGE_MPS
        || old.x * new.x + old.y * new.y < TURNED * old.speed() * new.speed()
}

#[cfg(test)]
mod tests {
    use vndn_core::{Position, Velocity};

    use super::*;

    /// The tenths of a second at which CAMs go within 3 s.
    fn sent(least_gap_ms: i64, motion_at: impl Fn(f32) -> (f32, f32, f32)) -> Vec<i64> {
        let mut rules = Rules::default();
        let is_due = |&tenth: &i64| {
            let (x, east, north) = motion_at(tenth as f32 / 10.0);
            let (position, velocity) = (Position { x, y: 0.0 }, Velocity { x: east, y: north });
            let (now, least_gap) =
                (Time::from_millis(100 * tenth), Time::from_millis(least_gap_ms));
            rules.is_due(now, Motion { position, velocity }, least_gap)
        };
        (0..30).filter(is_due).collect()
    }

    #[test]
    fn a_cam_goes_every_four_metres_but_at_least_once_a_second() {
        assert_eq!(sent(0, |_| (0.0, 0.0, 0.0)), [0, 10, 20]);
        assert_eq!(sent(0, |s| (7.0 * s, 7.0, 0.0)), [0, 6, 12, 18, 24]);
        assert_eq!(sent(0, |s| (50.0 * s, 50.0, 0.0)).len(), 30);
        assert_eq!(sent(500, |s| (50.0 * s, 50.0, 0.0)), [0, 5, 10, 15, 20, 25]);
    }

    #[test]
    fn a_change_of_speed_or_heading_sets_the_interval_for_three_more() {
        let after =
            |east, north| move |s| if s < 0.15 { (0.0, 1.0, 0.0) } else { (0.0, east, north) };
        assert_eq!(sent(0, after(1.6, 0.0)), [0, 2, 4, 6, 8, 18, 28]);
        // The vehicle turns by 5.7° in the first case, and by 2.9° in the second.
        assert_eq!(sent(0, after(1.0, 0.1)), [0, 2, 4, 6, 8, 18, 28]);
        assert_eq!(sent(0, after(1.4, 0.07)), [0, 10, 20]);
    }
}
