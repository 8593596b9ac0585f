//! Which part of a trace is wanted.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text::{DAY_S, moment, seconds};

#[derive(Clone, Debug, Default)]
pub struct Part {
    pub begin: Begin,
    /// `None` for all that follows.
    pub duration_s: Option<f64>,
    pub area: Option<Area>,
    /// The types and classes that are kept. `None` keeps every vehicle, and no person.
    pub types: Option<Vec<String>>,
    /// The ids of the vehicles outside it are wanted too.
    pub lists_others: bool,
}

impl Part {
    pub fn end_ms(&self) -> i64 {
        self.duration_s.map_or(i64::MAX / 2, |it| (it * 1e3 - 1e-6).ceil() as i64)
    }
}

/// Where in a trace time 0 is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Begin {
    /// Seconds after the first sample.
    After(f64),
    /// Seconds into the day of the first sample.
    TimeOfDay(f64),
    /// Seconds since 1970.
    Date { seconds: f64, has_zone: bool },
}

impl Default for Begin {
    fn default() -> Self {
        Self::After(0.0)
    }
}

impl Begin {
    /// On the clock of a trace whose first sample is at `first_s`.
    pub(super) fn resolve(self, first_s: f64) -> f64 {
        match self {
            Self::After(seconds) => first_s + seconds,
            Self::TimeOfDay(seconds) => (first_s / DAY_S).floor() * DAY_S + seconds,
            Self::Date { seconds, .. } => seconds,
        }
    }
}

impl FromStr for Begin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let fix =
            "write seconds from 0, a time of day as 08:00:00, or a date as 2024-01-31 08:00:00";
        let is_time_of_day = text.trim().split_once(':').is_some_and(|(hours, _)| hours.len() <= 2);
        let unclear = || format!("`{text}` is no clear time; {fix}");
        match (text.trim().parse(), moment(text)) {
            (Ok(seconds @ 0.0..4e9), _) => Ok(Self::After(seconds)),
            (Ok(_), _) => Err(unclear()),
            // In a night without dates, ten past midnight is 24:10:00.
            (_, Err(_)) if text.trim().starts_with("24:") => seconds(text).map(Self::TimeOfDay),
            (_, Err(_)) => Err(unclear()),
            (_, Ok(time)) if !is_time_of_day => {
                Ok(Self::Date { seconds: time.seconds, has_zone: time.zone_s.is_some() })
            }
            (_, Ok(time)) if time.zone_s.is_none() => Ok(Self::TimeOfDay(time.seconds)),
            _ => Err(format!("`{text}` has a zone, and so needs its date: 2024-01-31 {text}")),
        }
    }
}

/// `[x0, y0, x1, y1]`, in the trace's units, with the lesser of each first.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "[f64; 4]")]
pub struct Area {
    pub(super) low: [f64; 2],
    pub(super) high: [f64; 2],
}

impl TryFrom<Vec<f64>> for Area {
    type Error = String;

    fn try_from(corners: Vec<f64>) -> Result<Self, String> {
        match corners[..] {
            [x0, y0, x1, y1] if corners.iter().all(|it| it.abs() <= 1e8) => {
                if x0 >= x1 || y0 >= y1 {
                    return Err("must be [x0, y0, x1, y1] with x0 below x1 and y0 below y1".into());
                }
                Ok(Self { low: [x0, y0], high: [x1, y1] })
            }
            _ => Err("must be four numbers, [x0, y0, x1, y1], in the trace's units".into()),
        }
    }
}

impl From<Area> for [f64; 4] {
    fn from(Area { low, high }: Area) -> Self {
        [low[0], low[1], high[0], high[1]]
    }
}

impl FromStr for Area {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let corners = text.trim_matches(['[', ']']).split(',').map(|it| it.trim().parse());
        corners.collect::<Result<Vec<f64>, _>>().unwrap_or_default().try_into()
    }
}

impl Area {
    pub(super) fn contains(&self, place: [f64; 2]) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&place[axis]))
    }

    pub(super) fn widened(&self, by: [f64; 2]) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis] - by[axis]),
            high: [0, 1].map(|axis| self.high[axis] + by[axis]),
        }
    }

    pub(super) fn nearest_to(&self, place: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| place[axis].clamp(self.low[axis], self.high[axis]))
    }

    /// The shares of the way from one place to another between which the way is inside.
    pub(super) fn crossing(&self, from: [f64; 2], to: [f64; 2]) -> Option<(f64, f64)> {
        let (mut enters, mut leaves) = (0_f64, 1_f64);
        for axis in 0..2 {
            let way = to[axis] - from[axis];
            let [low, high] = [self.low[axis], self.high[axis]].map(|edge| edge - from[axis]);
            if way != 0.0 {
                enters = enters.max((low / way).min(high / way));
                leaves = leaves.min((low / way).max(high / way));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (enters <= leaves).then_some((enters, leaves))
    }
}
