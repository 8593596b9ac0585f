//! Cuts a vehicle's way down to the time and the area that are wanted.

use super::frame::{Frame, longitude_near};
use super::part::Area;
use super::track::{Sample, Track};

pub struct Clip<'a> {
    /// The part starts at 0.
    pub end_ms: i64,
    pub area: Option<Area>,
    pub frame: &'a Frame,
}

impl Clip<'_> {
    /// Adds to `track` what lies inside of one stay on the road.
    pub fn add(&self, stay: &[Sample], track: &mut Track) {
        if let [only] = stay
            && self.inside(only, only, true).is_some()
            && track.samples.last().is_none_or(|last| last.time_ms < only.time_ms)
        {
            track.samples.push(*only);
        }
        let mut is_open = false;
        for pair in stay.windows(2) {
            if let Some(inside) = self.cut(&pair[0], &pair[1], track.is_exact) {
                track.extend(inside, std::mem::replace(&mut is_open, true));
            }
        }
    }

    /// Where the way from one sample to the next enters the part, and where it leaves it.
    pub fn cut(&self, from: &Sample, to: &Sample, is_exact: bool) -> Option<[Sample; 2]> {
        let drives = from.drives_to(to, is_exact);
        let (enters_ms, leaves_ms) = self.inside(from, to, drives).filter(|it| it.0 < it.1)?;
        let at = |time_ms| {
            if drives {
                from.towards(to, time_ms)
            } else if time_ms == to.time_ms && self.inside(to, to, true).is_some() {
                *to
            } else {
                Sample { time_ms, ..*from }
            }
        };
        Some([at(enters_ms), at(leaves_ms)])
    }

    /// When a vehicle is inside on its way between two samples. One that does not drive stands at
    /// the first.
    fn inside(&self, from: &Sample, to: &Sample, drives: bool) -> Option<(i64, i64)> {
        let (mut enters_ms, mut leaves_ms) = (from.time_ms, to.time_ms);
        if let Some(area) = &self.area {
            let [start, end] = [from, if drives { to } else { from }]
                .map(|it| beside(area, self.frame.coordinates(it.position()), self.frame));
            let (enters, leaves) = area.crossing(start, end)?;
            let at = |share: f64| {
                from.time_ms + (share * (to.time_ms - from.time_ms) as f64).round() as i64
            };
            (enters_ms, leaves_ms) = (at(enters), at(leaves));
        }
        Some((enters_ms.max(0), leaves_ms.min(self.end_ms))).filter(|it| it.0 <= it.1)
    }
}

/// The same place, with a longitude on the side of the date line where the area is.
pub fn beside(area: &Area, [x, y]: [f64; 2], frame: &Frame) -> [f64; 2] {
    let middle = (area.low[0] + area.high[0]) / 2.0;
    [if frame.is_geographic() { longitude_near(x, middle) } else { x }, y]
}
