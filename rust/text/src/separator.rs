//! What stands between the cells of a table.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};

/// A cell in quotation marks may go over this many lines.
pub(super) const MOST_LINES_IN_ROW: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    /// As in MovieLens.
    TwoColons,
    Spaces,
    /// One cell on a line.
    None,
}

/// The rarer a character is inside a cell, the earlier it comes.
pub(super) const SEPARATORS: [Separator; 6] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b'|'),
    Separator::Byte(b','),
    Separator::TwoColons,
    Separator::Spaces,
];

/// What `separator=` takes in `--columns`.
pub(super) const NAMES: [(&str, Separator); 7] = [
    ("tab", Separator::Byte(b'\t')),
    ("semicolon", Separator::Byte(b';')),
    ("pipe", Separator::Byte(b'|')),
    ("comma", Separator::Byte(b',')),
    ("colons", Separator::TwoColons),
    ("space", Separator::Spaces),
    ("none", Separator::None),
];

impl Separator {
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(_, it)| *it == self).map_or("::", |(name, _)| name)
    }

    /// Whether the line ends inside a cell in quotation marks.
    #[inline]
    pub(super) fn leaves_open(self, line: &str) -> bool {
        let opens_cell = |pair: &[u8]| Self::Byte(pair[0]) == self && pair[1] == b'"';
        has_quotes(line)
            && line.matches('"').count() % 2 == 1
            && (line.starts_with('"') || line.as_bytes().windows(2).any(opens_cell))
    }

    /// Finds the cells in `line`, without the spaces around them. A line with quotation marks is
    /// replaced by the text of its cells.
    #[inline]
    pub(super) fn split(self, line: &mut String, cells: &mut Vec<Range<usize>>) {
        cells.clear();
        let whole = line.trim_ascii_end().as_bytes();
        let mut add = |cell: &[u8]| cells.push(range_in(whole, cell));
        match self {
            Self::Byte(byte) if has_quotes(line) => unquote(byte, line, cells),
            Self::Byte(byte) => {
                let mut start = 0;
                for end in memchr::memchr_iter(byte, whole).chain([whole.len()]) {
                    add(&whole[start..end]);
                    start = end + 1;
                }
            }
            Self::TwoColons => line.trim_ascii_end().split("::").map(str::as_bytes).for_each(add),
            Self::Spaces => line.split_ascii_whitespace().map(str::as_bytes).for_each(add),
            Self::None if line.starts_with('"') => unquote(0, line, cells),
            Self::None => add(whole),
        }
    }

    /// The cells of the line, with the empty ones at its end.
    pub(super) fn all_cells(self, line: &str) -> Vec<String> {
        let (mut line, mut cells) = (line.to_owned(), Vec::new());
        self.split(&mut line, &mut cells);
        cells.into_iter().map(|cell| line[cell].to_owned()).collect()
    }

    /// The cells of the line, without the empty ones at its end.
    pub fn cells(self, line: &str) -> Vec<String> {
        let mut cells = self.all_cells(line);
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        cells
    }
}

#[inline]
fn has_quotes(line: &str) -> bool {
    memchr::memchr(b'"', line.as_bytes()).is_some()
}

/// Where a cell lies in the line that it is a part of, without the spaces around it.
#[inline]
fn range_in(line: &[u8], cell: &[u8]) -> Range<usize> {
    let cell = cell.trim_ascii();
    let start = cell.as_ptr().addr() - line.as_ptr().addr();
    start..start + cell.len()
}

fn unquote(separator: u8, line: &mut String, cells: &mut Vec<Range<usize>>) {
    // A quotation mark opens a cell only as its first character.
    let mark = char::from(separator);
    let opened = line.trim_matches(' ').replace(&format!("{mark} \""), &format!("{mark}\""));
    let (mut format, mut record) = (ReaderBuilder::new(), StringRecord::new());
    format.delimiter(separator).has_headers(false).buffer_capacity(line.len() + 1);
    _ = format.from_reader(opened.trim_ascii_end().as_bytes()).read_record(&mut record);
    record.as_slice().clone_into(line);
    cells.extend(record.iter().map(|cell| range_in(record.as_slice().as_bytes(), cell.as_bytes())));
}
