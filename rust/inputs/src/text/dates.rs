//! Dates and clock times, as seconds since 1970 in UTC.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};

pub const DAY_S: f64 = 86_400.0;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// How a column writes `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A date, a time of day, or both. `order` is learned from the first date that shows it.
pub fn moment(text: &str, order: &mut Option<DateOrder>) -> Result<f64, String> {
    let lower = text.trim().trim_matches(['[', ']']).to_lowercase().replace('\u{202f}', " ");
    let lower =
        without_compact_form(&lower).or_else(|| with_year_before_clock(&lower)).unwrap_or(lower);
    let malformed =
        || format!("`{text}` is not a time; write seconds, HH:MM:SS or 2024-01-31 08:00:00");
    let (date, clock) = split(&lower);
    let seconds = if clock.is_empty() { 0.0 } else { time_of_day(clock).ok_or_else(malformed)?.0 };
    let is_word = |part: &&str| part.starts_with(char::is_alphabetic);
    let parts: Vec<&str> = date
        .split(['-', '/', '.', ' ', ','])
        .filter(|part| !part.is_empty() && !WEEKDAYS.iter().any(|day| part.starts_with(day)))
        .collect();
    let [year, month, day] = match parts[..] {
        [] if !clock.is_empty() => return Ok(seconds),
        [all] if all.len() == 8 && all.is_ascii() => [&all[..4], &all[4..6], &all[6..]],
        [year, month, day] if year.len() == 4 && !is_word(&year) => [year, month, day],
        [_, _, year] if year.len() != 4 => {
            return Err(format!("`{text}` is ambiguous; write the year with four digits"));
        }
        [month, day, year] if is_word(&month) => [year, month, day],
        [day, month, year] if is_word(&month) => [year, month, day],
        [first, second, year] => {
            let above_12 = |part: &str| part.parse::<u8>().is_ok_and(|it| it > 12);
            if order.is_none() && (above_12(first) || date.contains('.')) {
                *order = Some(DateOrder::DayFirst);
            } else if order.is_none() && above_12(second) {
                *order = Some(DateOrder::MonthFirst);
            }
            match order {
                Some(DateOrder::MonthFirst) => [year, first, second],
                None if first.trim_start_matches('0') != second.trim_start_matches('0') => {
                    return Err(format!(
                        "`{text}` is ambiguous; name its column with the order, as in \
                         time=COLUMN:dmy or time=COLUMN:mdy"
                    ));
                }
                _ => [year, second, first],
            }
        }
        _ => return Err(malformed()),
    };
    let named = || (1..).zip(MONTHS).find(|(_, name)| month.len() >= 3 && name.starts_with(month));
    let days = (|| {
        let month = month.parse().ok().or_else(|| Some(named()?.0))?;
        let date = Date::new(year.parse().ok()?, month, day.parse().ok()?).ok()?;
        Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs())
    })();
    Ok(days.ok_or_else(malformed)? as f64 + seconds)
}

/// Whether the text holds a date in any form, which may be an ambiguous one.
pub fn is_date(text: &str) -> bool {
    let found = moment(text, &mut None);
    found.map_or_else(|problem| problem.contains("ambiguous"), |it| (6e8..4e9).contains(&it))
        && text.starts_with(|it: char| it.is_alphanumeric())
        && text.matches(|it: char| it.is_ascii_digit()).count() >= 4
}

/// For a word in lower case.
pub fn is_word_of_calendar(word: &str) -> bool {
    let is_weekday = |day: &&str| word == *day || word.starts_with(day) && word.ends_with("day");
    word == "day"
        || WEEKDAYS.iter().any(is_weekday)
        || MONTHS.iter().any(|month| word == *month || word == &month[..3])
}

/// The seconds by which a time's zone is ahead of UTC, if it names one.
pub fn zone_s(text: &str) -> Option<i32> {
    let lower = text.trim().to_lowercase();
    let lower = without_compact_form(&lower).unwrap_or(lower);
    time_of_day(split(&lower).1)?.1
}

/// `20240131t080000z` or `202401310800` as `20240131 08:00:00`. Further digits are parts of a second.
fn without_compact_form(text: &str) -> Option<String> {
    let (date, rest) = text.split_at_checked(8)?;
    let rest = rest.strip_prefix(['t', '_', ' ', '-']).unwrap_or(rest);
    let (clock, tail) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    let clock = match clock.len() {
        4 => format!("{}:{}", &clock[..2], &clock[2..]),
        6 => format!("{}:{}:{}", &clock[..2], &clock[2..4], &clock[4..]),
        9 => format!("{}:{}:{}.{}", &clock[..2], &clock[2..4], &clock[4..6], &clock[6..]),
        _ => return None,
    };
    date.bytes().all(|it| it.is_ascii_digit()).then(|| format!("{date} {clock}{tail}"))
}

