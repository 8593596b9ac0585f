//! The value of the per-hop header: elements of a type byte, a length byte and big-endian numbers.
//! A message is the value of a header of its own.

use crate::base::{Pose, Position, Time};
use crate::packet::{
    DataPath, Encoded, Fields, InterestKind, InterestPath, Packet, PathCapacity, is_built_in,
};
use smallvec::SmallVec;

use super::constants::*;

/// Why per-hop fields cannot be decoded.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum FieldError {
    /// The bytes end too early.
    #[error("the per-hop fields end in the middle of a field")]
    Truncated,
    /// The field of this type has this wrong length.
    #[error("per-hop field {0} cannot be {1} bytes long")]
    Length(u32, usize),
    /// The field of this type holds an infinity or a NaN.
    #[error("per-hop field {0} holds a number that is not finite")]
    NotFinite(u32),
    /// The field of this type holds an impossible time.
    #[error("per-hop field {0} holds a time that no run reaches")]
    OutOfRange(u32),
    /// The schemes' own fields do not fit a packet.
    #[error("the schemes' own per-hop fields are too long")]
    TooLong,
    /// A message has no byte.
    #[error("a message has no type")]
    EmptyMessage,
}

/// Betweenness exists on wires only, so the fields that follow it have no encoding.
pub fn encode_fields(packet: &Packet) -> SmallVec<[u8; 64]> {
    let mut bytes = SmallVec::new();
    let mut put = |field: u32, parts: &[&[u8]]| {
        let length: usize = parts.iter().map(|part| part.len()).sum();
        bytes.extend_from_slice(&[field as u8, length as u8]);
        parts.iter().for_each(|part| bytes.extend_from_slice(part));
    };
    match packet {
        Packet::Interest(interest) => {
            let InterestPath { caches, capacity, requested, kind, .. } = interest.path;
            if let Some(caches) = caches {
                put(VNDN_FIELD_CACHES, &[&[caches]]);
            }
            if let Some(capacity) = capacity {
                put(VNDN_FIELD_CAPACITY, &[&capacity.to_be_bytes()]);
            }
            if let Some(time) = requested {
                put(VNDN_FIELD_REQUESTED, &[&time.nanos().to_be_bytes()]);
            }
            match kind {
                InterestKind::Request => {}
                InterestKind::Prefetch => put(VNDN_FIELD_UNASKED, &[]),
                InterestKind::Revalidation => put(VNDN_FIELD_POLL, &[]),
            }
            bytes.extend_from_slice(interest.fields.bytes());
        }
        Packet::Data(data) => {
            let fields = &data.path;
            if let Some(hops) = fields.hops {
                put(VNDN_FIELD_HOPS, &[&[hops]]);
            }
            if let Some(Pose { position: Position { x, y }, heading_deg }) = fields.provider {
                let heading = heading_deg.map(f32::to_be_bytes);
                let heading = heading.as_ref().map_or(&[][..], |bytes| bytes);
                put(VNDN_FIELD_PROVIDER, &[&x.to_be_bytes(), &y.to_be_bytes(), heading]);
            }
            if let Some(caches) = fields.caches_reached {
                put(VNDN_FIELD_CACHES_REACHED, &[&[caches]]);
            }
            if let Some(PathCapacity { caches, sender, ahead }) = fields.path_capacity {
                let parts: [&[u8]; 3] = [&[caches], &sender.to_be_bytes(), &ahead.to_be_bytes()];
                put(VNDN_FIELD_PATH_CAPACITY, &parts);
            }
            if let Some(caches) = fields.caches_to_drawn {
                put(VNDN_FIELD_CACHES_TO_DRAWN, &[&caches.to_be_bytes()]);
            }
            if let Some(time) = fields.requested {
                put(VNDN_FIELD_REQUESTED, &[&time.nanos().to_be_bytes()]);
            }
            if let Some(time) = fields.lifetime {
                put(VNDN_FIELD_LIFETIME, &[&time.nanos().to_be_bytes()]);
            }
            if let Some((class, density)) = fields.of_producer.class {
                put(VNDN_FIELD_CLASS, &[&[class], &density.to_be_bytes()]);
            }
            if let Some(interval_s) = fields.of_producer.last_interval_s {
                put(VNDN_FIELD_LAST_INTERVAL, &[&interval_s.to_be_bytes()]);
            }
            if fields.is_pushed {
                put(VNDN_FIELD_UNASKED, &[]);
            }
            if fields.answers_revalidation {
                put(VNDN_FIELD_POLL, &[]);
            }
            bytes.extend_from_slice(data.fields.bytes());
        }
        Packet::Message(message) => bytes.extend_from_slice(message.bytes()),
    }
    bytes
}

