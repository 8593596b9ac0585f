//! A value that is refused.

/// The longest run, and the longest lifetime: about four months.
pub const MAX_SECONDS: f64 = 1e7;

/// What is wrong with a setting.
#[derive(Debug)]
pub struct Problem {
    /// The key whose file and line the message names.
    pub key: String,
    /// The cause and the fix.
    pub text: String,
}

impl Problem {
    /// Makes a problem with `key`.
    pub fn new(key: &str, text: impl Into<String>) -> Self {
        Self { key: key.to_owned(), text: text.into() }
    }
}

/// Refuses `key` with this text, unless the condition holds.
pub fn require(holds: bool, key: &str, text: impl Into<String>) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(Problem::new(key, text)) }
}

/// Refuses a value outside a range that depends on other keys.
pub fn within(key: &str, value: impl Into<f64>, low: f64, high: f64) -> Result<(), Problem> {
    let value = value.into();
    if (low..=high).contains(&value) {
        return Ok(());
    }
    Err(Problem::new(key, format!("`{key}` must lie between {low} and {high}, not {value}")))
}
