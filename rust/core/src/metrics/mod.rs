//! What a run measures, and the catalog that is its ground truth.
//!
//! A metric is declared once, beside the counters that it is worked out from. `requests`,
//! `deliveries`, `lookups`, `ages` and `frames` each observe one kind of event. A scheme records
//! its own metrics with a [`Meter`].

mod ages;
mod catalog;
mod declaration;
mod deliveries;
mod frames;
mod lookups;
mod mean;
mod measurement;
mod meter;
mod observer;
mod recorder;
mod requests;
mod results;
mod shuffle;

pub(crate) use self::ages::Edge;
pub use self::catalog::*;
pub use self::declaration::Metric;
pub use self::deliveries::Receiver;
pub use self::mean::ratio;
pub use self::measurement::Measurement;
pub use self::meter::Meter;
pub use self::observer::{Observer, Totals};
pub use self::recorder::Recorder;
pub use self::requests::{Ending, Finished};
pub use self::results::{Distributions, Figure, Metrics, declared_in};
