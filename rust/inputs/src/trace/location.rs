//! The `<location>` of a SUMO file, which says what its metres are measured from.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::text::{Element, decode, number};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Location {
    /// SUMO's `projParameter`, unless the metres are tied to no place on Earth.
    pub(crate) projection: Option<String>,
    /// SUMO has added this to every projected point.
    pub(super) offset: [f64; 2],
}

impl Location {
    pub(crate) fn of(element: &Element) -> Result<Self, String> {
        let [projection, offset] = element.attributes(["projParameter", "netOffset"])?;
        let projection = projection
            .map(|text| decode(&text).split_whitespace().join(" "))
            .filter(|text| !["", "!"].contains(&text.as_str()));
        let offset = offset.unwrap_or(b"0,0".into());
        match offset.split(|&it| it == b',').map(number).collect::<Result<Vec<_>, _>>()?[..] {
            [x, y, ..] => Ok(Self { projection, offset: [x, y] }),
            _ => Err("`netOffset` must be x,y".into()),
        }
    }

    /// What turns its metres into those of `other`. `None` if they have different projections.
    pub(super) fn shift_to(&self, other: &Self) -> Option<[f64; 2]> {
        let is_blank = |it: &Self| it.projection.is_none() && it.offset == [0.0; 2];
        match (&self.projection, &other.projection) {
            (Some(ours), Some(theirs)) if ours != theirs => None,
            // Tools write a blank location for metres whose origin they do not know.
            (Some(_), None) | (None, Some(_)) if is_blank(self) || is_blank(other) => {
                Some([0.0; 2])
            }
            _ => Some([0, 1].map(|axis| other.offset[axis] - self.offset[axis])),
        }
    }
}
