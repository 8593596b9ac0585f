//! The one place where users' files are opened and decoded, and the error that tells a user what to
//! fix. Not a stable interface.
#![allow(missing_docs)]

mod cells;
mod columns;
mod dates;
mod error;
mod foreign;
mod header;
mod numbers;
mod packed;
mod separator;
mod stream;
mod table;
mod times;
mod xml;

pub use cells::{canonical, canonical_text, inert};
pub use columns::{Column, Columns};
pub use dates::{DAY_S, Dates, Moment, date_and_time, is_date, is_word_of_calendar, moment};
pub use error::{Error, Result, catch_panic, end_run, nearest, unknown};
pub use foreign::refuse_pointer;
pub use header::{Header, Start, is_link, is_numeric};
pub use numbers::{number, seconds};
pub use packed::{Unpacked, open_file, unpack};
pub use separator::Separator;
pub use stream::{MAX_LINE_BYTES, Text, decode, read_small};
pub use table::{Row, Table};
pub use times::EARLIEST_DATE_S;
pub use xml::{Element, Xml, XmlEvent};
