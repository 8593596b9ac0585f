//! What every layer uses: time, places, random streams, and the description of a scheme.

mod bounded;
mod fraction;
mod geometry;
mod needs;
mod random;
mod registry;
mod scheme;
mod time;

pub use self::{fraction::*, geometry::*, needs::*, random::*, registry::*, scheme::*, time::*};
