//! What every layer uses: time, places, random streams, and what schemes ask of a run.

mod capabilities;
mod geometry;
mod getters;
mod needs;
mod random;
mod time;

pub(crate) use self::getters::getters;
pub use self::{capabilities::*, geometry::*, needs::*, random::*, time::*};
