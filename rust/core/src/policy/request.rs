use crate::{Name, Time};

/// An Interest, as a policy sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request {
    /// When it arrived.
    pub now: Time,
    /// The chunk that it asks for.
    pub name: Name,
    /// When its consumer sent it, under [`Needs::REQUEST_TIME`](crate::Needs); else `now`.
    pub issued: Time,
}

impl Request {
    /// An Interest for `name` that arrives at `now`.
    pub fn new(now: Time, name: Name) -> Self {
        Self { now, name, issued: now }
    }

    /// Sets [`issued`](Self::issued).
    pub fn with_issued(self, issued: Time) -> Self {
        Self { issued, ..self }
    }
}
