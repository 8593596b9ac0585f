/// A finite number, with a decimal point or a decimal comma.
///
/// `1,234` could be either 1.234 or 1234, and is refused.
pub fn number(text: &[u8]) -> Result<f64, String> {
    let text = String::from_utf8_lossy(text);
    let text = text.trim();
    let value = text.parse().or_else(|_| {
        if let Some((whole, part)) = text.trim_start_matches('-').split_once(',')
            && (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && part.len() == 3
        {
            return Err(format!("`{text}` is ambiguous; use a decimal point and no grouping"));
        }
        text.replacen(',', ".", 1).parse().map_err(|_| format!("`{text}` is not a number"))
    });
    value.and_then(|value: f64| match value.is_finite() {
        true => Ok(value),
        false => Err(format!("`{text}` is not a finite number")),
    })
}

/// The latest time that a file may name: over a century, so that Unix times fit.
const MAX_SECONDS: f64 = 4e9;

/// Seconds, as a number or in SUMO's clock style, `[D:]HH:MM:SS[.ss]`.
pub fn seconds(text: &[u8]) -> Result<f64, String> {
    let shown = || String::from_utf8_lossy(text.trim_ascii());
    let total = if text.contains(&b':') {
        let parts = text.rsplit(|&byte| byte == b':').map(number).collect::<Result<Vec<_>, _>>();
        match parts.as_deref() {
            Ok([s, m, h]) => s + 60.0 * m + 3600.0 * h,
            Ok([s, m, h, d]) => s + 60.0 * m + 3600.0 * h + 86400.0 * d,
            _ => return Err(format!("`{}` is not a time; write seconds or HH:MM:SS", shown())),
        }
    } else {
        number(text)?
    };
    if total.abs() > MAX_SECONDS {
        return Err(format!("`{}` is past the limit of {MAX_SECONDS} seconds", shown()));
    }
    Ok(total)
}
