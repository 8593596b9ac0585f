//! Streams a CSV file as spreadsheets save it: any usual separator, a title above the header,
//! empty rows, and column names in any case.

use std::io::BufRead;

use csv::{ByteRecord, Reader, ReaderBuilder};

use super::Text;
use crate::{Error, Result};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The header must be among this many first lines.
const MAX_TITLE_LINES: usize = 20;

pub struct Table {
    reader: Reader<Text>,
    record: ByteRecord,
    columns: Vec<String>,
    lines_above: u64,
}

pub struct Row<'a>(&'a ByteRecord);

impl Row<'_> {
    /// The cell in `column`, unless it is empty or the table has no such column.
    pub fn cell(&self, column: Option<usize>) -> Option<&[u8]> {
        self.0.get(column?).map(<[u8]>::trim_ascii).filter(|cell| !cell.is_empty())
    }
}

impl Table {
    /// Finds the header, which is the first line with one of `key_columns`. Without one, hands
    /// the text back unread.
    pub fn open(mut text: Text, key_columns: &[&str]) -> Result<Self, Text> {
        let Some((lines_above, bytes, separator, columns)) = find_header(text.peek(), key_columns)
        else {
            return Err(text);
        };
        text.consume(bytes);
        // With a single column there is nothing to separate, and a name may hold a comma.
        let separator = if columns.len() == 1 { 0 } else { separator };
        Ok(Self::new(text, separator, columns, lines_above + 1))
    }

    /// A file with no header and one value on each line.
    pub fn single_column(text: Text, column: &str) -> Self {
        Self::new(text, 0, vec![column.to_owned()], 0)
    }

    fn new(text: Text, separator: u8, columns: Vec<String>, lines_above: u64) -> Self {
        let reader = csv_format(separator).from_reader(text);
        Self { reader, record: ByteRecord::new(), columns, lines_above }
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The place of the first of these columns that the table has.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.columns.iter().position(|column| column == name))
    }

    /// An error at the header, or at the last row read.
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        let row = self.record.position().map_or(0, |position| position.line());
        Error::at_line(self.reader.get_ref().path(), self.lines_above + row, problem)
    }

    /// After the last row: a file that is cut off in its last cell looks whole but for this.
    pub fn doubt_about_end(&self) -> Option<String> {
        let text = self.reader.get_ref();
        let doubt = "the last row has no line ending; check that the file is not cut off";
        (!text.is_at_line_start()).then(|| format!("{}: {doubt}", text.path().display()))
    }

    /// Reads the next row that is not empty, and gives errors of `read` the file's name and line.
    pub fn next<T>(&mut self, read: impl FnOnce(Row) -> Result<T, String>) -> Result<Option<T>> {
        let is_empty = |cell: &[u8]| matches!(cell.trim_ascii(), b"" | b"\x1a");
        loop {
            self.reader.get_mut().end_item();
            match self.reader.read_byte_record(&mut self.record) {
                Ok(true) if self.record.iter().all(is_empty) => {}
                Ok(true) => break,
                Ok(false) => return Ok(None),
                Err(error) => return Err(self.error(format!("it is damaged or cut off: {error}"))),
            }
        }
        let named = self.columns.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        let cells = self.record.len();
        if cells < named || !self.record.iter().skip(self.columns.len()).all(is_empty) {
            return Err(self.error(format!(
                "this row has {cells} cells under {named} columns; is the file cut off, or does a \
                 value hold the separator?"
            )));
        }
        if self.record.iter().any(|cell| cell.contains(&b'\n')) && named == 1 {
            return Err(self.error("a quotation mark is not closed"));
        }
        read(Row(&self.record)).map(Some).map_err(|problem| self.error(problem))
    }
}

fn csv_format(separator: u8) -> ReaderBuilder {
    let mut format = ReaderBuilder::new();
    format.delimiter(separator).has_headers(false).flexible(true);
    format
}

/// The lines above the header, the bytes up to its end, its separator and its names.
fn find_header(head: &[u8], key_columns: &[&str]) -> Option<(u64, usize, u8, Vec<String>)> {
    let end_of_line = if head.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut bytes = 0;
    let lines = head.split_inclusive(|&byte| byte == end_of_line).take(MAX_TITLE_LINES);
    for (above, line) in lines.enumerate() {
        bytes += line.len();
        for separator in SEPARATORS {
            let Some(Ok(cells)) =
                csv_format(separator).from_reader(line).into_byte_records().next()
            else {
                continue;
            };
            let names: Vec<String> = cells.iter().map(column_name).collect();
            if names.iter().any(|name| key_columns.contains(&name.as_str())) {
                return Some((above as u64, bytes, separator, names));
            }
        }
    }
    None
}

fn column_name(cell: &[u8]) -> String {
    let name = String::from_utf8_lossy(cell).to_lowercase();
    name.trim_matches(|c: char| c.is_whitespace() || "#\"".contains(c)).replace([' ', '-'], "_")
}