/// A message from the value of its header.
pub fn decode_message(bytes: &[u8]) -> Result<Encoded, FieldError> {
    (!bytes.is_empty()).then(|| Encoded::from_bytes(bytes.to_vec())).ok_or(FieldError::EmptyMessage)
}

/// The built-in fields of an Interest, and the schemes' own.
pub fn decode_interest_fields(bytes: &[u8]) -> Result<(InterestPath, Fields), FieldError> {
    let mut fields = InterestPath::default();
    let own = read_each(bytes, |field| {
        match field.kind {
            VNDN_FIELD_CACHES => fields.caches = Some(field.byte()?),
            VNDN_FIELD_CAPACITY => fields.capacity = Some(u32::from_be_bytes(field.take()?)),
            VNDN_FIELD_REQUESTED => fields.requested = Some(field.time()?),
            VNDN_FIELD_UNASKED => fields.kind = InterestKind::Prefetch,
            VNDN_FIELD_POLL => fields.kind = InterestKind::Revalidation,
            _ => field.skip(),
        }
        Ok(())
    })?;
    Ok((fields, own))
}

/// The built-in fields of a Data, and the schemes' own.
pub fn decode_data_fields(bytes: &[u8]) -> Result<(DataPath, Fields), FieldError> {
    let mut fields = DataPath::default();
    let own = read_each(bytes, |field| {
        match field.kind {
            VNDN_FIELD_HOPS => fields.hops = Some(field.byte()?),
            VNDN_FIELD_PROVIDER => {
                let position = Position { x: field.float()?, y: field.float()? };
                let heading_deg = (!field.rest.is_empty()).then(|| field.float()).transpose()?;
                fields.provider = Some(Pose { position, heading_deg });
            }
            VNDN_FIELD_CACHES_REACHED => fields.caches_reached = Some(field.byte()?),
            VNDN_FIELD_PATH_CAPACITY => {
                fields.path_capacity = Some(PathCapacity {
                    caches: field.byte()?,
                    sender: u32::from_be_bytes(field.take()?),
                    ahead: u32::from_be_bytes(field.take()?),
                });
            }
            VNDN_FIELD_CACHES_TO_DRAWN => fields.caches_to_drawn = Some(field.byte()? as i8),
            VNDN_FIELD_REQUESTED => fields.requested = Some(field.time()?),
            VNDN_FIELD_LIFETIME => fields.lifetime = Some(field.time()?),
            VNDN_FIELD_CLASS => fields.of_producer.class = Some((field.byte()?, field.float()?)),
            VNDN_FIELD_LAST_INTERVAL => fields.of_producer.last_interval_s = Some(field.float()?),
            VNDN_FIELD_UNASKED => fields.is_pushed = true,
            VNDN_FIELD_POLL => fields.answers_revalidation = true,
            _ => field.skip(),
        }
        Ok(())
    })?;
    Ok((fields, own))
}

/// Gives `read` the built-in fields, and returns the schemes' own.
fn read_each(
    mut bytes: &[u8],
    mut read: impl FnMut(&mut Field) -> Result<(), FieldError>,
) -> Result<Fields, FieldError> {
    let mut own = Fields::default();
    while !bytes.is_empty() {
        let ([kind, length], tail) = bytes.split_first_chunk().ok_or(FieldError::Truncated)?;
        let length = usize::from(*length);
        let (rest, next) = tail.split_at_checked(length).ok_or(FieldError::Truncated)?;
        bytes = next;
        if !is_built_in(*kind) {
            own.push(*kind, rest).then_some(()).ok_or(FieldError::TooLong)?;
            continue;
        }
        let mut field = Field { kind: u32::from(*kind), length, rest };
        read(&mut field)?;
        if !field.rest.is_empty() {
            return Err(FieldError::Length(field.kind, length));
        }
    }
    Ok(own)
}

struct Field<'a> {
    kind: u32,
    length: usize,
    rest: &'a [u8],
}

impl Field<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], FieldError> {
        let too_short = FieldError::Length(self.kind, self.length);
        let (taken, rest) = self.rest.split_first_chunk().ok_or(too_short)?;
        self.rest = rest;
        Ok(*taken)
    }

    fn byte(&mut self) -> Result<u8, FieldError> {
        self.take().map(u8::from_be_bytes)
    }

    fn float(&mut self) -> Result<f32, FieldError> {
        let value = f32::from_be_bytes(self.take()?);
        value.is_finite().then_some(value).ok_or(FieldError::NotFinite(self.kind))
    }

    /// Bounded, so that adding two cannot overflow.
    fn time(&mut self) -> Result<Time, FieldError> {
        let nanos = i64::from_be_bytes(self.take()?);
        let time = (0..1 << 60).contains(&nanos).then_some(Time::from_nanos(nanos));
        time.ok_or(FieldError::OutOfRange(self.kind))
    }

    /// A later release may send fields that this one does not know.
    fn skip(&mut self) {
        self.rest = &[];
    }
}
