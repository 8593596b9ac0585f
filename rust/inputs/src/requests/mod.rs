//! Request logs: a table, a name on each line, MovieLens's ratings, a web server's log, or
//! libCacheSim's oracleGeneral.

mod held;
mod movielens;
mod names;
mod oracle;
mod request;
mod split_names;
mod table;
mod web;

use std::path::{Path, PathBuf};

use self::held::Held;
pub use self::held::MOST_ROWS_HELD;
pub use self::names::{Names, Numbers};
use self::oracle::OracleLog;
use self::request::BATCH_ROWS;
pub use self::request::Request;
pub use self::table::FIELDS;
use self::table::TableLog;
use crate::text::{Columns, Start, Text, open_file, unpack};
use crate::{Error, Result};

enum Source {
    Table(Box<TableLog>),
    Oracle(OracleLog),
    Sorted(Box<dyn Iterator<Item = Request>>),
}

pub struct RequestLog {
    path: PathBuf,
    source: Source,
    batch: Vec<Request>,
    /// How many of the batch have been handed out.
    taken: usize,
    pub names: Names,
    warnings: Vec<String>,
}

impl RequestLog {
    /// Has `read` go through the log, which is streamed if it is in order of time. If it turns out
    /// not to be, `read` is called again with the log sorted.
    pub fn read<T>(
        path: &Path,
        named: &Columns,
        reads_consumers: bool,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut log = Self::open(path, named, reads_consumers)?;
        let answer = read(&mut log);
        let Some(line) = log.source.goes_back().filter(|_| path.is_file()) else { return answer };
        let mut log = Self::open(path, named, reads_consumers)?;
        log.sort()?;
        log.warnings.push(format!("time goes back on line {line}, so the rows are sorted by time"));
        read(&mut log)
    }

    fn open(path: &Path, named: &Columns, reads_consumers: bool) -> Result<Self> {
        let mut names =
            Names { consumers: reads_consumers.then(Numbers::default), ..Names::default() };
        let mut warnings = Vec::new();
        let (source, needs_sorting) = Source::open(path, named, &mut names, &mut warnings)?;
        let mut log =
            Self { path: path.to_owned(), source, batch: Vec::new(), taken: 0, names, warnings };
        if needs_sorting {
            log.sort()?;
        }
        Ok(log)
    }

    fn sort(&mut self) -> Result<()> {
        let mut rows = Held::default();
        while self.fill()? {
            let added = self.batch.drain(..).try_for_each(|request| rows.add(request));
            added.map_err(|problem| Error::in_file(&self.path, problem))?;
        }
        self.source = Source::Sorted(rows.sorted());
        Ok(())
    }

    /// In order of time. There is at least one.
    #[inline]
    pub fn next_request(&mut self) -> Result<Option<Request>> {
        if self.taken == self.batch.len() {
            self.taken = 0;
            if !self.fill()? {
                return Ok(None);
            }
            if let Some(line) = self.source.goes_back() {
                let problem = "time goes back; sort the log by time, or give a file and no pipe";
                return Err(Error::at_line(&self.path, line, problem));
            }
        }
        self.taken += 1;
        Ok(Some(self.batch[self.taken - 1]))
    }

    /// After the last request: what the file left open.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(|it| format!("{}: {it}", self.path.display())).collect()
    }

    /// Reads the next rows, and says whether there were any.
    fn fill(&mut self) -> Result<bool> {
        let Self { batch, names, .. } = self;
        batch.clear();
        match &mut self.source {
            Source::Table(table) => {
                table.fill(batch, names)?;
                if batch.is_empty() {
                    self.warnings.extend(table.doubt()?);
                }
            }
            Source::Oracle(records) => {
                records.fill(batch)?;
                self.warnings.extend(records.doubt().filter(|_| batch.is_empty()));
            }
            Source::Sorted(rows) => batch.extend(rows.take(BATCH_ROWS)),
        }
        Ok(!batch.is_empty())
    }
}

impl Source {
    fn goes_back(&self) -> Option<usize> {
        if let Self::Table(table) = self { table.goes_back() } else { None }
    }

    /// Also says whether its layout is known to be in no order of time.
    fn open(
        path: &Path,
        named: &Columns,
        names: &mut Names,
        warnings: &mut Vec<String>,
    ) -> Result<(Self, bool)> {
        let bytes = unpack(path, open_file(path)?)?;
        if oracle::starts(bytes.buffer()) {
            if !named.is_empty() {
                return Err(Error::in_file(
                    path,
                    "an oracleGeneral file has no columns to name; leave them out",
                ));
            }
            return Ok((Self::Oracle(OracleLog::new(path, bytes)), false));
        }
        let text = Text::new(path, bytes)?;
        let no_request = || Error::in_file(path, "the log holds no request");
        if text.is_empty() {
            return Err(no_request());
        }
        let start = Start::of(&text, named)?;
        if named.is_empty() && web::starts(&start) {
            let mut rows = Held::default();
            warnings.extend(web::read(text, names, |request| rows.add(request))?);
            return if rows.is_empty() {
                Err(no_request())
            } else {
                Ok((Self::Sorted(rows.sorted()), false))
            };
        }
        let of_ratings = movielens::columns(&start)
            .map(|it| Columns::parse(it, &FIELDS).expect("they are fields"));
        let named = of_ratings.as_ref().filter(|_| named.is_empty()).unwrap_or(named);
        let table = TableLog::open(text, &start, named, names, warnings)?;
        Ok((Self::Table(Box::new(table)), of_ratings.is_some()))
    }
}
