use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The user can fix it. The message names the place and the fix.
    #[error("{0}")]
    Input(String),
    /// The input was fine, but the run failed.
    #[error("{0}")]
    Run(String),
}

impl Error {
    pub fn in_file(path: &Path, problem: impl Display) -> Self {
        Self::Input(format!("{}: {problem}", path.display()))
    }

    pub fn at_line(path: &Path, line: impl Display, problem: impl Display) -> Self {
        Self::Input(format!("{}:{line}: {problem}", path.display()))
    }

    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Run(format!("cannot write {}: {cause}", path.display()))
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Run(_) => 1,
        }
    }
}

/// Says that `name` is no known `what`, and suggests the nearest that is.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    fn last_part(key: &str) -> &str {
        key.rsplit('.').next().unwrap_or(key)
    }
    // A key in the wrong section is as near as a key with one typo.
    let distance = |to: &str| {
        let in_section = strsim::damerau_levenshtein(last_part(name), last_part(to));
        strsim::damerau_levenshtein(name, to).min(2 * in_section + 1)
    };
    match known.into_iter().min_by_key(|known| distance(known)) {
        Some(nearest) => format!("unknown {what} `{name}`; did you mean `{nearest}`?"),
        None => format!("unknown {what} `{name}`"),
    }
}

/// Turns a panic, which most likely comes from a user's policy, into a failed run.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::Run(format!("the run stopped on a panic: {text}")))
    })
}
