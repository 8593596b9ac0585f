//! A table with a `content` column, or a name on each line.

use csv::StringRecord;
use vndn_core::{Name, Time};

use super::names::Names;
use super::request::{BATCH_ROWS, Request};
use super::split_names;
use crate::text::{
    Column, Columns, Header, Row, Separator, Start, Table, Text, canonical_text, number,
};
use crate::{Error, Result, nearest};

/// What `--columns` can name.
pub const FIELDS: [&str; 10] = [
    "content",
    "time",
    "date",
    "chunk",
    "freshness",
    "age",
    "hops",
    "same_direction",
    "host",
    "consumer",
];
/// Some logs mean the client by these, and others the server.
const HOSTS: [&str; 7] =
    ["host", "cs_host", "hostname", "vhost", "domain", "server_name", "http_host"];
const CONSUMERS: [&str; 8] =
    ["consumer", "consumer_id", "vehicle", "vehicle_id", "user", "user_id", "userid", "client"];

/// Above a single column, these are a header and no content.
const HEADERS: [&str; 24] = [
    "content",
    "contents",
    "content_id",
    "content_name",
    "name",
    "names",
    "id",
    "url",
    "uri",
    "path",
    "file",
    "key",
    "item",
    "item_id",
    "object",
    "object_id",
    "obj_id",
    "request",
    "requests",
    "interest",
    "video",
    "video_id",
    "movieid",
    "movie_id",
];

pub struct TableLog {
    table: Table,
    reader: Reader,
}

struct Reader {
    /// The place of each of [`FIELDS`].
    columns: [Option<Column>; 10],
    /// It has one of the columns from `chunk` to `same_direction`.
    has_details: bool,
    /// Nothing says that a line is one name, so one that looks like more is refused.
    doubts_lines: bool,
    /// The first line whose time is earlier than that of the row before.
    goes_back: Option<usize>,
    last: Option<Time>,
    /// The contents of the batch that is being read.
    contents: StringRecord,
}

impl TableLog {
    pub fn open(
        text: Text,
        start: &Start,
        named: &Columns,
        names: &Names,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let has_content = |names: &[String]| named.find("content", &["content"], names).is_some();
        let by_number = named.has("content") && named.are_numbered();
        let table = if by_number {
            let table =
                start.table(named, has_content).map_err(|it| Error::in_file(text.path(), it))?;
            table.map(|table| with_known_header(table, start, named))
        } else {
            start.header(|names| named.fit(names) && has_content(names))
        };
        if let Some(header) = table.as_ref().filter(|_| by_number) {
            let content = named.find("content", &[], &header.names).map(|column| column.index);
            let last = content
                .filter(|index| index + 1 == named.least_cells() && named.separator.is_none());
            if let Some(problem) = last.and_then(|index| split_names::doubt(start, header, index)) {
                return Err(Error::in_file(text.path(), problem));
            }
            warnings.extend(start.doubt_about_title(header));
        }
        let doubts_lines =
            table.is_none() && !by_number && named.separator != Some(Separator::None);
        let may_be_list = !named.needs_header() && named.least_cells() <= 1;
        let list = || list_of_names(start, doubts_lines, warnings).filter(|_| may_be_list);
        let header =
            table.or_else(list).ok_or_else(|| Error::in_file(text.path(), refusal(start)))?;
        let mut columns = FIELDS.map(|field| named.find(field, &[field], &header.names));
        columns[0] = columns[0].or(Some(Column::at(0)));
        columns[8] = named.find("host", &[], &header.names);
        if let Some(name) = header.names.iter().find(|it| HOSTS.contains(&it.as_str()))
            && !named.has("host")
            && named.find("", &[name], &header.names).is_some()
        {
            warnings.push(format!(
                "the column `{name}` is not read; if equal paths of different hosts are different \
                 contents, add host={name} to the columns, and if not, host=none"
            ));
        }
        warnings.extend(doubt_about_clock(&header.names, &columns, named));
        columns[9] = named.find("consumer", &CONSUMERS, &header.names);
        let read = if names.consumers.is_some() { FIELDS.len() } else { FIELDS.len() - 1 };
        let doubt = doubtful_column(&header.names, &columns[..read], named);
        if header.names.len() == 1 && start.lines().next().is_some_and(|(at, _)| at < header.lines)
        {
            warnings
                .push(format!("the lines above the header on line {} are left out", header.lines));
        }
        let table = Table::open(text, header)?;
        if let Some(doubt) = doubt {
            return Err(table.error(doubt));
        }
        let has_details = columns[3..8].iter().any(Option::is_some);
        let contents = StringRecord::new();
        let reader =
            Reader { columns, has_details, doubts_lines, goes_back: None, last: None, contents };
        Ok(Self { table, reader })
    }

    pub fn goes_back(&self) -> Option<usize> {
        self.reader.goes_back
    }

