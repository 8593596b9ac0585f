//! The time of a row, from the many ways in which tables write one.

use super::dates::{DAY_S, Dates};
use super::numbers::{MAX_SECONDS, Notation, digits, within_limit};
use super::{Column, seconds};

/// A later time is a date, and no count from the start of a day or a simulation.
pub const EARLIEST_DATE_S: f64 = 1e8;
/// A Unix time in a unit below a second shows by its size, from 1992 on. Earlier ones look like
/// the ticks of Windows and .NET.
const EARLIEST_FINE_DATE_S: f64 = 7e8;
/// The most that nanoseconds in 64 bits can hold.
const LATEST_SCALED_S: f64 = 9e9;
/// From where other clocks count, in seconds before 1970: 1601, the year 1, and Julian day 0.
const EPOCHS_S: [f64; 3] = [11_644_473_600.0, 62_135_596_800.0, 210_866_760_000.0];

/// The years from 2000 to 2050, as a spreadsheet counts days.
const SPREADSHEET_DAYS: std::ops::Range<f64> = 36_526.0..55_000.0;

pub(super) type Cell<'a> = (&'a str, Column);

/// What the rows so far have shown of how their times are written.
#[derive(Default)]
pub(super) struct Times {
    dates: Dates,
    numbers: Numbers,
    /// The last cell of the date column, and what it is worth. `None` if it is no date.
    day: Option<(String, Option<f64>)>,
    has_several_days: bool,
    adds_day_to_seconds: bool,
    /// The last plain number, and the step that led to it.
    last: (f64, f64),
    /// Even steps have leapt by 40 into the next hundred, as a clock does from 0:59 to 1:00.
    has_leapt: bool,
    /// A plain number has five decimals or more, as the share of a day has.
    has_long_fraction: bool,
    /// A plain number lies outside [`SPREADSHEET_DAYS`].
    has_other_than_days: bool,
}

/// What the plain numbers in a time column are. `90040` is 25 hours, or 09:00:40.
#[derive(Clone, Copy, Default, PartialEq)]
enum Numbers {
    #[default]
    NoneYet,
    Seconds,
    /// The first row has shown that they are HHMMSS.
    Clock,
    /// They are read as seconds, but each so far would also be a time of day.
    Either {
        least: f64,
        most: f64,
    },
}

impl Times {
    /// The time in `time`, on the day in `date` unless it has a date of its own.
    #[inline]
    pub fn read(
        &mut self,
        (cell, column): Cell,
        date: Option<Cell>,
        notation: &mut Notation,
    ) -> Result<f64, String> {
        if date.is_some_and(|(_, its)| its.index == column.index) && cell.len() == 8 {
            return self.moment(cell, column).or_else(|_| notation.number(cell, false));
        }
        let is_compact = [12, 14, 17].contains(&cell.len())
            && (cell.starts_with("19") || cell.starts_with("20"))
            && column.factor.is_none()
            && cell.bytes().all(|byte| byte.is_ascii_digit());
        let (time_s, is_seconds) = match digits(cell) {
            _ if is_compact => (self.moment(cell, column)?, false),
            Some(value) => self.numbered(value, (cell, column), date.is_some())?,
            None => match self.written(cell, column)? {
                Some(time_s) => (time_s, false),
                None => {
                    self.numbered(notation.number(cell, false)?, (cell, column), date.is_some())?
                }
            },
        };
        let is_needed = |(_, its): &Cell| its.index != column.index && time_s < EARLIEST_DATE_S;
        let Some(date) = date.filter(is_needed) else { return Ok(time_s) };
        let is_guess = !date.1.is_named;
        let Some(day_s) = self.day(date, is_guess && is_seconds, notation)? else {
            return Ok(time_s);
        };
        self.adds_day_to_seconds |= is_guess && is_seconds;
        if is_guess && time_s >= if is_seconds { DAY_S } else { 2.0 * DAY_S } {
            return Err(format!(
                "`{cell}` is longer than a day, and stands beside a date; add date=none to the columns if \
                 it counts on over the days, or date=COLUMN if it counts from its date"
            ));
        }
        Ok(time_s + day_s)
    }

    /// After the last row: a warning, or a refusal, if the times may have been misread.
    pub fn doubt(&self) -> Result<Option<String>, String> {
        const FIX: &str = "name their column as time=COLUMN:hms, or as time=COLUMN*1 for seconds";
        let ignores_day = self.day.as_ref().is_some_and(|(_, day_s)| day_s.is_none());
        Ok(match self.numbers {
            _ if self.has_long_fraction && !self.has_other_than_days => Some(
                "times are read as seconds, but look like a spreadsheet's days; format them as dates, \
                 or name their column as time=COLUMN*86400, or as time=COLUMN*1 for seconds"
                    .into(),
            ),
            Numbers::Either { least, most } if (least / 100.0).floor() < (most / 100.0).floor() => {
                let doubt = format!("times such as {most} are ambiguous: seconds, or HHMMSS; {FIX}");
                if self.adds_day_to_seconds {
                    return Err(doubt);
                }
                Some(format!("{doubt}, as they are read now")).filter(|_| least >= 1e4 || self.has_leapt)
            }
            Numbers::Clock if self.day.is_none() => Some(format!("times are read as HHMMSS; to be sure, {FIX}")),
            _ if ignores_day && self.has_several_days => Some(
                "its column of days holds no dates, and is not read; if the times start again each \
                 day, name it as date=COLUMN*86400"
                    .into(),
            ),
            _ if self.adds_day_to_seconds && self.has_several_days => Some(
                "times are read as seconds since the start of their date; if they count on over the \
                 days, add date=none to the columns"
                    .into(),
            ),
            _ => None,
        })
    }

