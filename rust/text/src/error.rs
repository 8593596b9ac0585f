use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, thiserror::Error)]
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

    /// With `place` before its message.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(text) => Self::Input(format!("{place}: {text}")),
            Self::Run(text) => Self::Run(format!("{place}: {text}")),
        }
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Run(_) => 1,
        }
    }
}

/// Says that `name` is no known `what`, in a whole sentence. It suggests one that is near, or else
/// lists them if they are few.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 15;
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, known.iter().copied()) {
        Some(near) => format!("unknown {what} `{name}`; did you mean `{near}`?"),
        None if (1..=MOST_LISTED).contains(&known.len()) => {
            format!("unknown {what} `{name}`; the choices are {}.", known.join(", "))
        }
        None => format!("unknown {what} `{name}`."),
    }
}

/// The one of `known` that `name` is a typo of, a start of, or a key of in another section.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    fn last_part(key: &str) -> &str {
        key.rsplit('.').next().unwrap_or(key)
    }
    let name = name.to_lowercase();
    let distance = |to: &str| {
        let (ours, theirs) = (last_part(&name), last_part(to));
        let whole = strsim::damerau_levenshtein(&name, to);
        let in_section = strsim::damerau_levenshtein(ours, theirs);
        let shorter = ours.len().min(theirs.len());
        let is_start = shorter >= 4 && (ours.starts_with(theirs) || theirs.starts_with(ours));
        let is_near = whole.min(in_section) <= (shorter + 1) / 4 || is_start;
        is_near.then_some(whole.min(2 * in_section + 1))
    };
    let near = known.into_iter().filter_map(|it| Some((distance(&it.to_lowercase())?, it)));
    near.min_by_key(|(distance, _)| *distance).map(|(_, it)| it)
}

/// Ends the run from a place that can return no error, like a policy's hook. [`catch_panic`] gives
/// `error`, and nothing is printed.
pub fn end_run(error: Error) -> ! {
    resume_unwind(Box::new(error))
}

/// Turns a panic, which most likely comes from a user's policy, into a failed run.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        if let Some(error) = payload.downcast_ref::<Error>() {
            return Err(error.clone());
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::Run(format!("the run stopped on a panic: {text}")))
    })
}
