//! Per-hop fields of a scheme's own.

use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The first field type for policies. Lower types are for strategies, so any policy works with any
/// strategy.
pub const FIRST_POLICY_TYPE: u8 = 128;
/// With its length, a packet's own fields take 56 bytes of memory, and stay cheap to copy.
const CAPACITY: usize = 55;

/// A value that travels with an Interest or a Data, outside the signed packet.
///
/// On the air it is a type byte, a length byte and its [postcard](https://docs.rs/postcard)
/// encoding. A field stays on the packet from hop to hop until a node changes it. A cache does not
/// keep the field.
pub trait Field: Serialize + DeserializeOwned {
    /// The field's type: from 16 to 127 for a strategy, and from 128 to 255 for a policy.
    const TYPE: u8;
}

/// Whether the type is one of those that [`Needs`](crate::Needs) asks for.
pub const fn is_built_in(kind: u8) -> bool {
    matches!(kind, 2..=9 | 11..=15)
}

/// The [`Field`]s of one packet. Together they may take 55 bytes.
#[derive(Clone, Copy)]
pub struct Fields {
    length: u8,
    bytes: [u8; CAPACITY],
}

impl Fields {
    /// The value of this field, if the packet has it.
    #[inline]
    pub fn get<F: Field>(&self) -> Option<F> {
        let at = self.find(F::TYPE)?;
        postcard::from_bytes(&self.bytes[at.start + 2..at.end]).ok()
    }

    /// Adds the field, or replaces its value.
    ///
    /// # Panics
    /// If the packet's fields would take more than 55 bytes.
    #[inline]
    pub fn set<F: Field>(&mut self, value: &F) {
        const { assert!(!is_built_in(F::TYPE), "a field's TYPE must be 16 or more") };
        self.remove::<F>();
        let start = usize::from(self.length);
        let room = self.bytes.get_mut(start + 2..);
        let Some(length) = room.and_then(|it| Some(postcard::to_slice(value, it).ok()?.len()))
        else {
            panic!(
                "with `{}`, a packet's own fields take more than {CAPACITY} bytes; send a message instead",
                std::any::type_name::<F>()
            );
        };
        (self.bytes[start], self.bytes[start + 1]) = (F::TYPE, length as u8);
        self.length += 2 + length as u8;
    }

    /// Takes the field off, if the packet has it.
    #[inline]
    pub fn remove<F: Field>(&mut self) {
        self.remove_type(F::TYPE);
    }

    /// The type and the bytes of each field that a policy has set.
    #[doc(hidden)]
    #[inline]
    pub fn of_policies(&self) -> impl Iterator<Item = (u8, &[u8])> {
        let mut rest = self.bytes();
        let all = std::iter::from_fn(move || {
            let (&[kind, length], after) = rest.split_first_chunk()?;
            let value;
            (value, rest) = after.split_at(length.into());
            Some((kind, value))
        });
        all.filter(|&(kind, _)| kind >= FIRST_POLICY_TYPE)
    }

    #[inline]
    pub(crate) fn remove_type(&mut self, kind: u8) {
        if let Some(at) = self.find(kind) {
            if at.end < self.length.into() {
                self.bytes.copy_within(at.end.., at.start);
            }
            self.length -= at.len() as u8;
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    /// Adds a field as it came over the air, and says whether it fits.
    #[doc(hidden)]
    pub fn push(&mut self, kind: u8, value: &[u8]) -> bool {
        let start = usize::from(self.length);
        let Some(room) = self.bytes.get_mut(start..start + 2 + value.len()) else { return false };
        room[..2].copy_from_slice(&[kind, value.len() as u8]);
        room[2..].copy_from_slice(value);
        self.length += 2 + value.len() as u8;
        true
    }

    #[inline]
    fn find(&self, kind: u8) -> Option<std::ops::Range<usize>> {
        let mut start = 0;
        while start < self.length.into() {
            let end = start + 2 + usize::from(self.bytes[start + 1]);
            if self.bytes[start] == kind {
                return Some(start..end);
            }
            start = end;
        }
        None
    }
}

impl Default for Fields {
    #[inline]
    fn default() -> Self {
        Self { length: 0, bytes: [0; CAPACITY] }
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        self.bytes() == other.bytes()
    }
}

impl fmt::Debug for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bytes().fmt(f)
    }
}
