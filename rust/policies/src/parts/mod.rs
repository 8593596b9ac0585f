//! Building blocks that several schemes share.

mod candidates;
mod content_table;
mod lifetime;
mod lowest_first;
mod popularity;
mod ranking;
mod request_rates;
mod seconds;
mod slot_list;
mod stateless;

pub use candidates::Candidates;
pub use content_table::{ContentTable, TableSize};
pub use lifetime::LifetimeIndex;
pub use lowest_first::LowestFirst;
pub use popularity::Popularity;
pub use ranking::Ranking;
pub(crate) use request_rates::RequestRates;
pub use seconds::Seconds;
pub use slot_list::SlotList;
pub use stateless::Stateless;
