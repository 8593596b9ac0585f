//! Dates and clock times, as seconds since 1970 in UTC.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

pub const DAY_S: f64 = 86_400.0;

/// A time that is not in ISO 8601 has these parts in this order, and may lack any of them. Each is
/// a list of formats for `strptime`, of which the first that fits is taken.
const WEEKDAYS: &[&str] = &["%A, ", "%A ", "%a, ", "%a "];
const DATES: &[&str] = &[
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y%m%d",
    "%Y-%b-%d",
    "%d-%B-%Y",
    "%d-%b-%Y",
    "%d/%b/%Y",
    "%d %B %Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%b %d, %Y",
    "%B %d %Y",
    "%b %d %Y",
    "%b %d %T %Y",
    "%b %d %T UTC %Y",
];
const DAY_FIRST: &[&str] = &["%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y"];
const MONTH_FIRST: &[&str] = &["%m/%d/%Y", "%m-%d-%Y", "%m.%d.%Y"];
const JOINTS: &[&str] = &["T", "_", ":", ", ", " "];
const CLOCKS: &[&str] =
    &["%I:%M:%S%.f %p", "%I:%M %p", "%T,%f", "%T%.f", "%H:%M", "%H%M%S%f", "%H%M%S%.f", "%H%M"];
const ZONES: &[&str] = &[" Z", " UTC", " GMT"];
const OFFSETS: &[&str] = &[" %z", " %:::z"];

/// How a column writes `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// A time without a date counts from midnight.
    pub seconds: f64,
    /// The seconds by which its zone is ahead of UTC, if it names one.
    pub zone_s: Option<i32>,
}

impl Moment {
    #[inline]
    fn new(date: Option<Date>, time: Option<Time>, zone: Option<Offset>) -> Self {
        const EPOCH: Date = Date::constant(1970, 1, 1);
        let local = date.unwrap_or(EPOCH).to_datetime(time.unwrap_or_default());
        let zone_s = zone.map(Offset::seconds);
        let local_s = local.duration_since(EPOCH.into()).as_secs_f64();
        Self { seconds: local_s - f64::from(zone_s.unwrap_or(0)), zone_s }
    }
}

/// Reads the dates and the times of day of one file.
#[derive(Default)]
pub struct Dates {
    /// It is learned from the first date that shows it, unless the user has given it.
    pub(super) order: Option<DateOrder>,
    /// The format that was found last, and the length of the text that had it.
    format: Option<(String, usize)>,
    /// Rows that follow each other often have the same time.
    last_text: String,
    last: Option<Moment>,
}

impl Dates {
    pub fn in_order(order: DateOrder) -> Self {
        Self { order: Some(order), ..Self::default() }
    }

    #[inline]
    pub fn read(&mut self, text: &str) -> Result<Moment, String> {
        if let Some(last) = self.last.filter(|_| text == self.last_text) {
            return Ok(last);
        }
        let known = self.format.as_ref().filter(|(_, length)| *length == text.len());
        let found = known.and_then(|(format, _)| parse(format, text)).or_else(|| parse_iso(text));
        let moment = found.map_or_else(|| self.read_new_format(text), Ok)?;
        text.clone_into(&mut self.last_text);
        Ok(*self.last.insert(moment))
    }

    fn read_new_format(&mut self, written: &str) -> Result<Moment, String> {
        let text = written.trim().trim_matches(['[', ']']).replace(['\u{a0}', '\u{202f}'], " ");
        let (mut format, mut rest) = (String::new(), text.as_str());
        format += take(WEEKDAYS, &mut rest);
        let by_numbers = self.numeric_formats(rest).ok_or_else(|| {
            format!(
                "`{written}` is ambiguous; name its column with the order, as in time=COLUMN:dmy \
                 or time=COLUMN:mdy"
            )
        })?;
        let has_short_year = |format: &&str| {
            let (time, length) = BrokenDownTime::parse_prefix(format, rest).unwrap_or_default();
            time.year().is_some_and(|year| year < 100)
                && !rest[length..].starts_with(|it: char| it.is_ascii_digit() || it == '.')
        };
        let all_dates = [DATES, DAY_FIRST, MONTH_FIRST].concat();
        if take(&all_dates, &mut { rest }).is_empty() && all_dates.iter().any(has_short_year) {
            return Err(format!("`{written}` is ambiguous; write the year with four digits"));
        }
        for part in [&[DATES, by_numbers].concat(), JOINTS, CLOCKS, ZONES, OFFSETS] {
            format += take(part, &mut rest);
        }
        let moment = parse(&format, &text).ok_or_else(|| {
            format!("`{written}` is not a time; write seconds, HH:MM:SS or 2024-01-31 08:00:00")
        })?;
        // After `01/01/2024`, the order is still open.
        let is_settled = self.order.is_some() || by_numbers.iter().all(|it| !format.contains(it));
        self.format = is_settled.then_some((format, written.len()));
        Ok(moment)
    }

