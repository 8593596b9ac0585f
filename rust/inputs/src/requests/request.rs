use vndn_core::{Name, Time};

/// A log is read this many rows at a time.
pub(super) const BATCH_ROWS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub time: Time,
    /// Contents are numbered from 0, as they first appear.
    pub name: Name,
    /// So are consumers.
    pub consumer: Option<u32>,
    pub freshness: Option<Time>,
    pub age: Time,
    pub hops: u8,
    pub same_direction: bool,
}

impl Request {
    pub(super) fn new(time: Time, content: u32, consumer: Option<u32>) -> Self {
        let name = Name::new(content, 0);
        Self {
            time,
            name,
            consumer,
            freshness: None,
            age: Time::ZERO,
            hops: 1,
            same_direction: true,
        }
    }
}
