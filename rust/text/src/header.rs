//! Finds where a table starts in the first lines of a file, and what separates its cells.

use super::dates::{DateOrder, Dates};
use super::separator::{MOST_LINES_IN_ROW, SEPARATORS};
use super::{Columns, Separator, Text, number};
use crate::Result;

/// The header must be among this many first lines that are no comment.
const MAX_TITLE_LINES: usize = 20;

/// Where a table's rows begin, and how to read them.
#[derive(Clone, Debug)]
pub struct Header {
    pub separator: Separator,
    /// In lower case and with underscores; all empty if the table has no header.
    pub names: Vec<String>,
    /// The lines before the first row.
    pub lines: usize,
}

impl Header {
    pub fn has_names(&self) -> bool {
        self.names.iter().any(|name| !name.is_empty())
    }
}

/// The first lines of a file. A row that goes over several stands on its first, and leaves the
/// others empty.
pub struct Start {
    lines: Vec<String>,
    /// Those that are tried.
    separators: Vec<Separator>,
}

impl Start {
    pub fn of(text: &Text, named: &Columns) -> Result<Self> {
        let separators = named.separator.map_or(SEPARATORS.to_vec(), |it| vec![it]);
        let mut lines = text.first_lines()?;
        let is_open = |line: &str| separators.iter().any(|it| it.leaves_open(line));
        for first in 0..lines.len() {
            let mut ends = (first + 1..lines.len()).take(MOST_LINES_IN_ROW);
            if is_open(&lines[first])
                && let Some(last) = ends.find(|&last| !is_open(&lines[first..=last].concat()))
            {
                lines[first] = lines[first..=last].iter_mut().map(std::mem::take).collect();
            }
        }
        Ok(Self { lines, separators })
    }