    /// `None` if the cell is a number.
    fn written(&mut self, cell: &str, column: Column) -> Result<Option<f64>, String> {
        let bytes = cell.as_bytes();
        let marks = |mark: u8| bytes.iter().skip(1).filter(|&&it| it == mark).count();
        let is_dotted =
            || marks(b'.') == 2 && cell.split('.').nth(1).is_some_and(|month| month.len() <= 2);
        let has_words = || bytes.iter().any(|it| it.is_ascii_alphabetic() && !b"eE".contains(it));
        let is_iso = matches!(bytes, [_, _, _, _, b'-', _, _, b'-', ..]);
        if is_iso
            || marks(b'-') >= 2
            || marks(b'/') >= 2
            || is_dotted()
            || cell.len() > 6 && has_words()
        {
            self.moment(cell, column).map(Some)
        } else {
            bytes.contains(&b':').then(|| seconds(cell)).transpose()
        }
    }

    fn moment(&mut self, text: &str, column: Column) -> Result<f64, String> {
        self.dates.order = column.order.or(self.dates.order);
        within_limit(self.dates.read(text)?.seconds)
    }

    /// Also says whether the number was read as a count of seconds.
    #[inline]
    fn numbered(
        &mut self,
        value: f64,
        (cell, column): Cell,
        has_date: bool,
    ) -> Result<(f64, bool), String> {
        if let Some(factor) = column.factor {
            self.numbers = Numbers::Seconds;
            return scaled_time(value * factor).map(|it| (it, true));
        }
        if column.is_clock
            || self.numbers != Numbers::Seconds && self.is_clock(value, cell, has_date)
        {
            let problem = || {
                format!(
                    "`{cell}` is no time of day as HHMMSS; for seconds, name its column as time=COLUMN*1"
                )
            };
            return time_of_day(value).ok_or_else(problem).map(|it| (it, false));
        }
        if SPREADSHEET_DAYS.contains(&value) {
            self.has_long_fraction |=
                cell.split_once(['.', ',']).is_some_and(|(_, it)| it.len() >= 5);
        } else {
            self.has_other_than_days = true;
        }
        if value.abs() <= MAX_SECONDS {
            return Ok((value, true));
        }
        let is_unix = |per_s: &f64| (EARLIEST_FINE_DATE_S..=MAX_SECONDS).contains(&(value / per_s));
        match [1e3, 1e6, 1e9].into_iter().find(is_unix) {
            Some(per_s) => Ok((value / per_s, true)),
            None => Err(format!(
                "{value} is past the limit of {MAX_SECONDS} seconds, and is no Unix time; give its \
                 unit, as in --columns time=COLUMN*1e-7 for ticks of 100 ns, or write a date as \
                 20240131080000"
            )),
        }
    }

    fn is_clock(&mut self, value: f64, cell: &str, has_date: bool) -> bool {
        let whole_digits = cell.bytes().take_while(u8::is_ascii_digit).count();
        if value != self.last.0 {
            let step = value - self.last.0;
            self.has_leapt |=
                step == self.last.1 + 40.0 && self.last.1 > 0.0 && value % 100.0 < self.last.1;
            self.last = (value, step);
        }
        self.numbers = match self.numbers {
            Numbers::Clock => Numbers::Clock,
            _ if time_of_day(value).is_none() => Numbers::Seconds,
            Numbers::NoneYet
                if whole_digits == 6 && cell.starts_with('0') || has_date && value >= DAY_S =>
            {
                Numbers::Clock
            }
            Numbers::Either { least, most } => {
                Numbers::Either { least: least.min(value), most: most.max(value) }
            }
            _ => Numbers::Either { least: value, most: value },
        };
        self.numbers == Numbers::Clock
    }

    /// The seconds at the start of a date.
    fn day(
        &mut self,
        (cell, column): Cell,
        may_be_none: bool,
        notation: &mut Notation,
    ) -> Result<Option<f64>, String> {
        if let Some((_, day_s)) = self.day.as_ref().filter(|(last, _)| last == cell) {
            return Ok(*day_s);
        }
        let day_s = match column.factor {
            Some(factor) => notation.number(cell, true).and_then(|it| scaled_time(it * factor)),
            None => self.moment(cell, column).map_err(|problem| match digits(cell) {
                Some(_) => {
                    format!("{problem}, or name a column of day numbers as date=COLUMN*86400")
                }
                None => problem,
            }),
        };
        let day_s = match day_s {
            Err(problem) if may_be_none && !problem.contains("ambiguous") => None,
            day_s => Some(day_s?),
        };
        self.has_several_days |= self.day.replace((cell.to_owned(), day_s)).is_some();
        Ok(day_s)
    }
}

fn time_of_day(hhmmss: f64) -> Option<f64> {
    let (hours, minutes, seconds) =
        ((hhmmss / 1e4).floor(), (hhmmss / 100.0).floor() % 100.0, hhmmss % 100.0);
    (hhmmss >= 0.0 && hours < 24.0 && minutes < 60.0 && seconds < 60.0)
        .then_some(3600.0 * hours + 60.0 * minutes + seconds)
}

/// A time in a unit that the user has given, which may count from long before 1970.
fn scaled_time(seconds: f64) -> Result<f64, String> {
    let mut since_1970 = [0.0].into_iter().chain(EPOCHS_S).map(|epoch| seconds - epoch);
    since_1970
        .find(|it| (-MAX_SECONDS..=LATEST_SCALED_S).contains(it))
        .map_or_else(|| within_limit(seconds), Ok)
}
