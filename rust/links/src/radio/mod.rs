//! What every radio technology shares: the section `[radio]`, propagation and reach.

mod keys;
mod propagation;
mod reach;

pub use self::keys::{Fading, Radio, WIFI, section};
pub use self::reach::Delivery;
