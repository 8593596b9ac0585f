//! Streams the rows of a table as spreadsheets and loggers save it.

use std::ops::Range;

use super::header::{is_comment, is_empty_row};
use super::numbers::{Notation, within_limit};
use super::separator::MOST_LINES_IN_ROW;
use super::times::Times;
use super::{Column, Header, Separator, Text, seconds};
use crate::{Error, Result};

/// What a spreadsheet writes at the start of a row of sums.
const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];

pub struct Table {
    text: Text,
    header: Header,
    /// How many cells a row needs, which is up to the last column that has a name.
    columns: usize,
    /// A row may go on past the header's columns.
    pub has_long_rows: bool,
    /// How many rows have started with one of [`TOTALS`], and the line of the latest row if it has.
    totals: (usize, Option<usize>),
    row: Row,
}

/// The cells of one row, and what earlier rows have shown of how numbers and dates are written.
#[derive(Default)]
pub struct Row {
    line: String,
    /// Where each cell lies in `line`.
    cells: Vec<Range<usize>>,
    /// The line starts with a quotation mark.
    pub is_quoted: bool,
    notation: Notation,
    times: Times,
    /// The number of its last line.
    pub number: usize,
}

impl Row {
    /// The cell in `column`, unless it is empty or the table has no such column.
    #[inline]
    pub fn cell(&self, column: Option<Column>) -> Option<&str> {
        Some(filled(&self.line, &self.cells, column)?.0)
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &self.line[cell.clone()])
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// As it is written, without the column's factor.
    #[inline]
    pub fn number(
        &mut self,
        column: Option<Column>,
        below_1000: bool,
    ) -> Result<Option<f64>, String> {
        filled(&self.line, &self.cells, column)
            .map(|(cell, _)| self.notation.number(cell, below_1000))
            .transpose()
    }

    /// A number, multiplied by the column's factor.
    #[inline]
    pub fn scaled(
        &mut self,
        column: Option<Column>,
        below_1000: bool,
    ) -> Result<Option<f64>, String> {
        let factor = column.and_then(|column| column.factor);
        let value = self.number(column, below_1000 && factor.is_none())?;
        Ok(value.map(|value| value * factor.unwrap_or(1.0)))
    }

    /// A length of time: seconds or `HH:MM:SS`.
    pub fn seconds(&mut self, column: Option<Column>) -> Result<Option<f64>, String> {
        match self.cell(column) {
            Some(cell) if cell.contains(':') => seconds(cell).map(Some),
            _ => self.scaled(column, false)?.map(within_limit).transpose(),
        }
    }

    /// A point in time, in seconds: a date, a time of day or a number, on the day in `date`.
    #[inline]
    pub fn time(
        &mut self,
        date: Option<Column>,
        time: Option<Column>,
    ) -> Result<Option<f64>, String> {
        let cell = |column| filled(&self.line, &self.cells, column);
        cell(time).map(|time| self.times.read(time, cell(date), &mut self.notation)).transpose()
    }
}

#[inline]
fn filled<'a>(
    line: &'a str,
    cells: &[Range<usize>],
    column: Option<Column>,
) -> Option<(&'a str, Column)> {
    let cell = cells.get(column?.index).filter(|cell| cell.start < cell.end)?;
    Some((&line[cell.clone()], column?))
}

impl Table {
    pub fn open(text: Text, header: Header) -> Result<Self> {
        let named = header.names.iter().rposition(|name| !name.is_empty()).map(|at| at + 1);
        let columns = named.unwrap_or(header.names.len());
        let mut table = Self {
            text,
            header,
            columns,
            has_long_rows: false,
            totals: (0, None),
            row: Row::default(),
        };
        while table.row.number < table.header.lines && table.next_line()? {}
        Ok(table)
    }

    /// An error at the header, or at the last row read.
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        self.text.error(problem)
    }

    /// After the last row: a file that is cut off in its last cell looks whole but for this.
    pub fn doubt_about_end(&self) -> Option<String> {
        let doubt = "the last row has no line ending; check that the file is not cut off";
        self.text.is_unfinished.then(|| doubt.to_owned())
    }

    /// After the last row: what may be wrong with the times.
    pub fn doubt_about_times(&self) -> Result<Option<String>> {
        self.row.times.doubt().map_err(|problem| Error::in_file(self.text.path(), problem))
    }

    /// Reads the next row that is neither empty nor a comment, and gives errors of `read` the
    /// file's name and line.
    pub fn next<T>(
        &mut self,
        read: impl FnOnce(&mut Row) -> Result<T, String>,
    ) -> Result<Option<T>> {
        let columns = self.columns;
        loop {
            if !self.next_line()? {
                return match self.totals {
                    (1, Some(line)) => Err(Error::at_line(
                        self.text.path(),
                        line,
                        "the last row holds totals; remove it",
                    )),
                    _ => Ok(None),
                };
            }
            let is_plain = self.row.line.as_bytes()[0].is_ascii_alphanumeric();
            if !is_plain && (is_empty_row(&self.row.line) || is_comment(&self.row.line)) {
                continue;
            }
            self.split_row()?;
            // Files that were joined end to end repeat their header.
            if columns == 1 || !self.repeats_header() {
                break;
            }
        }
        let is_total = |first: &str| TOTALS.iter().any(|word| first.eq_ignore_ascii_case(word));
        let is_total = columns > 1 && self.row.texts().next().is_some_and(is_total);
        self.totals = (self.totals.0 + usize::from(is_total), is_total.then_some(self.row.number));
        let cells = self.row.cells.len();
        let has_spare_cells =
            || self.row.texts().skip(self.header.names.len()).any(|cell| !cell.is_empty());
        if cells < columns || cells > columns && !self.has_long_rows && has_spare_cells() {
            let cause = if cells < columns {
                "is the file cut off?"
            } else {
                "put a value that holds the separator in quotation marks, or if the row holds a whole trip, give each of its samples a row"
            };
            return Err(
                self.error(format!("this row has {cells} cells under {columns} columns; {cause}"))
            );
        }
        read(&mut self.row).map(Some).map_err(|problem| self.error(problem))
    }

    /// Reads rows until `find` finds something in one.
    pub fn find_map<T>(mut self, mut find: impl FnMut(&Row) -> Option<T>) -> Result<Option<T>> {
        while let Some(found) = self.next(|row| Ok(find(row)))? {
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    #[inline]
    fn next_line(&mut self) -> Result<bool> {
        let has_line = self.text.next_line(&mut self.row.line)?;
        self.row.number = self.text.line;
        Ok(has_line)
    }

    #[inline]
    fn split_row(&mut self) -> Result<()> {
        let separator = self.header.separator;
        for _ in 0..=MOST_LINES_IN_ROW {
            if !separator.leaves_open(&self.row.line) {
                let Row { line, cells, is_quoted, .. } = &mut self.row;
                *is_quoted = line.starts_with('"');
                separator.split(line, cells);
                return Ok(());
            }
            let earlier = std::mem::take(&mut self.row.line);
            if !matches!(separator, Separator::Byte(_)) || !self.next_line()? {
                break;
            }
            self.row.line.insert_str(0, &earlier);
        }
        Err(self.error("a quotation mark is not closed; is the file cut off?"))
    }

    fn repeats_header(&self) -> bool {
        let is_name = |(cell, name): (&str, &String)| {
            let first =
                cell.bytes().find(u8::is_ascii_alphanumeric).map(|it| it.to_ascii_lowercase());
            first == name.bytes().next() && super::header::column_name(cell) == *name
        };
        self.row.texts().zip(&self.header.names).all(is_name)
    }
}