/// C's `tue mar 5 08:00:00 2024` as `tue mar 5 2024 08:00:00`.
fn with_year_before_clock(text: &str) -> Option<String> {
    let (rest, year) = text.rsplit_once(' ')?;
    let (date, clock) = split(rest);
    let is_year = year.len() == 4 && year.bytes().all(|it| it.is_ascii_digit());
    (is_year && !clock.is_empty()).then(|| format!("{date} {year} {clock}"))
}

/// `2024-01-31 08:00:00` alone, but many times as fast as [`moment`]. Most large logs write this.
#[inline]
pub(super) fn plain_moment(text: &[u8]) -> Option<f64> {
    let &[a, b, c, d, b'-', e, f, b'-', g, h, b' ' | b'T', i, j, b':', k, l, b':', m, n] = text
    else {
        return None;
    };
    let two = |tens: u8, ones: u8| {
        (tens.is_ascii_digit() && ones.is_ascii_digit())
            .then(|| (10 * (tens - b'0') + (ones - b'0')) as i8)
    };
    let year = 100 * i16::from(two(a, b)?) + i16::from(two(c, d)?);
    let time = DateTime::new(year, two(e, f)?, two(g, h)?, two(i, j)?, two(k, l)?, two(m, n)?, 0);
    Some(time.ok()?.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_secs() as f64)
}

/// As `2024-01-31 08:00:00`, in UTC.
pub fn date_and_time(seconds: f64) -> String {
    let time = Timestamp::from_second(seconds.floor() as i64).unwrap_or_default();
    time.strftime("%Y-%m-%d %H:%M:%S").to_string()
}

/// The date and the time of day, either of which may be empty.
fn split(text: &str) -> (&str, &str) {
    let Some(mut colon) = text.find(':') else { return (text, "") };
    // A web server writes 31/Jan/2024:08:00:00.
    if text[..colon]
        .rsplit_once('/')
        .is_some_and(|(_, year)| year.len() == 4 && !year.contains(' '))
    {
        colon += 1 + text[colon + 1..].find(':').unwrap_or(0);
    }
    let start = text[..colon].trim_end_matches(|it: char| it.is_ascii_digit()).len();
    (text[..start].trim_end_matches([' ', 't', ':', '_']), &text[start..])
}

/// `H:MM[:SS[.s]]`, then perhaps `am` or `pm`, then perhaps a zone. The answer is the seconds in
/// UTC, and how far the zone is ahead.
fn time_of_day(text: &str) -> Option<(f64, Option<i32>)> {
    let end = text.find(|it: char| !it.is_ascii_digit() && !":.,".contains(it));
    let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
    let parts = clock.split(':').map(|part| part.replace(',', ".").parse::<f64>().ok());
    let (mut hours, minutes, seconds) = match parts.collect::<Option<Vec<_>>>()?[..] {
        [hours, minutes] => (hours, minutes, 0.0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let mut rest = rest.trim_start();
    for (word, noon) in [("am", 0.0), ("pm", 12.0)] {
        if let Some(after) = rest.strip_prefix(word) {
            (hours, rest) = (hours % 12.0 + noon, after.trim_start());
        }
    }
    let zone = ["z", "utc", "gmt"].iter().find_map(|it| rest.strip_prefix(it)).unwrap_or(rest);
    let digits = zone.get(1..).unwrap_or_default().replace(':', "");
    let ahead_s = match (zone.chars().next(), digits.parse::<u16>()) {
        (None, _) => 0,
        (Some(sign @ ('+' | '-')), Ok(offset)) => {
            let minutes =
                if digits.len() <= 2 { offset * 60 } else { offset / 100 * 60 + offset % 100 };
            i32::from(minutes) * if sign == '+' { 60 } else { -60 }
        }
        _ => return None,
    };
    (hours <= 24.0 && minutes < 60.0 && seconds < 61.0).then(|| {
        (
            3600.0 * hours + 60.0 * minutes + seconds - f64::from(ahead_s),
            (!rest.is_empty()).then_some(ahead_s),
        )
    })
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
        ] {
            assert_eq!(moment(text, &mut None), Ok(1_634_997_900.0), "{text}");
        }
        assert_eq!(plain_moment(b"2021-10-23 14:05:00"), Some(1_634_997_900.0));
        assert_eq!(date_and_time(1_634_997_900.0), "2021-10-23 14:05:00");
    }

    #[test]
    fn the_order_of_day_and_month_is_never_guessed() {
        let order = &mut None;
        assert!(moment("01/02/1970", order).unwrap_err().contains("ambiguous"));
        assert_eq!(moment("01/13/1970", order), Ok(12.0 * 86400.0));
        assert_eq!(moment("01/02/1970", order), Ok(86400.0));
        assert!(moment("13/01/1970", order).is_err());
    }
}
