//! The one place where users' files are opened and decoded.

mod numbers;
mod table;
mod text;
mod xml;

pub use numbers::{number, seconds};
pub use table::{Row, Table};
pub use text::{MAX_LINE_BYTES, Text, read_small};
pub use xml::{Element, Xml, XmlEvent};