    /// After the last row.
    pub fn doubt(&self) -> Result<Option<String>> {
        self.table.doubt_about_times()
    }

    /// Fills an empty batch with the next rows.
    pub fn fill(&mut self, batch: &mut Vec<Request>, names: &mut Names) -> Result<()> {
        self.reader.contents.clear();
        while batch.len() < BATCH_ROWS
            && self.table.next(|row| self.reader.add(row, names, batch))?.is_some()
        {}
        if self.reader.last.is_none() {
            return Err(self.table.error("the log holds no request"));
        }
        let numbers =
            names.contents.of_all(&self.reader.contents).map_err(|it| self.table.error(it))?;
        for (request, number) in batch.iter_mut().zip(numbers) {
            request.name.content.0 = number;
        }
        Ok(())
    }
}

/// A table of words alone shows its header only by a usual name above the contents.
fn with_known_header(table: Header, start: &Start, named: &Columns) -> Header {
    let is_header = |names: &[String]| {
        let content = named.find("content", &[], names);
        names.len() == table.names.len()
            && content.is_some_and(|it| HEADERS.contains(&names[it.index].as_str()))
    };

    start
        .header(is_header)
        .filter(|header| !table.has_names() && header.lines == table.lines + 1)
        .unwrap_or(table)
}

fn refusal(start: &Start) -> String {
    format!(
        "a log is a CSV with the column `content`, or a name on each line, and {}; name its columns \
         by header or by number, as in --columns content=2,time=4, or give --columns separator=none if \
         each whole line is a name (in a scenario, `workload.columns`)",
        start.describe()
    )
}

/// One name on each line, perhaps under a header or a `#remark`.
fn list_of_names(start: &Start, doubts_lines: bool, warnings: &mut Vec<String>) -> Option<Header> {
    let lines: Vec<(usize, &str)> = start.lines().collect();
    let ((line, first), rest) = lines.split_first()?;
    let first_word = first.to_lowercase().replace([' ', '-'], "_").replace(['"', '#'], "");
    let recurs = rest.iter().any(|(_, other)| other == first);
    let differs =
        |is: fn(&str) -> bool| rest.len() > 1 && !is(first) && rest.iter().all(|it| is(it.1));
    let is_known = HEADERS.contains(&first_word.as_str());
    let is_odd = differs(|name| name.starts_with('/'))
        || differs(|name| number(name).is_ok())
        || differs(|name| !name.starts_with('#'));
    let has_header = !recurs && (is_known || is_odd);
    if has_header && !is_known {
        warnings.push(format!(
            "`{first}` on line {line} is taken for a header; if it is a name, put the header `content` above it"
        ));
    }
    let names = &lines[usize::from(has_header)..];
    let is_markup = first.starts_with(['<', '{']);
    let lines = if has_header { *line } else { 0 };
    // If every link has a comma, a second column is as likely.
    let is_table = names.iter().any(|(_, name)| has_several_fields(name))
        || names.iter().all(|(_, name)| name.contains([',', ';', '|']) && !name.starts_with('"'));
    (!(is_markup || doubts_lines && is_table && !names.is_empty())).then(|| Header {
        separator: Separator::None,
        names: vec![String::new()],
        lines,
    })
}

/// Read as names, such lines would all miss.
fn has_several_fields(line: &str) -> bool {
    if !line.bytes().any(|byte| matches!(byte, b',' | b';' | b'|' | b' ' | b'\t' | b':')) {
        return false;
    }
    if line.starts_with('"') && line.ends_with('"') && line.matches('"').count() == 2 {
        return false;
    }
    // A link may hold commas and their like: anywhere if it names its host, and else in its query.
    let has_cells = line
        .find([',', ';', '|', '?'])
        .is_some_and(|at| !line[at..].starts_with('?') && !line[..at].contains("://"));
    let has_numbers = || line.split(':').filter(|part| number(part).is_ok()).count() > 2;
    has_cells
        || line.contains([' ', '\t'])
        || line.contains("::")
        || line.matches(':').count() >= 2 && has_numbers()
}

/// Left out for a typo, or for another name, a column would change the result without a sign.
fn doubtful_column(
    names: &[String],
    columns: &[Option<Column>],
    named: &Columns,
) -> Option<String> {
    let unread = FIELDS.into_iter().zip(columns).filter(|(_, column)| column.is_none());
    let unread: Vec<&str> = unread
        .map(|it| it.0)
        .filter(|&field| !["date", "host"].contains(&field) && !named.has(field))
        .collect();
    names.iter().enumerate().find_map(|(index, name)| {
        if columns.iter().flatten().any(|column| column.index == index) {
            return None;
        }
        if FIELDS[..columns.len()].contains(&name.as_str()) && name != "host" && !named.has(name) {
            return Some(format!("there are two columns `{name}`; keep one"));
        }
        let is_time = ["t", "ts", "datetime", "seconds"].contains(&name.as_str());
        let start_of = unread.iter().copied().find(|field| name.starts_with(&format!("{field}_")));
        let field =
            nearest(if is_time { "time" } else { name }, unread.iter().copied()).or(start_of)?;
        Some(format!(
            "unknown column `{name}`; did you mean `{field}`? Say which with --columns \
             {field}={name} or --columns {field}=none"
        ))
    })
}

