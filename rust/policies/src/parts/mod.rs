//! Building blocks that several schemes share.

mod content_table;
mod lifetime;
mod popularity;
mod ranking;
mod slot_list;
mod stateless;

pub use content_table::{ContentTable, TableSize};
pub use lifetime::LifetimeIndex;
pub use popularity::Popularity;
pub use ranking::Ranking;
pub use slot_list::SlotList;
pub use stateless::Stateless;
