//! Building blocks that the built-in strategies share. Your strategy can use them too.
//!
//! | To | Use | As in |
//! |---|---|---|
//! | broadcast, where the first to send silences the others | [`Contention`] | `v_ndn.rs` |
//! | send to one neighbour, and remember who has asked | [`Unicast`] | `neighbour_table.rs` |
//! | do something periodically | [`Ticker`] | `name_beacons.rs` |
//!
//! These parts use the fields of types 1 and 10, the message of type 5, and the timer `Other(0)`.

mod contention;
mod place;
mod settings;
mod ticker;
mod unicast;

pub use contention::{Contention, Sender, Timers, sender_of};
pub use place::Place;
pub use settings::{Lifetime, Metres, Period, Seconds};
pub use ticker::Ticker;
pub use unicast::{Asker, NotFound, Padding, Unicast};