    /// Those that are neither empty nor a comment, each with its number from 1.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = (1..).zip(self.lines.iter().map(|line| line.trim_ascii()));
        lines.filter(|(_, line)| !is_empty_row(line) && !is_comment(line))
    }

    /// The lines that follow the header, and are neither empty nor a comment.
    pub fn rows(&self, header: &Header) -> impl Iterator<Item = &str> {
        self.lines().filter(|(at, _)| *at > header.lines).map(|(_, line)| line)
    }

    /// The number of the last line of the row that starts on `line`.
    fn end_of(&self, line: usize) -> usize {
        line + self.lines[line..].iter().take_while(|it| it.is_empty()).count()
    }

    /// The table whose column names `fit`. It needs no header if the user has numbered the columns.
    pub fn table(
        &self,
        named: &Columns,
        fit: impl Fn(&[String]) -> bool,
    ) -> Result<Option<Header>, String> {
        let fit = |names: &[String]| named.fit(names) && fit(names);
        if !named.are_numbered() {
            return Ok(self.header(fit));
        }
        let table = self.any_table(named.least_cells()).filter(|header| fit(&header.names));
        let doubt =
            table.as_ref().and_then(|it| self.doubt_about_separator(it, named.least_cells()));
        doubt.map_or(Ok(table), Err)
    }

    /// The first line whose column names `fit`. It may stand in a comment.
    pub fn header(&self, fit: impl Fn(&[String]) -> bool) -> Option<Header> {
        let last = self.lines().nth(MAX_TITLE_LINES - 1).map_or(self.lines.len(), |it| it.0);
        let on_line = |separator: Separator, lines: usize| {
            let line = self.lines[lines - 1].trim_ascii_start();
            let line = line.strip_prefix(['#', '%']).unwrap_or(line);
            let names: Vec<String> =
                separator.cells(line).iter().map(|it| column_name(it)).collect();
            // The words of a title are no header, nor is a header with another separator.
            let below = self.lines().find(|(number, _)| *number > lines);
            let cells = below.map(|(_, row)| separator.all_cells(row).len());
            let has_rows = match separator {
                Separator::Spaces => cells == Some(names.len()),
                _ => cells.is_none_or(|cells| cells > 1),
            };
            let separator = if names.len() == 1 { Separator::None } else { separator };
            ((has_rows || names.len() == 1) && fit(&names)).then_some(Header {
                separator,
                names,
                lines: self.end_of(lines),
            })
        };
        let with = |spaces: bool| {
            let separators =
                self.separators.iter().filter(|&&it| (it == Separator::Spaces) == spaces);
            (1..=last).find_map(|lines| {
                let fitting = separators.clone().filter_map(|&it| on_line(it, lines));
                fitting.rev().max_by_key(|header| header.names.len())
            })
        };
        with(false).or_else(|| with(true))
    }

    /// The table that most lines form, with at least `least_cells` in a row, whatever its header.
    pub fn any_table(&self, least_cells: usize) -> Option<Header> {
        self.separators.iter().find_map(|&it| self.table_with(it, least_cells.max(2)))
    }

    fn table_with(&self, separator: Separator, least_cells: usize) -> Option<Header> {
        let rows: Vec<_> = self.lines().map(|(at, line)| (at, separator.cells(line))).collect();
        let mut widths: Vec<usize> = rows.iter().map(|(_, cells)| cells.len()).collect();
        widths.sort_unstable();
        let width = *widths.get(widths.len() / 2)?;
        if width < least_cells {
            return None;
        }
        let all_cells = |line: usize| separator.all_cells(&self.lines[line - 1]).len();
        // The ONE's files start with a longer line of numbers, and Geolife's have one in their title.
        let starts_table = |index: usize| {
            let (line, cells) = &rows[index];
            let fits_next = |(next_line, next): &(usize, Vec<String>)| {
                let is_longer = cells.len() > all_cells(*next_line).max(width);
                let is_of_numbers =
                    2 * cells.iter().filter(|it| is_numeric(it)).count() > cells.len();
                !(is_longer && is_of_numbers) && (next.len() >= width || all_cells(*line) == width)
            };
            let lacks_last_values = all_cells(*line) == width
                && cells.iter().all(|it| is_value(it))
                && cells.len() + 1 >= width;
            (cells.len() >= width || lacks_last_values) && rows.get(index + 1).is_none_or(fits_next)
        };
        let first = (0..rows.len()).find(|&index| starts_table(index))?;
        let ((line, top), below) = rows[first..].split_first()?;
        // A word above a column of numbers, in a row that has no values.
        let is_header = !below.is_empty()
            && !top.iter().any(|cell| is_value(cell))
            && top.iter().enumerate().any(|(column, cell)| {
                !is_numeric(cell)
                    && !cell.is_empty()
                    && below.iter().all(|(_, row)| row.get(column).is_some_and(|it| is_numeric(it)))
            });
        let name = |cell: &String| if is_header { column_name(cell) } else { String::new() };
        let lines = if is_header { self.end_of(*line) } else { line - 1 };
        let mut names: Vec<String> = top.iter().map(name).collect();
        names.resize(top.len().max(width), String::new());
        Some(Header { separator, names, lines })
    }

    /// A refusal, if the rows form a table under a second separator too. `1.5 /tile?at=0,7` has
    /// two cells at its comma, and two others at its space.
    fn doubt_about_separator(&self, header: &Header, least_cells: usize) -> Option<String> {
        let rows = || self.rows(header);
        let is_rival = |other: &&Separator| {
            let joins_values = |cell: &String| {
                let parts = other.cells(cell);
                let has_link =
                    **other == Separator::Spaces && parts.iter().skip(1).any(|it| is_link(it));
                parts.len() > 1
                    && (is_numeric(&parts[0]) || has_link)
                    && (**other == Separator::Spaces && parts.iter().all(|it| number(it).is_ok())
                        || !is_numeric(cell))
                    && number(cell).is_err()
                    && Dates::in_order(DateOrder::DayFirst).read(cell).is_err()
                    && Dates::in_order(DateOrder::MonthFirst).read(cell).is_err()
            };
            let width = rows().next().map_or(0, |row| other.cells(row).len());
            width >= least_cells.max(2)
                && rows().all(|row| {
                    other.cells(row).len() == width
                        && !row.contains('"')
                        && header.separator.cells(row).iter().any(joins_values)
                })
        };

        let later = self.separators.iter().skip_while(|&&it| it != header.separator).skip(1);
        let rival = later
            .filter(|_| !header.has_names() && header.separator != Separator::Byte(b'\t'))
            .find(is_rival)?;
        Some(format!(
            "it is ambiguous what separates the cells of `{}`; add separator={} or separator={} to \
             the columns",
            rows().next()?,
            rival.name(),
            header.separator.name()
        ))
    }

    /// A warning, if lines of numbers above a table without a header are passed over.
    pub fn doubt_about_title(&self, header: &Header) -> Option<String> {
        let is_of_numbers =
            |line: &str| header.separator.cells(line).iter().any(|it| is_numeric(it));

        let mut title =
            self.lines().take_while(|(at, _)| !header.has_names() && *at <= header.lines);
        title.any(|(_, line)| is_of_numbers(line)).then(|| {
            format!(
                "the rows start on line {}, and what stands above is left out",
                header.lines + 1
            )
        })
    }

    /// For the refusal of a layout that is not known.
    pub fn describe(&self) -> String {
        let shortened = |text: &str| text.chars().take(120).collect::<String>();
        match (self.any_table(0), self.lines().next()) {
            (Some(header), _) if header.has_names() => {
                let names: Vec<String> = header.names.iter().map(|name| shortened(name)).collect();
                format!("its columns are {}", names.join(", "))
            }
            (Some(Header { names, lines, .. }), _) => format!(
                "it has {} columns, starting with `{}`",
                names.len(),
                shortened(self.lines[lines].trim_ascii())
            ),
            (None, Some((_, line))) => format!("it starts with `{}`", shortened(line)),
            (None, None) => "it has only comments".to_owned(),
        }
    }
}

/// A number, a time or a date.
pub fn is_numeric(cell: &str) -> bool {
    let is_dated = cell.starts_with(|it: char| it.is_ascii_digit())
        && cell.chars().all(|it| it.is_ascii_digit() || ".,:-/+ TZ".contains(it));
    is_dated || number(cell).is_ok()
}

/// A number, a time or a link, none of which is a title or a column's name.
fn is_value(cell: &str) -> bool {
    is_numeric(cell) || is_link(cell)
}

pub fn is_link(cell: &str) -> bool {
    cell.starts_with('/') || cell.contains("://")
}

pub(super) fn is_empty_row(line: &str) -> bool {
    line.bytes().all(|byte| b",;|\t\r\n \x1a\"".contains(&byte))
}

/// `#cats` and `%20` may be names, so the mark must stand apart.
pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_ascii().as_bytes();
    let marks = line.iter().take_while(|byte| b"#%".contains(byte)).count();
    let marks = if line.starts_with(b"//") { 2 } else { marks };
    marks > 0
        && line.get(marks).is_none_or(|next| next.is_ascii_whitespace() || b"-=*".contains(next))
}

pub(super) fn column_name(cell: &str) -> String {
    let name = cell.to_lowercase();
    let words = name.split(|it: char| it.is_whitespace() || "-_#\"()[]\u{feff}".contains(it));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}
