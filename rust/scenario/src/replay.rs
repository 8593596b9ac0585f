//! Drives one store from a request log. Each row is an Interest; on a miss its Data arrives at once.

use std::path::Path;

use rustc_hash::FxHashMap;
use vndn_core::engine::{
    Circumstances, Context, Data, DataFields, Decision, Notes, Outbox, PathCapacity, Pose,
    Recorder, Version,
};
use vndn_core::{Name, Needs, Time};

use crate::input::{Row, Table, Text, number, seconds};
use crate::{Error, Result, Scenario, Schemes, unknown};

const COLUMNS: [&str; 7] =
    ["content", "time", "chunk", "freshness", "age", "hops", "same_direction"];

pub enum Outcome {
    Hit { stale: bool },
    Miss(Decision),
}

struct Request {
    now: Time,
    name: Name,
    version: Option<Version>,
    hops: u8,
    same_direction: bool,
}

struct Log {
    /// The place of each of [`COLUMNS`].
    columns: [Option<usize>; 7],
    contents: FxHashMap<Vec<u8>, u32>,
    /// Requests that have reached the producer, by content.
    misses: FxHashMap<u32, u32>,
    last: Option<Time>,
}

/// Tells `report` the time and outcome of each request, and returns the number of replacements.
pub fn replay(
    path: &Path,
    scenario: &Scenario,
    seed: u64,
    mut report: impl FnMut(Time, Outcome) -> Result<()>,
) -> Result<u64> {
    let schemes = Schemes::of(scenario)?;
    let clock = scenario.clock(0.0);
    let mut cache = schemes.cache(seed, 0, clock);
    let mut table = open(path)?;
    let columns = COLUMNS.map(|name| table.column(&[name]));
    let mut log =
        Log { columns, contents: FxHashMap::default(), misses: FxHashMap::default(), last: None };
    let (mut recorder, mut outbox) = (Recorder::default(), Outbox::default());
    while let Some(request) = table.next(|row| log.read(&row))? {
        let Request { now, name, .. } = request;
        let pose = Pose { heading_deg: Some(0.0), ..Pose::default() };
        let cx = &mut Context { pose, ..Context::at(now, &mut recorder, &mut outbox) };
        cache.on_interest(name, None, cx);
        let outcome = match cache.lookup(name, cx) {
            Some(cached) => Outcome::Hit { stale: cached.has_expired(now) },
            None => {
                let misses = log.misses.entry(name.content.0).or_default();
                *misses += u32::from(name.chunk == 0);
                let data = request.data(schemes.needs, scenario.cache.capacity, *misses);
                // As on a face, Data that may not be accepted never reaches the policy.
                Outcome::Miss(match clock.forbids(&data, now) {
                    true => Decision { probability: 0.0, kept: false },
                    false => cache.offer(
                        &data,
                        true,
                        Circumstances { is_own_request: true, channel_usage: None },
                        cx,
                    ),
                })
            }
        };
        outbox.evicted.clear();
        report(now, outcome)?;
    }
    if log.last.is_none() {
        return Err(Error::in_file(path, "the log holds no request"));
    }
    Ok(recorder.results(Time::ZERO).0.replacements)
}

fn open(path: &Path) -> Result<Table> {
    let table = match Table::open(Text::open(path)?, &COLUMNS[..1]) {
        Ok(table) => table,
        Err(mut text) => {
            let head = text.peek().trim_ascii_start();
            let is_markup = head.starts_with(b"<") || head.starts_with(b"{");
            let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').take(20);
            if is_markup || lines.into_iter().any(is_more_than_a_name) {
                let problem = "a log is a CSV with the column `content`, or a name on each line";
                return Err(Error::in_file(path, problem));
            }
            return Ok(Table::single_column(text, COLUMNS[0]));
        }
    };
    for (index, name) in table.columns().iter().enumerate() {
        // Left out for a typo, a column would change the result without a sign.
        let meant = |known: &&str| {
            table.column(&[known]).is_none()
                && (strsim::damerau_levenshtein(name, known) <= 1 + known.len() / 8
                    || name.starts_with(known))
        };
        if COLUMNS.iter().any(meant) {
            return Err(table.error(unknown("column", name, COLUMNS.into_iter().filter(meant))));
        }
        if COLUMNS.contains(&name.as_str()) && table.column(&[name]) != Some(index) {
            return Err(table.error(format!("there are two columns `{name}`; keep one")));
        }
    }
    Ok(table)
}

