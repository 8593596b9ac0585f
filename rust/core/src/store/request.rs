use crate::base::Time;
use crate::packet::{Field, Fields, Name};

/// An Interest, as a policy sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request {
    /// When the Interest arrived.
    pub now: Time,
    /// The chunk that the Interest asks for.
    pub name: Name,
    /// When the consumer sent the Interest, under [`Needs::REQUEST_TIME`](crate::Needs); else
    /// `now`.
    pub issued: Time,
    /// Whether the Interest is from the node's own application.
    pub is_own: bool,
    pub(crate) fields: Fields,
}

impl Request {
    /// An Interest for `name` that arrives at `now`.
    pub fn new(now: Time, name: Name) -> Self {
        Self { now, name, issued: now, is_own: false, fields: Fields::default() }
    }

    /// A per-hop field of a scheme's own, if the packet has it.
    pub fn field<F: Field>(&self) -> Option<F> {
        self.fields.get()
    }

    #[doc(hidden)]
    #[inline]
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// Sets the fields to those that a policy has set on a [`Departure`](crate::Departure).
    pub fn with_fields(self, fields: Fields) -> Self {
        Self { fields, ..self }
    }

    /// Sets [`field`](Self::field).
    pub fn with_field<F: Field>(mut self, value: &F) -> Self {
        self.fields.set(value);
        self
    }

    /// Makes [`is_own`](Self::is_own) true.
    pub fn with_own(self) -> Self {
        Self { is_own: true, ..self }
    }

    /// Sets [`issued`](Self::issued).
    pub fn with_issued(self, issued: Time) -> Self {
        Self { issued, ..self }
    }
}