/// A warning, if a column that is not read seems to hold the time or the date.
fn doubt_about_clock(
    names: &[String],
    columns: &[Option<Column>],
    named: &Columns,
) -> Option<String> {
    let is_unread =
        |(index, _): &(usize, &String)| columns.iter().flatten().all(|it| it.index != *index);
    let (field, words) = match columns[1..3] {
        [None, None] => ("time", &["time", "timestamp", "datetime", "date"][..]),
        [Some(_), None] => ("date", &["date", "day"][..]),
        _ => return None,
    };
    let mut unread = names.iter().enumerate().filter(is_unread).map(|it| it.1);
    let name = unread.find(|name| name.split('_').any(|it| words.contains(&it)))?;
    (!named.has(field)).then(|| format!("the column `{name}` is not read; if it holds the {field}, add {field}={name} to the columns, and if not, {field}=none"))
}

impl Reader {
    /// The request's content gets its number later, with those of the whole batch.
    #[inline]
    fn add(
        &mut self,
        row: &mut Row,
        names: &mut Names,
        batch: &mut Vec<Request>,
    ) -> Result<(), String> {
        let [content, time, date, .., host, consumer] = &self.columns;
        let content = row.cell(*content).ok_or("`content` is empty")?;
        if self.doubts_lines && !row.is_quoted && has_several_fields(content) {
            return Err(format!(
                "`{content}` has several fields; if each line is one name, give --columns separator=none"
            ));
        }
        let content = canonical_text(content);
        match row.cell(*host).map(|host| canonical_text(host).to_ascii_lowercase()) {
            Some(host) => self.contents.push_field(&format!("{host} {content}")),
            None => self.contents.push_field(&content),
        }
        let time = match if time.is_some() { time } else { date } {
            None => self.last.map_or(Time::ZERO, |last| last + Time::from_millis(1000)),
            time => span("time", row.time(*date, *time))?.ok_or("`time` is empty")?,
        };
        if self.last.replace(time).is_some_and(|last| time < last) {
            self.goes_back.get_or_insert(row.number);
        }
        let consumer = names.consumer(row.cell(*consumer))?;
        if self.has_details {
            batch.push(self.with_details(row, Request::new(time, 0, consumer))?);
        } else {
            batch.push(Request::new(time, 0, consumer));
        }
        Ok(())
    }

    fn with_details(&self, row: &mut Row, request: Request) -> Result<Request, String> {
        let [_, _, _, chunk, freshness, age, hops, same_direction, ..] = self.columns;
        let expires = row.cell(freshness).is_some_and(|text| !text.eq_ignore_ascii_case("never"));
        Ok(Request {
            name: Name::new(0, whole("chunk", row, chunk, 0, u32::MAX)?),
            freshness: span("freshness", row.seconds(freshness.filter(|_| expires)))?,
            age: span("age", row.seconds(age))?.unwrap_or_default(),
            hops: whole("hops", row, hops, 1, 255)? as u8,
            same_direction: row.cell(same_direction).map_or(Ok(true), yes_or_no)?,
            ..request
        })
    }
}

#[inline]
fn span(field: &str, seconds: Result<Option<f64>, String>) -> Result<Option<Time>, String> {
    match seconds.map_err(|problem| format!("`{field}`: {problem}"))? {
        Some(value) if value < 0.0 => Err(format!("`{field}` cannot be negative, as {value} is")),
        value => Ok(value.map(Time::from_secs)),
    }
}

/// `low` if the cell is empty.
#[inline]
fn whole(
    field: &str,
    row: &mut Row,
    column: Option<Column>,
    low: u32,
    high: u32,
) -> Result<u32, String> {
    match row.number(column, false).map_err(|problem| format!("`{field}`: {problem}"))? {
        None => Ok(low),
        Some(value) if value.fract() == 0.0 && (low.into()..=high.into()).contains(&value) => {
            Ok(value as u32)
        }
        Some(value) => {
            Err(format!("`{field}` must be a whole number from {low} to {high}, not {value}"))
        }
    }
}

fn yes_or_no(text: &str) -> Result<bool, String> {
    match (text.to_lowercase().as_str(), number(text)) {
        ("true" | "yes" | "y", _) | (_, Ok(1.0)) => Ok(true),
        ("false" | "no" | "n", _) | (_, Ok(0.0)) => Ok(false),
        (other, _) => Err(format!("`same_direction` must be 1, 0, true or false, not `{other}`")),
    }
}