    /// The formats for a date such as `01/02/2024` at the start of `text`. `None` if it is ambiguous.
    fn numeric_formats(&mut self, text: &str) -> Option<&'static [&'static str]> {
        let date = |formats| {
            let format = take(formats, &mut { text });
            BrokenDownTime::parse_prefix(format, text).ok()?.0.to_date().ok()
        };
        let has_dots = take(DAY_FIRST, &mut { text }).contains('.');
        self.order = match (self.order, date(DAY_FIRST), date(MONTH_FIRST)) {
            (None, Some(_), other) if other.is_none() || has_dots => Some(DateOrder::DayFirst),
            (None, None, Some(_)) => Some(DateOrder::MonthFirst),
            (None, one, other) if one != other => return None,
            (order, ..) => order,
        };
        Some(if self.order == Some(DateOrder::MonthFirst) { MONTH_FIRST } else { DAY_FIRST })
    }
}

/// Takes the first format that fits off the start of `text`. The answer is empty if none fits.
fn take<'a>(formats: &[&'a str], text: &mut &str) -> &'a str {
    let fit = |&format: &&'a str| {
        let (time, length) = BrokenDownTime::parse_prefix(format, *text).ok()?;
        // `strptime` would read `2024115` and `10203`, which lack a digit somewhere.
        let digits = text[..length].bytes().take_while(u8::is_ascii_digit).count();
        (has_whole_year(&time) && ![3, 5, 7].contains(&digits)).then_some((format, length))
    };
    let (format, length) = formats.iter().find_map(fit).unwrap_or_default();
    *text = &text[length..];
    format
}

fn has_whole_year(time: &BrokenDownTime) -> bool {
    time.year().is_none_or(|year| year >= 1000)
}

fn parse(format: &str, text: &str) -> Option<Moment> {
    let time = BrokenDownTime::parse(format, text).ok().filter(has_whole_year)?;
    let date = time.year().map(|_| time.to_date()).transpose().ok()?;
    let clock = time.hour().map(|_| time.to_time()).transpose().ok()?;
    let zone = time.offset().or(ZONES.iter().any(|it| format.ends_with(it)).then_some(Offset::UTC));
    // Digits alone are no time of day, and `-0500` straight after a date is no zone.
    let is_time = clock.is_some() && text.contains(':');
    (is_time || date.is_some() && (clock.is_some() || zone.is_none()))
        .then(|| Moment::new(date, clock, zone))
}

#[inline]
fn parse_iso(text: &str) -> Option<Moment> {
    let pieces = Pieces::parse(text).ok()?;
    Some(Moment::new(Some(pieces.date()), pieces.time(), pieces.to_numeric_offset()))
}

/// A date, a time of day, or both, that stands alone.
pub fn moment(text: &str) -> Result<Moment, String> {
    Dates::default().read(text)
}

/// Whether the text holds a date in any form, which may be an ambiguous one.
pub fn is_date(text: &str) -> bool {
    let is_recent = |moment: Moment| (6e8..4e9).contains(&moment.seconds);
    moment(text).map_or_else(|problem| problem.contains("ambiguous"), is_recent)
        && text.starts_with(char::is_alphanumeric)
        && text.matches(|it: char| it.is_ascii_digit()).count() >= 4
}

/// Whether the word is `day`, or the name of a weekday or a month.
pub fn is_word_of_calendar(word: &str) -> bool {
    ["day", "%A", "%a", "%B", "%b"].iter().any(|it| BrokenDownTime::parse(it, word).is_ok())
}

/// As `2024-01-31 08:00:00`, in UTC.
pub fn date_and_time(seconds: f64) -> String {
    let time = Timestamp::from_second(seconds.floor() as i64).unwrap_or_default();
    time.strftime("%Y-%m-%d %H:%M:%S").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_one_moment_agrees_with_gnu_date() {
        for text in [
            "2021-10-23 14:05:00",
            "2021-10-23T14:05:00.000Z",
            "2021/10/23 14:05",
            "2021-10-23 16:05:00+02",
            "2021-10-23T08:35:00-05:30",
            "23.10.2021 14:05:00",
            "23/10/2021 14:05:00 UTC",
            "10/23/2021 2:05:00 PM",
            "Sat, 23 Oct 2021 14:05:00 GMT",
            "October 23, 2021 2:05 pm",
            "[23/Oct/2021:15:05:00 +0100]",
            "20211023 14:05:00",
            "20211023T150500+0100",
            "202110231405",
            "20211023140500000",
            "Sat Oct 23 14:05:00 2021",
            "Sat Oct 23 14:05:00 UTC 2021",
        ] {
            assert_eq!(moment(text).map(|it| it.seconds), Ok(1_634_997_900.0), "{text}");
        }

        assert_eq!(date_and_time(1_634_997_900.0), "2021-10-23 14:05:00");
    }

    #[test]
    fn the_order_of_day_and_month_is_never_guessed() {
        let mut dates = Dates::default();
        let mut read = |text| dates.read(text).map(|it| it.seconds);
        assert_eq!(read("01/01/1970"), Ok(0.0));
        assert!(read("01/02/1970").unwrap_err().contains("ambiguous"));
        assert_eq!(read("01/13/1970"), Ok(12.0 * 86400.0));
        assert_eq!(read("01/02/1970"), Ok(86400.0));
        assert!(read("13/01/1970").is_err());
    }

    #[test]
    fn a_date_that_lacks_digits_is_refused() {
        for text in ["23/10/21 14:05", "21-10-23", "23-Oct-21"] {
            assert!(moment(text).unwrap_err().contains("four digits"), "{text}");
        }
        for text in ["2021113", "20211023 10203", "1405", "20211023-0500", "2021-02-30", ""] {
            assert!(moment(text).is_err(), "{text}");
        }
    }
}
