use crate::base::{Motion, Time};
use crate::packet::{FIRST_POLICY_TYPE, Field, Fields, Name};

/// An Interest or a Data that the node hands on, on which a policy may set fields of its own.
#[derive(Debug)]
pub struct Departure<'a> {
    /// When the forwarder hands the packet to the strategy, which may send it later.
    pub now: Time,
    /// The chunk.
    pub name: Name,
    /// Where the node is, and how it moves.
    pub motion: Motion,
    fields: &'a mut Fields,
    asked: Option<&'a Fields>,
}

impl<'a> Departure<'a> {
    /// Makes a departure with these fields, for a policy's tests.
    #[inline]
    pub fn new(now: Time, name: Name, fields: &'a mut Fields) -> Self {
        Self { now, name, motion: Motion::default(), fields, asked: None }
    }

    /// Sets [`motion`](Self::motion).
    #[inline]
    pub fn with_motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Sets [`asked`](Self::asked).
    pub fn answering(self, asked: &'a Fields) -> Self {
        Self { asked: Some(asked), ..self }
    }

    /// The fields of the Interest, if this is Data with which the node itself answers one.
    pub fn asked(&self) -> Option<&Fields> {
        self.asked
    }

    /// The field as the packet came with it.
    pub fn field<F: Field>(&self) -> Option<F> {
        self.fields.get()
    }

    #[doc(hidden)]
    #[inline]
    pub fn fields(&self) -> &Fields {
        self.fields
    }

    /// See [`Fields::set`].
    pub fn set<F: Field>(&mut self, value: &F) {
        const { assert!(F::TYPE >= FIRST_POLICY_TYPE, "a policy's field has a TYPE from 128") };
        self.fields.set(value);
    }

    /// Takes the field off, if the packet has it.
    pub fn remove<F: Field>(&mut self) {
        self.fields.remove::<F>();
    }

    /// Sets or removes a field whose type is known only at run time, and says whether it fits.
    #[doc(hidden)]
    pub fn set_bytes(&mut self, kind: u8, value: Option<&[u8]>) -> bool {
        self.fields.remove_type(kind);
        value.is_none_or(|value| self.fields.push(kind, value))
    }
}
