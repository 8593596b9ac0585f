//! Numbers, as programs and spreadsheets of any country write them.

use super::decode;

/// The latest time that a file may name: over a century, so that Unix times fit.
pub const MAX_SECONDS: f64 = 4e9;

/// What the numbers of one file have shown of its decimal mark. `1,234` and `1.234` can each be
/// 1234 or a little over 1, and are taken only where the rest of the file leaves no doubt.
#[derive(Default)]
pub struct Notation {
    decimal_comma: Option<String>,
    /// A number that is 1,000 times larger if the file has decimal commas.
    doubtful_point: Option<String>,
}

impl Notation {
    /// `below_1000` says that the value cannot have thousands, as degrees cannot.
    #[inline]
    pub fn number(&mut self, text: &str, below_1000: bool) -> Result<f64, String> {
        digits(text).map_or_else(|| self.any_number(text, below_1000), Ok)
    }

    fn any_number(&mut self, text: &str, below_1000: bool) -> Result<f64, String> {
        let text = text.trim();
        let value = match text.parse() {
            Ok(value) => {
                if self.doubtful_point.is_none() && !below_1000 && is_grouped(text, '.') {
                    self.doubtful_point = Some(text.to_owned());
                }
                value
            }
            Err(_) => self.localized(text, below_1000)?,
        };
        match (&self.decimal_comma, &self.doubtful_point) {
            (Some(comma), Some(point)) => Err(format!(
                "`{point}` is ambiguous beside the decimal comma in `{comma}`; save the numbers \
                 without grouping, and with one decimal mark"
            )),
            _ if !f64::is_finite(value) => Err(format!("`{text}` is not a finite number")),
            _ => Ok(value),
        }
    }

    fn localized(&mut self, text: &str, below_1000: bool) -> Result<f64, String> {
        let plain = text.replace('−', "-");
        let split = |mark| plain.rsplit_once(mark).unwrap_or((&plain, ""));
        let (before_point, before_comma) = (split('.').0, split(',').0);
        let commas = plain.matches(',').count();
        let spaces = [' ', '\u{a0}', '\u{202f}', '\'', '’'];
        let digits = if let Some(&space) =
            spaces.iter().find(|&&it| is_grouped(before_point, it) || is_grouped(before_comma, it))
        {
            plain.replace(space, "").replace(',', ".")
        } else if is_grouped(before_point, ',') && (commas > 1 || plain.contains('.')) {
            plain.replace(',', "")
        } else if is_grouped(before_comma, '.') && plain.matches('.').count() + commas > 1 {
            self.decimal_comma.get_or_insert_with(|| text.to_owned());
            plain.replace('.', "").replace(',', ".")
        } else if is_grouped(&plain, ',') && !below_1000 && self.decimal_comma.is_none() {
            return Err(format!("`{text}` is ambiguous; use a decimal point and no grouping"));
        } else {
            if commas == 1 {
                self.decimal_comma.get_or_insert_with(|| text.to_owned());
            }
            plain.replacen(',', ".", 1)
        };
        digits.parse().map_err(|_| format!("`{text}` is not a number"))
    }
}

/// A whole number with no mark of any kind, and too short to be a date or to lose precision.
#[inline]
pub(super) fn digits(text: &str) -> Option<f64> {
    let add = |sum: i64, byte: u8| byte.is_ascii_digit().then(|| 10 * sum + i64::from(byte - b'0'));
    (1..=13).contains(&text.len()).then(|| text.bytes().try_fold(0, add))?.map(|it| it as f64)
}

/// Whether the text is a whole number with `mark` between its thousands.
fn is_grouped(text: &str, mark: char) -> bool {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = text.trim_start_matches(['-', '+']).split_once(mark) else {
        return false;
    };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && is_digits(first)
        && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
}

/// A finite number that stands alone.
pub fn number(text: impl AsRef<[u8]>) -> Result<f64, String> {
    let text = text.as_ref();
    match str::from_utf8(text).map(str::parse::<f64>) {
        Ok(Ok(value)) if value.is_finite() => Ok(value),
        _ => Notation::default().number(&decode(text), false),
    }
}

/// Seconds, as a number or in SUMO's clock style, `[D:]HH:MM:SS[.ss]`.
pub fn seconds(text: impl AsRef<[u8]>) -> Result<f64, String> {
    let text = decode(text.as_ref().trim_ascii());
    let total = if text.contains(':') {
        let part = |part| Notation::default().number(part, true);
        let parts = text.rsplit(':').map(part).collect::<Result<Vec<_>, _>>();
        match parts.as_deref() {
            Ok([s, m, h]) => s + 60.0 * m + 3600.0 * h,
            Ok([s, m, h, d]) => s + 60.0 * m + 3600.0 * h + 86400.0 * d,
            _ => return Err(format!("`{text}` is not a time; write seconds or HH:MM:SS")),
        }
    } else {
        number(&*text)?
    };
    within_limit(total)
}

pub(super) fn within_limit(seconds: f64) -> Result<f64, String> {
    if seconds.abs() > MAX_SECONDS {
        return Err(format!("{seconds} s is past the limit of {MAX_SECONDS} seconds"));
    }
    Ok(seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str]) -> Result<Vec<f64>, String> {
        let mut notation = Notation::default();
        cells.iter().map(|cell| notation.number(cell, false)).collect()
    }

    #[test]
    fn grouping_is_read_where_it_can_mean_nothing_else() {
        for cell in ["1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5", "1234567,5"] {
            assert_eq!(read(&[cell]), Ok(vec![1_234_567.5]), "{cell}");
        }
        assert_eq!(read(&["0,5", "1,200"]), Ok(vec![0.5, 1.2]));
        assert_eq!(read(&["0.5", "1.200", "−3"]), Ok(vec![0.5, 1.2, -3.0]));
    }

    #[test]
    fn a_mark_that_may_be_either_is_refused_in_any_order() {
        for cells in [&["1,200"][..], &["0,5", "1.200"], &["1.200", "7", "0,5"]] {
            assert!(read(cells).unwrap_err().contains("ambiguous"), "{cells:?}");
        }
    }
}