/// A row of a table, or a line of a scenario or an ns-2 file. Read as names, these would all miss.
fn is_more_than_a_name(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line.trim_ascii()).to_lowercase();
    let words: Vec<&str> = line.split(' ').filter(|word| !word.is_empty()).collect();
    let is_spaced_row = words.len() > 1
        && (number(words[0].as_bytes()).is_ok() || words.iter().any(|it| COLUMNS.contains(it)));
    let is_code = words.contains(&"=") || line.starts_with("$node_(") || line.starts_with("$ns_ ");
    line.contains([',', ';', '\t', '|']) || is_spaced_row || is_code
}

impl Log {
    fn read(&mut self, row: &Row) -> Result<Request, String> {
        let [content, time, chunk, freshness, age, hops, same_direction] =
            self.columns.map(|column| row.cell(column));
        let content = content.ok_or("`content` is empty")?;
        let next_id = u32::try_from(self.contents.len()).map_err(|_| "over 2^32 contents")?;
        let content = self.contents.get(content).copied().unwrap_or_else(|| {
            self.contents.insert(content.to_owned(), next_id);
            next_id
        });
        let now = match (self.columns[1], time) {
            (None, _) => self.last.map_or(Time::ZERO, |last| last + Time::from_millis(1000)),
            (Some(_), time) => duration("time", time.ok_or("`time` is empty")?)?,
        };
        if let Some(last) = self.last.replace(now).filter(|&last| now < last) {
            return Err(format!("time goes back from {last} to {now}; sort the log by time"));
        }
        let age = age.map_or(Ok(Time::ZERO), |age| duration("age", age))?;
        let freshness = freshness.filter(|text| !text.eq_ignore_ascii_case(b"never"));
        let freshness = freshness.map(|text| duration("freshness", text)).transpose()?;
        Ok(Request {
            now,
            name: Name::new(content, chunk.map_or(Ok(0), |it| whole("chunk", it, 0, u32::MAX))?),
            version: freshness
                .map(|freshness| Version { timestamp: now - age, freshness: Some(freshness) }),
            hops: hops.map_or(Ok(1), |hops| whole("hops", hops, 1, 255))? as u8,
            same_direction: same_direction.map_or(Ok(true), yes_or_no)?,
        })
    }
}

impl Request {
    /// The Data as it arrives at the only cache on its path.
    fn data(&self, needs: Needs, capacity: u32, requests: u32) -> Data {
        let heading_deg = Some(if self.same_direction { 0.0 } else { 180.0 });
        let path = PathCapacity { caches: 1, sender: 0, ahead: capacity };
        let fields = DataFields {
            hops: needs.contains(Needs::HOPS).then_some(self.hops),
            provider: needs
                .contains(Needs::PROVIDER)
                .then(|| Pose { heading_deg, ..Pose::default() }),
            caches_reached: needs.contains(Needs::CACHES_REACHED).then_some(1),
            path_capacity: needs.contains(Needs::PATH_CAPACITY).then_some(path),
            caches_to_drawn: needs.contains(Needs::DRAWN_CACHE).then_some(0),
            caches_to_central: needs.contains(Needs::CENTRAL_CACHE).then_some(0),
            notes: Notes {
                class: needs.contains(Needs::CLASS).then_some((0, requests as f32)),
                last_interval_s: self
                    .version
                    .and_then(|it| it.freshness)
                    .filter(|_| needs.contains(Needs::LAST_INTERVAL))
                    .map(|it| it.secs() as f32),
            },
            ..DataFields::default()
        };
        Data { fields, ..Data::new(self.name, self.version) }
    }
}

fn duration(column: &str, text: &[u8]) -> Result<Time, String> {
    match seconds(text).map_err(|problem| format!("`{column}`: {problem}"))? {
        value if value < 0.0 => Err(format!("`{column}` cannot be negative, as {value} is")),
        value => Ok(Time::from_secs(value)),
    }
}

fn whole(column: &str, text: &[u8], low: u32, high: u32) -> Result<u32, String> {
    match number(text).map_err(|problem| format!("`{column}`: {problem}"))? {
        value if value.fract() == 0.0 && (low.into()..=high.into()).contains(&value) => {
            Ok(value as u32)
        }
        value => {
            Err(format!("`{column}` must be a whole number from {low} to {high}, not {value}"))
        }
    }
}

fn yes_or_no(text: &[u8]) -> Result<bool, String> {
    match (String::from_utf8_lossy(text).to_lowercase().as_str(), number(text)) {
        ("true" | "yes" | "y", _) | (_, Ok(1.0)) => Ok(true),
        ("false" | "no" | "n", _) | (_, Ok(0.0)) => Ok(false),
        (other, _) => Err(format!("`same_direction` must be 1, 0, true or false, not `{other}`")),
    }
}
