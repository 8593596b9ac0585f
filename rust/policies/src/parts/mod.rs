//! Building blocks that several schemes share.

mod candidates;
mod content_table;
mod lowest_first;
mod seconds;
mod lifetime;
mod popularity;
mod ranking;
mod slot_list;
mod stateless;

pub use candidates::Candidates;
pub use lowest_first::LowestFirst;
pub use seconds::Seconds;
pub use content_table::{ContentTable, TableSize};
pub use lifetime::LifetimeIndex;
pub use popularity::Popularity;
pub use ranking::Ranking;
pub use slot_list::SlotList;
pub use stateless::Stateless;
