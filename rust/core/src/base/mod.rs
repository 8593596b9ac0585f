//! What every layer uses: time, places, random streams, and the description of a scheme.

mod bounded;
pub mod fraction;
pub mod geometry;
pub mod needs;
pub mod random;
pub mod registry;
pub mod scheme;
pub mod time;
