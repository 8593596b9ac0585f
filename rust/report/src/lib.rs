//! From the results in a folder to `results.csv`, `report.html` and a file for each plot.
//! [`explain`] reads a run's logs, and [`claims`] checks the papers. Not a stable interface.
#![allow(missing_docs)]

mod capacity;
mod capacity_page;
mod change;
mod channel;
pub mod claims;
mod curves;
pub mod explain;
mod files;
mod findings;
mod marks;
mod ordered;
mod page;
mod panels;
mod player;
mod plot;
mod publish;
mod ranking;
mod remarks;
mod replays;
mod settings;
mod statistics;
mod summary;
mod table;
mod unequal;
mod unlisted;
mod words;

pub use capacity::Capacity;
pub use capacity_page::{as_sweep, publish_capacities};
pub use change::Change;
pub use channel::ChannelCurve;
pub use curves::publish_curves;
pub use findings::{findings, headlines};
pub use marks::{Footnote, Marks, TRIPS_FINISHED};
pub use panels::{Cell, of_group};
pub use publish::{open_folder, publish};
pub use ranking::ranking;
pub use replays::{Replayed, publish_replays, table as table_of_replays};
pub use statistics::Estimate;
pub use table::{table, table_of_groups};
pub use unequal::Unequal;
pub use words::{describe, metric_names};
